"""How E-FCFW's length depends on the sampler, the selection rule and the number of samples kept.

python benches/peers/selection.py FOLDER PLOT.svg

FOLDER has complete_9.json, bipartite_10.json and heavy_hex_50.json. The control is first, so every
difference and its standard error is from that. It is the uniform sampler, or with repair coin
flips: repair mends only invalid shots, so it would give the uniform sampler nothing.
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from common import ANGLES, fw_decomp

SAMPLERS = ("uniform", "anneal", "qaoa", "constrained")
REPAIRED = ("random", "anneal", "qaoa")
KEPT = (1, 5, 20, 100)
REPEATS = 2


def compared(file: Path, samplers: tuple[str, ...], *flags: str) -> list[Any]:
    methods = ",".join(f"efcfw+{sampler}" for sampler in samplers)
    fixed = (f"--methods={methods}", "--oracle=max-cardinality", f"--repeats={REPEATS}")
    found = fw_decomp("compare", str(file), *fixed, *flags)
    cells = [
        f"{one['mean']:.1f} ({one['difference']:+.2f} ± {one['standard_error']:.2f})"
        for one in found["summary"]
    ]
    worst = max(run["error"] for run in found["runs"])
    print(f"| {file.stem} {' '.join(flags)} | {' | '.join(cells)} | {worst:.0e} |", flush=True)
    return list(found["summary"])


def main(folder: Path, plot: str) -> None:
    print(f"| Instances and flags | {' | '.join(SAMPLERS)} | Largest error |")
    complete = folder / "complete_9.json"
    for file in (complete, folder / "bipartite_10.json"):
        for rule in ("heaviest", "useful"):
            compared(file, SAMPLERS, f"--select={rule}")
    heavy_hex = folder / "heavy_hex_50.json"
    print(f"| Instances and flags | {' | '.join(REPAIRED)} | Largest error |")
    for rule in ("heaviest", "useful"):
        compared(heavy_hex, REPAIRED, f"--select={rule}", "--samples=100", "--repair", ANGLES)
    for file, flags in ((complete, ()), (heavy_hex, (ANGLES, "--max-iterations=30"))):
        for overlap in ((), ("--overlap-penalty=0.5",)):
            compared(file, REPAIRED, "--repair", *overlap, *flags)

    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    samplers = ("uniform", "constrained")
    print(f"| Instances and flags | {' | '.join(samplers)} | Largest error |")
    for rule, style in (("heaviest", "--"), ("useful", "-")):
        rows = [compared(complete, samplers, f"--select={rule}", f"--samples={n}") for n in KEPT]
        for at, sampler in enumerate(samplers):
            means = [row[at]["mean"] for row in rows]
            axes.plot(KEPT, means, f"C{at}o{style}", label=f"{sampler}, {rule}")
    default = fw_decomp("compare", str(complete), "--methods=auto")["summary"][0]["mean"]
    axes.axhline(default, color="grey", linestyle=":", label="default method")
    axes.set(xscale="log", xlabel="Samples kept in each round")
    axes.set(ylabel="Mean length on complete 9, at error 1e-6")
    axes.set_xticks(KEPT, map(str, KEPT))
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(plot, metadata={"Date": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])

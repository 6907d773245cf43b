"""E-FCFW at one and two QAOA layers, ideal and noisy, with and without repair, beside controls.

    noise.py FW_DECOMP CONF.json PROPS.json FIGURE.svg HEAVY_HEX.json...

Each file holds instances 1 to 3. Prints a table, and draws the error at a fixed length.
"""

import json
import math
import statistics
import subprocess
import sys
from pathlib import Path

ROUNDS = 30
LENGTH = 15
# Two exact layers are out of reach at 110 qubits, and every draw of errors is a simulation.
DEPTHS = {1: "--noise-draws=256", 2: "--noise-draws=16"}
TWO_LAYER_BOND = "--max-bond=16"
COLOURS = ["#0072b2", "#d55e00", "#009e73"]


def settings(device: list[str]) -> dict[str, list[str]]:
    rows = {"Annealing": ["--sampler=anneal"]}
    controls = {"Uniform": "uniform", "Coin flips, repaired": "random"}
    for repair, (control, sampler) in zip(([], ["--repair"]), controls.items(), strict=True):
        rows[control] = [f"--sampler={sampler}", *repair]
        for layers, draws in DEPTHS.items():
            for noise in ([], ["--backend=noisy", draws, *device]):
                name = f"{layers} layer{'s' * (layers > 1)}, {'noisy' if noise else 'ideal'}"
                bond = [TWO_LAYER_BOND] * (layers > 1)
                flags = ["--sampler=qaoa", f"--layers={layers}", *bond, *noise, *repair]
                rows[name + ", repaired" * bool(repair)] = flags
    return rows


def run(binary: str, file: str, instance: int, flags: list[str]) -> tuple[float, int, float]:
    """The error at LENGTH terms, and the final length and error."""
    command = [binary, "solve", file, f"--instance={instance}", "--json", "--method=efcfw"]
    command += ["--oracle=max-cardinality", f"--max-iterations={ROUNDS}", *flags]
    result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    early = min(point["error"] for point in result["history"] if point["length"] <= LENGTH)
    return early, result["length"], result["error"]


def figure(names: list[str], errors: dict[str, list[list[float]]]) -> str:
    """A line for each setting, and a dot for each instance."""
    every = [error for sizes in errors.values() for size in sizes for error in size]
    low, high = math.floor(math.log10(min(every))), math.ceil(math.log10(max(every)))
    bottom = 50 + 30 * len(errors)

    def across(error: float) -> float:
        return 200 + 480 * (math.log10(error) - low) / (high - low)

    def text(x: float, y: float, words: str, anchor: str, colour: str = "#1f2933") -> str:
        return (
            f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'
        )

    parts = ['<rect width="100%" height="100%" fill="#fff"/>']
    parts += [text(280 + 160 * i, 20, name, "middle", COLOURS[i]) for i, name in enumerate(names)]
    for power in range(low, high + 1):
        x = across(10.0**power)
        parts.append(f'<path d="M{x:.0f} 35V{bottom - 15}" stroke="#d9dee3"/>')
        parts.append(text(x, bottom, f"1e{power}", "middle"))
    parts.append(text(440, bottom + 22, f"error at {LENGTH} terms", "middle"))
    for line, (setting, sizes) in enumerate(errors.items()):
        y = 50 + 30 * line
        parts.append(text(185, y + 4, setting, "end"))
        parts.append(f'<path d="M200 {y + 15}H680" stroke="#eef1f4"/>')
        for size, size_errors in enumerate(sizes):
            style = f'cy="{y + 7 * size - 7}" r="3.5" fill="{COLOURS[size]}"'
            parts += [f'<circle cx="{across(error):.1f}" {style}/>' for error in size_errors]
    frame = f'width="710" height="{bottom + 32}" font-family="system-ui, sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>\n"])


def main(binary: str, configuration: str, properties: str, output: str, *files: str) -> None:
    names = [Path(file).stem for file in files]
    errors: dict[str, list[list[float]]] = {}
    print("| Sampler |", " | ".join(names), "|")
    device = [f"--device={configuration}", f"--properties={properties}"]
    for setting, flags in settings(device).items():
        cells = []
        for file in files:
            early, lengths, final = zip(
                *(run(binary, file, i, flags) for i in (1, 2, 3)), strict=True
            )
            errors.setdefault(setting, []).append(list(early))
            early_mean, length, error = map(statistics.fmean, (early, lengths, final))
            cells.append(f"{early_mean:.1e}; {length:.1f} at {error:.1e}".replace("e-0", "e-"))
        print(f"| {setting} |", " | ".join(cells), "|", flush=True)
    Path(output).write_text(figure(names, errors))


if __name__ == "__main__":
    main(*sys.argv[1:])

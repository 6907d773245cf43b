"""Runs a folder of QOBLIB's Birkhoff instances, and writes a submission.

    python benches/qoblib.py INSTANCES OUTPUT [FLAG ...]

The flags go to `fw-decomp solve --exact`, such as `--time-limit 20 --submitter NAME`. OUTPUT gets a
folder for each instance, with its solution and its row, and `submission.csv` with all the rows.
"""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

BINARY = os.environ.get("FW_DECOMP", str(Path(__file__).parents[1] / "target/release/fw-decomp"))


def solve(file: Path, key: str, folder: Path, flags: list[str]) -> list[list[str]]:
    """The header and the row of one instance."""
    folder.mkdir(parents=True, exist_ok=True)
    row = folder / f"{folder.name}_summary.csv"
    command = [BINARY, "solve", str(file), "--instance", key, "--exact", "--json", *flags]
    command += ["--qoblib-solution", str(folder / f"{folder.name}_solution.json")]
    done = subprocess.run([*command, "--qoblib-submission", str(row)], capture_output=True)
    if done.returncode:
        sys.exit(f"{file} #{key}: exit {done.returncode}: {done.stderr.decode()}")
    found = json.loads(done.stdout)
    print(f"{folder.name}: {found['length']} terms, error 0, bound {found['lower_bound']}")
    with row.open(newline="") as table:
        return list(csv.reader(table))


def main(instances: Path, output: Path, flags: list[str]) -> None:
    rows: list[list[str]] = []
    for file in sorted(instances.glob("*.json")):
        for key, instance in json.loads(file.read_text()).items():
            if isinstance(instance, dict):
                name = Path(str(instance.get("id", f"{file.stem}_{key}"))).name
                rows += solve(file, key, output / name, flags)[bool(rows) :]
    if not rows:
        sys.exit(f"{instances} holds no instances")
    with (output / "submission.csv").open("w", newline="") as table:
        csv.writer(table).writerows(rows)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])

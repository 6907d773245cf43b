"""What the peer scripts share: running the command, and its QAOA circuit's Hamiltonian."""

import json
import os
import subprocess
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

BINARY = os.environ.get("FW_DECOMP", str(Path(__file__).parents[2] / "target/release/fw-decomp"))
BETA, GAMMA = -0.5, 0.5
ANGLES = f"--angles={BETA},{GAMMA}"


def fw_decomp(*arguments: str, stdin: str = "") -> Any:
    command = [BINARY, *arguments, "--json"]
    done = subprocess.run(command, input=stdin, text=True, capture_output=True, check=False)
    # A missed target is a result too.
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


@dataclass
class Ising:
    fields: list[float]
    couplings: list[tuple[int, int, float]]


def matching_ising(file: str) -> Ising:
    """The normalised matching Hamiltonian of instance 1 of a file in the paper's layout."""
    instance = json.loads(Path(file).read_text())["1"]
    n, cells = instance["n"], instance["scaled_matrix"]
    if isinstance(cells[0], list):
        cells = [cell for row in cells for cell in row]
    edges = [({u, v}, cells[u * n + v]) for u, v in combinations(range(n), 2) if cells[u * n + v]]
    coupling = sum(weight for _, weight in edges) / 20
    pairs = [(a, b) for a, b in combinations(range(len(edges)), 2) if edges[a][0] & edges[b][0]]
    fields = [weight / 2 for _, weight in edges]
    for qubit in (qubit for pair in pairs for qubit in pair):
        fields[qubit] -= coupling
    scale = max(coupling, *map(abs, fields))
    return Ising([h / scale for h in fields], [(a, b, coupling / scale) for a, b in pairs])


def qiskit_circuit(ising: Ising) -> Any:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(len(ising.fields))
    circuit.h(circuit.qubits)
    for qubit, field in enumerate(ising.fields):
        circuit.rz(2 * GAMMA * field, qubit)
    for a, b, coupling in ising.couplings:
        circuit.rzz(2 * GAMMA * coupling, a, b)
    circuit.rx(2 * BETA, circuit.qubits)
    circuit.measure_all()
    return circuit

"""Times one QAOA layer and 10,000 shots beside Qiskit Aer and qsim.

    simulators.py statevector|mps FILE

FILE is in the paper's layout, and its instance 1 is used. Each figure is a whole process, best of
three. A peer's time without Python's start and imports is shown too.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from common import ANGLES, BETA, BINARY, GAMMA, Ising, matching_ising, qiskit_circuit

SHOTS = 10_000
CASES = {
    "statevector": [("f64", "aer-statevector"), ("f32", "qsim")],
    "mps": [("f64", "aer-matrix_product_state")],
}


def aer(ising: Ising, method: str) -> Callable[[], object]:
    from qiskit_aer import AerSimulator

    circuit, simulator = qiskit_circuit(ising), AerSimulator(method=method)
    return lambda: simulator.run(circuit, shots=SHOTS).result().get_counts()


def qsim(ising: Ising) -> Callable[[], object]:
    from math import pi

    import cirq
    import qsimcirq

    qubits = cirq.LineQubit.range(len(ising.fields))
    circuit = cirq.Circuit(
        cirq.H.on_each(qubits),
        [cirq.rz(2 * GAMMA * h)(qubit) for qubit, h in zip(qubits, ising.fields, strict=True)],
        [cirq.ZZ(qubits[a], qubits[b]) ** (2 * GAMMA * j / pi) for a, b, j in ising.couplings],
        cirq.rx(2 * BETA).on_each(qubits),
        cirq.measure(*qubits),
    )
    # Fusing three qubits is qsim's fastest setting on these circuits.
    options = qsimcirq.QSimOptions(cpu_threads=os.cpu_count() or 1, max_fused_gate_size=3)
    return lambda: qsimcirq.QSimSimulator(options).run(circuit, repetitions=SHOTS)


def run_peer(peer: str, file: str) -> None:
    ising = matching_ising(file)
    simulate = qsim(ising) if peer == "qsim" else aer(ising, peer.removeprefix("aer-"))
    start = time.perf_counter()
    simulate()
    print(time.perf_counter() - start)


@dataclass(order=True)
class Timing:
    seconds: float
    mebibytes: float
    output: bytes


def timed(command: list[str]) -> Timing:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return Timing(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def compare(backend: str, file: str) -> None:
    sample = [BINARY, "sample", file, "--instance=1", "--json", ANGLES, f"--backend={backend}"]
    for precision, peer in CASES[backend]:
        ours = min(timed([*sample, f"--precision={precision}"]) for _ in range(3))
        theirs = min(timed([sys.executable, __file__, peer, file]) for _ in range(3))
        alone = float(theirs.output)
        print(
            f"{len(matching_ising(file).fields)} qubits, {precision}: {ours.seconds:.3f} s,"
            f" {ours.mebibytes:.0f} MiB; {peer} {theirs.seconds:.2f} s, {theirs.mebibytes:.0f} MiB:"
            f" {theirs.seconds / ours.seconds:.1f}x;"
            f" without imports {alone:.2f} s: {alone / ours.seconds:.1f}x"
        )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    (compare if sys.argv[1] in CASES else run_peer)(sys.argv[1], sys.argv[2])

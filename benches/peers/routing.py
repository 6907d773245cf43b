"""Routes one QAOA layer beside Qiskit's transpiler, at level 3 and best of five seeds.

    routing.py CONF.json PROPS.json FILE...

Each FILE is in the paper's layout, and its instance 1 is used.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import rustworkx
from common import ANGLES, Ising, fw_decomp, matching_ising, qiskit_circuit
from qiskit import transpile
from qiskit_ibm_runtime.utils import backend_converter, backend_decoder


def target_of(conf: str, props: str) -> Any:
    return backend_converter.convert_to_target(
        backend_decoder.configuration_from_server_data(json.loads(Path(conf).read_text())),
        backend_decoder.properties_from_server_data(json.loads(Path(props).read_text())),
    )


def by_colour(ising: Ising) -> Ising:
    """Qiskit keeps the order of gates, so it is given one that runs in few rounds."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list([(a, b) for a, b, _ in ising.couplings])
    colours = rustworkx.graph_greedy_edge_color(graph)
    order = sorted(range(len(ising.couplings)), key=lambda index: colours[index])
    return Ising(ising.fields, [ising.couplings[index] for index in order])


def main(conf: str, props: str, *files: str) -> None:
    target = target_of(conf, props)
    for file in files:
        start = time.perf_counter()
        device = [f"--device={conf}", f"--properties={props}"]
        ours = fw_decomp("circuit", file, "--instance=1", ANGLES, *device)
        middle = time.perf_counter()
        circuit = qiskit_circuit(by_colour(matching_ising(file)))
        routed = [
            transpile(circuit, target=target, optimization_level=3, seed_transpiler=seed)
            for seed in range(5)
        ]
        depth = min(each.depth(lambda gate: gate.name == "cz") for each in routed)
        gates = min(each.count_ops()["cz"] for each in routed)
        print(
            f"{Path(file).stem}: depth {ours['two_qubit_depth']}, {ours['two_qubit_gates']} cz,"
            f" {middle - start:.1f} s; Qiskit {depth}, {gates} cz,"
            f" {time.perf_counter() - middle:.1f} s"
        )


if __name__ == "__main__":
    if len(sys.argv) < 4:
        raise SystemExit(__doc__)
    main(*sys.argv[1:])

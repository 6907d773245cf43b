"""IBM's own packages judge our request bodies and circuits. Nothing here contacts IBM."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from ibm_quantum_schemas.sampler.version_0_1 import ParamsModel
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime.fake_provider import FakeKingston
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

KINGSTON = FakeKingston()
DEVICE = [
    f"--device={Path(KINGSTON.dirname, KINGSTON.conf_filename)}",
    f"--properties={Path(KINGSTON.dirname, KINGSTON.props_filename)}",
]
ONE_LAYER, TWO_LAYERS = "--angles=-0.5,0.5", "--angles=-0.5,0.5,0.3,-0.9"


def on_generated(family, nodes, command, *flags):
    def run(*arguments, stdin=""):
        return subprocess.check_output(
            [os.environ["FW_DECOMP"], *arguments], input=stdin, text=True
        )

    demand = run("generate", family, str(nodes))
    return json.loads(run(command, "-", "--json", *flags, stdin=demand))


@pytest.mark.parametrize(
    ("family", "nodes", "angles"),
    [("complete", 6, TWO_LAYERS), ("heavy-hex", 50, ONE_LAYER), ("heavy-hex", 100, ONE_LAYER)],
)
def test_a_request_is_valid_and_its_circuit_uses_only_live_parts(family, nodes, angles):
    estimate = on_generated(family, nodes, "sample", "--backend=ibm", "--dry-run", angles, *DEVICE)
    params = estimate["request"]["params"]
    [pub] = params["pubs"]
    # The service takes null for "no parameters", but the schema insists on an array.
    assert pub[1] is None
    pub[1] = {"__type__": "ndarray", "__value__": ""}
    ParamsModel.model_validate_json(json.dumps(params), extra="forbid")

    circuit = qasm3.loads(pub[0])
    assert is_isa_circuit(circuit, KINGSTON.target) == ""
    assert circuit.count_ops()["cz"] == estimate["two_qubit_gates"]
    assert circuit.depth(lambda gate: gate.name == "cz") == estimate["two_qubit_depth"]
    for gate in circuit.data:
        if gate.name != "barrier":
            qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
            assert KINGSTON.target[gate.name][qubits].error < 1


def probabilities(qasm):
    """By the value of the classical register, simulating only the qubits in use."""
    circuit = qasm3.loads(qasm)
    gates = [gate for gate in circuit.data if gate.name != "barrier"]
    used = list(dict.fromkeys(qubit for gate in gates for qubit in gate.qubits))
    compact, measured = QuantumCircuit(len(used)), {}
    for gate in gates:
        qubits = [used.index(qubit) for qubit in gate.qubits]
        if gate.name == "measure":
            measured[circuit.find_bit(gate.clbits[0]).index] = qubits[0]
        else:
            compact.append(gate.operation, qubits)
    return Statevector(compact).probabilities([measured[bit] for bit in range(len(measured))])


@pytest.mark.parametrize("angles", [ONE_LAYER, TWO_LAYERS])
def test_routing_keeps_the_distribution_that_our_simulator_samples(angles):
    plain = probabilities(on_generated("complete", 5, "circuit", angles)["qasm"])
    routed = probabilities(on_generated("complete", 5, "circuit", angles, *DEVICE)["qasm"])
    assert routed == pytest.approx(plain, abs=1e-9)

    counts = on_generated("complete", 5, "sample", angles, "--shots=1000000")["counts"]
    seen = {int(bits, 2): count / 1e6 for bits, count in counts.items()}
    assert [seen.get(value, 0) for value in range(len(plain))] == pytest.approx(plain, abs=3e-3)

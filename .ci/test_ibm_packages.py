"""IBM's own packages judge our request bodies and circuits. Nothing here contacts IBM."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel as ExecutorParams
from ibm_quantum_schemas.sampler.version_0_1 import ParamsModel
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error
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


def probabilities(circuit):
    """By the value of the classical register, simulating only the qubits in use."""
    circuit = qasm3.loads(circuit) if isinstance(circuit, str) else circuit
    gates = [gate for gate in circuit.data if gate.name not in ("barrier", "delay")]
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


def executor_circuits(family, nodes, angles):
    """The template, bound to each row of its arguments, and those rows."""
    flags = ["--backend=ibm", "--dry-run", "--program=executor", "--shots=250", angles, *DEVICE]
    request = on_generated(family, nodes, "sample", *flags)["request"]
    assert request["program_id"] == "executor"
    params = ExecutorParams.model_validate_json(json.dumps(request["params"]), extra="forbid")
    [template] = request["params"]["quantum_program"]["circuits"]["data"]
    rows = params.quantum_program.items[0].circuit_arguments.to_numpy()
    template = qasm3.loads(template)
    return [template.assign_parameters(row) for row in rows], rows


def test_an_executor_circuit_is_isa_and_leaves_no_gap_unfilled():
    circuit = executor_circuits("heavy-hex", 50, ONE_LAYER)[0][0]
    assert is_isa_circuit(circuit, KINGSTON.target) == ""
    assert circuit.count_ops()["x"] > 50

    # Backwards from the measurements, the two qubits of each cz must agree on the time.
    clocks = [0] * circuit.num_qubits
    for gate in reversed(circuit.data):
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        if gate.name == "delay":
            clocks[qubits[0]] += gate.params[0]
        elif gate.name != "measure":
            times = [clocks[qubit] for qubit in qubits]
            assert max(times) - min(times) < KINGSTON.target.min_length or min(times) == 0
            length = round(KINGSTON.target[gate.name][qubits].duration / KINGSTON.target.dt)
            for qubit in qubits:
                clocks[qubit] = max(times) + length


def test_decoupling_and_twirling_keep_the_distribution():
    plain = probabilities(on_generated("complete", 5, "circuit", TWO_LAYERS)["qasm"])
    masks = []
    for circuit, row in zip(*executor_circuits("complete", 5, TWO_LAYERS), strict=True):
        mask = sum(int(angle == 0) << bit for bit, angle in enumerate(row))
        twirled = probabilities(circuit)
        assert [twirled[value ^ mask] for value in range(len(plain))] == pytest.approx(plain)
        masks.append(mask)
    assert len(set(masks)) == 4
    assert masks[0] ^ masks[1] == len(plain) - 1


def noisy_probabilities(qasm, scale):
    """Aer's density matrix under depolarising channels, and then the readout flips."""
    circuit, properties = qasm3.loads(qasm), KINGSTON.properties()
    used = list(dict.fromkeys(qubit for gate in circuit.data for qubit in gate.qubits))
    compact, measured = QuantumCircuit(len(used)), {}
    for gate in circuit.data:
        qubits = [used.index(qubit) for qubit in gate.qubits]
        physical = [circuit.find_bit(qubit).index for qubit in gate.qubits]
        if gate.name == "measure":
            measured[circuit.find_bit(gate.clbits[0]).index] = (qubits[0], physical[0])
            continue
        compact.append(gate.operation, qubits)
        if gate.name != "rz":
            size, error = 2 ** len(qubits), scale * properties.gate_error(gate.name, physical)
            compact.append(depolarizing_error(error * size / (size - 1), len(qubits)), qubits)
    compact.save_probabilities([measured[bit][0] for bit in range(len(measured))])
    chances = AerSimulator(method="density_matrix").run(compact).result().data()["probabilities"]
    values = np.arange(len(chances))
    for bit, (_, qubit) in measured.items():
        up, down = (
            min(scale * properties.qubit_property(qubit, name)[0], 0.5)
            for name in ("prob_meas1_prep0", "prob_meas0_prep1")
        )
        moved = chances * np.where(values >> bit & 1, down, up)
        chances = chances - moved + moved[values ^ 1 << bit]
    return chances


@pytest.mark.parametrize("angles", [ONE_LAYER, TWO_LAYERS])
def test_noisy_shots_agree_with_aer(angles):
    shots = 100_000
    qasm = on_generated("heavy-hex", 10, "circuit", angles, *DEVICE)["qasm"]
    flags = ["--backend=noisy", "--noise-scale=10", f"--shots={shots}", f"--noise-draws={shots}"]
    counts = on_generated("heavy-hex", 10, "sample", angles, *DEVICE, *flags)["counts"]

    def misfit(chances):
        """Pearson's statistic, in standard deviations above its mean."""
        seen = np.zeros(len(chances))
        for bits, count in counts.items():
            seen[int(bits, 2)] = count
        squares = np.sum((seen - shots * chances) ** 2 / (shots * chances))
        return (squares - len(chances)) / np.sqrt(2 * len(chances))

    assert misfit(noisy_probabilities(qasm, 10)) < 4 < misfit(noisy_probabilities(qasm, 8))

"""QAOA on a Qiskit `SamplerV2`."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

Couplings = list[tuple[int, int, float]]
Angles = list[tuple[float, float]]


def on_qiskit(primitive: Any, seed: int = 0) -> Callable[..., NDArray[np.bool_]]:
    if not hasattr(primitive, "run"):
        raise TypeError("backend must be a name or a Qiskit SamplerV2")
    from qiskit import transpile

    # IBM's sampler has its device as a method, Qiskit's own as a property, and Aer's hides it.
    stated = getattr(primitive, "backend", None)
    stated = stated() if callable(stated) else stated
    device = getattr(primitive, "_backend", None) if stated is None else stated
    target: Any = getattr(device, "target", None)
    is_wired = target is not None and target.build_coupling_map() is not None
    router = _core.Router(*described(target), seed) if is_wired else None

    def sample(
        fields: list[float], couplings: Couplings, angles: Angles, shots: int
    ) -> NDArray[np.bool_]:
        if router is None:
            circuit = unrouted(fields, couplings, angles)
            circuit = circuit if stated is None else transpile(circuit, device, seed_transpiler=0)
        else:
            circuit = parsed(router.qasm(fields, couplings, angles), target.num_qubits, len(fields))
            if not is_native(circuit, target):
                # Only the gates are translated. Each qubit stays where it is.
                places = list(range(target.num_qubits))
                circuit = transpile(
                    circuit, target=target, initial_layout=places, optimization_level=1
                )
        packed = primitive.run([circuit], shots=shots).result()[0].data.meas.array
        return np.unpackbits(packed, axis=1)[:, ::-1][:, : len(fields)].astype(bool)

    return sample


def is_native(circuit: Any, target: Any) -> bool:
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        if not target.instruction_supported(gate.name, qubits):
            return False
    return True


def described(target: Any) -> tuple[str, str]:
    """A target as IBM's configuration and properties, with its two-qubit gate as `cz`."""

    def record(name: str, properties: Any) -> list[dict[str, Any]]:
        error = getattr(properties, "error", None)
        return [] if error is None else [{"name": name, "value": error}]

    gates, qubits = [], [record("", None)] * target.num_qubits
    for name in sorted(target.operation_names):
        for ends, properties in target[name].items():
            if name == "measure" and ends is not None:
                qubits[ends[0]] = record("readout_error", properties)
            elif name in ("sx", "cz", "cx", "ecr") and ends is not None:
                gate = "sx" if name == "sx" else "cz"
                errors = record("gate_error", properties)
                gates.append({"gate": gate, "qubits": ends, "parameters": errors})
    configuration = {
        "n_qubits": target.num_qubits,
        "basis_gates": ["cz", "rz", "sx"],
        "coupling_map": list(target.build_coupling_map().get_edges()),
    }
    return json.dumps(configuration), json.dumps({"qubits": qubits, "gates": gates})


def parsed(qasm: str, qubits: int, bits: int) -> Any:
    """The router's own text. Qiskit's parser is an optional package, and takes seconds."""
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

    circuit = QuantumCircuit(QuantumRegister(qubits, "q"), ClassicalRegister(bits, "meas"))
    for line in qasm.splitlines():
        ends = [int(end) for end in re.findall(r"\$(\d+)", line)]
        if line.startswith("rz("):
            circuit.rz(float(line[3 : line.index(")")]), *ends)
        elif line.startswith("c["):
            circuit.measure(*ends, int(line[2 : line.index("]")]))
        elif ends:
            getattr(circuit, line.split()[0])(*ends)
    return circuit


def unrouted(fields: list[float], couplings: Couplings, angles: Angles) -> Any:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(len(fields))
    circuit.h(circuit.qubits)
    for beta, gamma in angles:
        for qubit, field in enumerate(fields):
            circuit.rz(2 * gamma * field, qubit)
        for a, b, coupling in couplings:
            circuit.rzz(2 * gamma * coupling, a, b)
        circuit.rx(2 * beta, circuit.qubits)
    circuit.measure_all()
    return circuit

"""Qiskit and tket as rivals: their layout and routing alone, and Qiskit's optimiser.

Swaps are counted as added CX / 3, so a bridge is one and a swap of the source that goes is -1.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import Unroll3qOrMore

from qasmap_devices import Device

Clock = Callable[[], float]
BASIS = ["cz", "rz", "sx", "x"]


class Routed(NamedTuple):
    swaps: int
    seconds: float
    circuit: QuantumCircuit | None = None


def read(text: str) -> QuantumCircuit:
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def level_3(device: Device, seed: int) -> PassManager:
    coupling = CouplingMap(device.live_edges)
    coupling.make_symmetric()
    return generate_preset_pass_manager(
        3, coupling_map=coupling, basis_gates=BASIS, seed_transpiler=seed
    )


def route_with_qiskit(
    circuit: QuantumCircuit, device: Device, seed: int, clock: Clock = time.process_time
) -> Routed:
    """The layout and routing stages of level 3."""
    manager = level_3(device, seed)
    manager.init = PassManager([Unroll3qOrMore()])
    for stage in ("translation", "optimization", "scheduling"):
        setattr(manager, stage, None)
    started = clock()
    routed = manager.run(circuit)
    seconds = clock() - started
    swaps = routed.count_ops().get("swap", 0) - manager.init.run(circuit).count_ops().get("swap", 0)
    return Routed(swaps, seconds, routed)


def route_with_tket(
    circuit: QuantumCircuit, device: Device, clock: Clock = time.process_time
) -> Routed:
    """`DefaultMappingPass`, on the circuit in CX and one-qubit gates."""
    from pytket import Circuit, OpType
    from pytket.architecture import Architecture
    from pytket.passes import DefaultMappingPass

    plain = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    copy = Circuit(plain.num_qubits)
    for item in plain.data:
        qubits = [plain.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "cx":
            copy.CX(*qubits)
        elif item.name == "barrier":
            copy.add_barrier(qubits)
        else:
            # The pass never looks inside a one-qubit operation.
            copy.H(*qubits)
    mapper = DefaultMappingPass(Architecture(list(device.live_edges)), delay_measures=False)
    started = clock()
    mapper.apply(copy)
    seconds = clock() - started
    return Routed(copy.n_gates_of_type(OpType.SWAP) + copy.n_gates_of_type(OpType.BRIDGE), seconds)


def after_optimiser(routed: QuantumCircuit) -> tuple[int, int]:
    """CZ count and depth once level 3 has translated and optimised a routed circuit."""
    manager = generate_preset_pass_manager(3, basis_gates=BASIS, seed_transpiler=1)
    # The first stage would take every swap for a relabelling.
    manager.init = None
    optimised = manager.run(routed)
    return optimised.count_ops().get("cz", 0), optimised.depth(lambda item: item.name == "cz")

"""The rivals on whole workloads. Each gives its CZ, its CZ depth and its CPU seconds."""

import math
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from multiprocessing import get_context
from unittest import mock

import stim
from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3, synthesis, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford
from qiskit.synthesis.evolution.pauli_network import synth_pauli_network_rustiq
from qiskit.transpiler.passes import VF2PostLayout

from benchmarks import peers_tools
from qasmap_devices import Device

Figures = tuple[int, int, float]
Synthesis = Callable[[QuantumCircuit], Iterator[QuantumCircuit]]
"""From a circuit in `_PLAIN` gates to each form of it that is worth routing."""

_CLIFFORDS = {"cx": "CX", "h": "H", "s": "S", "sdg": "S_DAG", "x": "X", "y": "Y", "z": "Z"}
_PLAIN = [*_CLIFFORDS, "rx", "ry", "rz"]


def read(text: str) -> QuantumCircuit:
    return qasm3.loads(text) if "OPENQASM 3" in text else peers_tools.read(text)


def with_qiskit(text: str, device: Device, idle: int) -> Figures:
    """Level 3, with `idle` more qubits to borrow."""
    circuit = read(text)
    if idle:
        circuit.add_register(QuantumRegister(idle, "idle"))
    return _level_3(circuit, device)


def _level_3(circuit: QuantumCircuit, device: Device) -> Figures:
    manager = peers_tools.level_3(device, seed=1)
    started = time.process_time()
    # Without a calibration this pass has nothing to gain, and it can take minutes.
    with mock.patch.object(VF2PostLayout, "run", lambda _self, _dag: None):
        native = manager.run(circuit)
    seconds = time.process_time() - started
    return native.count_ops().get("cz", 0), native.depth(lambda item: item.name == "cz"), seconds


def _by_greedy_pauli_simp(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    from pytket import OpType
    from pytket.passes import AutoRebase, GreedyPauliSimp
    from pytket.qasm import circuit_from_qasm_str

    copy = circuit_from_qasm_str(qasm2.dumps(circuit), maxwidth=max(32, circuit.num_clbits))
    GreedyPauliSimp().apply(copy)
    AutoRebase({OpType.CX, OpType.U3}, allow_swaps=True).apply(copy)
    # Its permutation of the qubits is left out, as a final layout would absorb it.
    result, numbers = QuantumCircuit(copy.n_qubits), {q: n for n, q in enumerate(copy.qubits)}
    for command in copy.get_commands():
        qubits = [numbers[each] for each in command.qubits]
        if command.op.type is OpType.CX:
            result.cx(*qubits)
        else:
            result.u(*(math.pi * float(each) for each in command.op.params), *qubits)
    yield result


def _by_rustiq(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    rotations, cliffords = _rotations_then_cliffords(circuit)
    if rotations:
        network = synth_pauli_network_rustiq(
            circuit.num_qubits, rotations, upto_phase=True, resynth_clifford_method=1
        )
        yield network.compose(synthesis.synth_clifford_greedy(Clifford(cliffords)))


def _by_clifford_synthesis(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """For all-to-all qubits and for a line; and likewise as a linear function, if it is one."""
    rotations, cliffords = _rotations_then_cliffords(circuit)
    if not rotations:
        yield synthesis.synth_clifford_greedy(Clifford(cliffords))
        yield synthesis.synth_clifford_depth_lnn(Clifford(cliffords))
    if circuit.count_ops().keys() == {"cx"}:
        yield synthesis.synth_cnot_count_full_pmh(LinearFunction(circuit).linear)
        yield synthesis.synth_cnot_depth_line_kms(LinearFunction(circuit).linear)


def _rotations_then_cliffords(
    circuit: QuantumCircuit,
) -> tuple[list[tuple[str, list[int], float]], QuantumCircuit]:
    """The circuit as rotations about Pauli strings, followed by all its Clifford gates."""
    rotations, cliffords = [], QuantumCircuit(circuit.num_qubits)
    inverse = stim.Tableau(circuit.num_qubits)
    for item in circuit.data:
        qubits = [circuit.find_bit(each).index for each in item.qubits]
        if item.name in _CLIFFORDS:
            names = [_CLIFFORDS[item.name]]
        else:
            axis, angle = item.name[1].upper(), float(item.params[0])
            quarters = round(angle / (math.pi / 2))
            if abs(angle - quarters * math.pi / 2) > 1e-9:
                string = getattr(inverse, f"{axis.lower()}_output")(qubits[0])
                support = string.pauli_indices()
                paulis = "".join("IXYZ"[string[each]] for each in support)
                rotations.append((paulis, support, angle * string.sign.real))
                continue
            names = [f"SQRT_{axis}"] * (quarters % 4)
        cliffords.append(item.operation, qubits)
        for name in names:
            inverse.prepend(stim.Tableau.from_named_gate(name).inverse(), qubits)
    return rotations, cliffords


SYNTHESES: dict[str, Synthesis] = {
    "GreedyPauliSimp": _by_greedy_pauli_simp,
    "Rustiq": _by_rustiq,
    "Clifford synthesis": _by_clifford_synthesis,
}


def with_synthesis(name: str, text: str, device: Device, seconds: int) -> Figures | str:
    """That synthesis and then level 3, in a process of its own; or why there is no result."""
    context = get_context("forkserver")
    context.set_forkserver_preload([__name__, "pytket.passes", "pytket.qasm"])
    with ProcessPoolExecutor(1, context) as pool:
        try:
            return pool.submit(_run, name, text, device, seconds).result()
        except BrokenProcessPool:
            return f"over {seconds} s"


def _run(name: str, text: str, device: Device, seconds: int) -> Figures | str:
    source = read(text)
    # Rivals need not keep to barriers, and a final measurement costs no CZ.
    source.remove_final_measurements()
    source.data = [item for item in source.data if item.name != "barrier"]
    if source.count_ops().keys() & {"measure", "reset", "if_else"}:
        return "not unitary"
    plain = transpile(source, basis_gates=_PLAIN, optimization_level=0)
    started = time.process_time()
    limit = math.ceil(started) + seconds
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    results = [_level_3(each, device) for each in SYNTHESES[name](plain)]
    return (*min(results)[:2], time.process_time() - started) if results else ""

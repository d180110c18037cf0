"""Random Qiskit circuits with control flow, and their exact distributions by an interpreter."""

import math
import random
from collections import Counter

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CASE_DEFAULT, BreakLoopOp, Clbit, ContinueLoopOp
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

GATES = [
    gate
    for name, gate in sorted(get_standard_gate_name_mapping().items())
    if name not in ("measure", "reset", "delay") and gate.num_qubits
]
EVERYTHING = ("if", "for", "while", "switch", "break", "reset", "mid_circuit_measurement")


def random_program(seed, width, features=EVERYTHING, length=10):
    """It uses only these `features`, and `for`, which can always be unrolled."""
    rng = random.Random(seed)
    qubits, flags = QuantumRegister(width, "data"), ClassicalRegister(2, "flags")
    circuit = QuantumCircuit(qubits, flags, ClassicalRegister(width, "out"))

    def gate():
        chosen = rng.choice([each for each in GATES if each.num_qubits <= min(width, 3)])
        angles = [rng.choice([rng.uniform(-7, 7), math.pi / 2]) for _ in chosen.params]
        circuit.append(chosen.base_class(*angles), rng.sample(range(width), chosen.num_qubits))

    def measure():
        qubit = rng.randrange(width)
        circuit.ry(rng.uniform(1, 2), qubit)
        circuit.measure(qubit, rng.choice(flags))

    def test():
        xor, less = expr.bit_xor(flags[0], flags[1]), expr.less(flags, 2)
        return rng.choice([(flags[0], 1), (flags[1], 0), (flags, rng.randrange(4)), xor, less])

    def body(count, depth):
        kinds = ["gate"] * 6 + ["barrier", "for", *features]
        for kind in rng.choices(kinds if depth < 2 else ["gate"], k=count):
            if kind == "mid_circuit_measurement":
                measure()
            elif kind == "reset":
                circuit.reset(rng.randrange(width))
            elif kind == "barrier":
                circuit.barrier(rng.sample(range(width), rng.randint(1, width)))
            elif kind == "if":
                measure()
                with circuit.if_test(test()) as otherwise:
                    body(rng.randint(1, 3), depth + 1)
                if rng.random() < 0.4:
                    with otherwise:
                        body(2, depth + 1)
            elif kind in ("for", "break"):
                with circuit.for_loop(range(rng.randint(1, 3))) as trip:
                    circuit.rx(trip, rng.randrange(width)) if rng.random() < 0.5 else gate()
                    if kind == "break":
                        with circuit.if_test(test()):
                            rng.choice([circuit.break_loop, circuit.continue_loop])()
                    body(2, depth + 1)
            elif kind == "while":
                qubit = rng.randrange(width)
                with circuit.while_loop((flags[0], 1)):
                    body(2, 2)
                    circuit.measure(qubit, flags[1])
                    with circuit.if_test((flags[1], 1)):
                        circuit.x(qubit)
                    circuit.measure(qubit, flags[0])
            elif kind == "switch":
                with circuit.switch(flags) as case:
                    for values in ((0,), (1, 2), (CASE_DEFAULT,))[: rng.randint(1, 3)]:
                        with case(*values):
                            body(2, depth + 1)
            else:
                gate()

    for qubit in range(width):
        circuit.u(rng.uniform(0, 3), rng.uniform(0, 6), 0, qubit)
    body(length, 0)
    circuit.measure(qubits, circuit.cregs[1])
    return circuit


def with_jumps(backend):
    """Qiskit's generic backend lists them under other names than its circuits use."""
    backend.target.add_instruction(BreakLoopOp, name="break_loop")
    backend.target.add_instruction(ContinueLoopOp, name="continue_loop")
    return backend


def busy_qubits(circuit):
    return sorted(_busy(circuit, range(circuit.num_qubits)))


def distribution(circuit):
    """The chance of each value of the bits, from a start in 0. Idle qubits cost nothing."""
    busy = busy_qubits(circuit)
    axes = [busy.index(qubit) if qubit in busy else None for qubit in range(circuit.num_qubits)]
    start = np.zeros((2,) * len(busy), complex)
    start.flat[0] = 1
    chances = Counter()
    zeros = (0,) * circuit.num_clbits
    for state, bits, _ in _run(circuit, axes, range(circuit.num_clbits), [(start, zeros, None)]):
        chances[bits] += np.vdot(state, state).real
    return chances


def distance(first, second):
    return sum(abs(first[key] - second[key]) for key in {*first, *second}) / 2


def _busy(circuit, places):
    places, found = dict(zip(circuit.qubits, places, strict=True)), set()
    for item in circuit.data:
        own = [places[qubit] for qubit in item.qubits]
        if item.name in ("barrier", "delay", "break_loop", "continue_loop"):
            continue
        blocks = item.operation.blocks if item.is_control_flow() else ()
        found.update(*[_busy(block, own) for block in blocks] or [own])
    return found


def _run(circuit, axes, numbers, paths):
    """A path is a state that is not normalized, the bits, and the jump that it is taking."""
    axes = dict(zip(circuit.qubits, axes, strict=True))
    numbers = dict(zip(circuit.clbits, numbers, strict=True))
    for item in circuit.data:
        on, into = [axes[q] for q in item.qubits], [numbers[bit] for bit in item.clbits]
        paths = [
            after
            for path in paths
            for after in ([path] if path[2] else _step(item.operation, on, into, numbers, path))
        ]
    return paths


def _step(operation, on, into, numbers, path):
    state, bits, _ = path
    name = operation.name

    def value(of):
        if isinstance(of, tuple):
            return value(of[0]) == of[1]
        if isinstance(of, Clbit):
            return bits[numbers[of]]
        if isinstance(of, ClassicalRegister):
            return sum(value(bit) << place for place, bit in enumerate(of))
        if isinstance(of, expr.Binary):
            left, right = value(of.left), value(of.right)
            return {"BIT_XOR": left ^ right, "LESS": left < right}[of.op.name]
        return value(of.var) if isinstance(of, expr.Var) else of.value

    def trip(block, paths):
        done = [each for each in paths if each[2]]
        ran = _run(block, on, into, [each for each in paths if not each[2]])
        return done + [(s, b, jump if jump == "break_loop" else None) for s, b, jump in ran]

    if name in ("barrier", "delay"):
        return [path]
    if name in ("break_loop", "continue_loop"):
        return [(state, bits, name)]
    if name in ("measure", "reset"):
        return list(_collapse(state, bits, on[0], into))
    if name == "if_else":
        block = operation.params[0 if value(operation.condition) else 1]
        return [path] if block is None else _run(block, on, into, [path])
    if name == "switch_case":
        cases = operation.cases()
        block = cases.get(value(operation.target), cases.get(CASE_DEFAULT))
        return [path] if block is None else _run(block, on, into, [path])
    if name == "for_loop":
        (values, variable, block), paths = operation.params, [path]
        for each in values:
            is_used = variable is not None and variable in block.parameters
            paths = trip(block.assign_parameters({variable: each}) if is_used else block, paths)
        return [(s, b, None) for s, b, _ in paths]
    if name == "while_loop":
        if not value(operation.condition):
            return [path]
        return [
            after
            for s, b, jump in trip(operation.blocks[0], [path])
            for after in (
                [(s, b, None)] if jump else _step(operation, on, into, numbers, (s, b, None))
            )
        ]
    matrix, count = Operator(operation).data.reshape((2,) * 2 * len(on)), len(on)
    moved = np.tensordot(matrix, state, (range(count, 2 * count), on[::-1]))
    return [(np.moveaxis(moved, range(count), on[::-1]), bits, None)]


def _collapse(state, bits, axis, into):
    """A measurement into the one bit of `into`, or a reset if there is none."""
    for result in (0, 1):
        part = np.take(state, result, axis)
        if np.vdot(part, part).real > 1e-16:
            halves = [part, 0 * part][:: -1 if result and into else 1]
            now = tuple(result if [number] == into else bit for number, bit in enumerate(bits))
            yield np.stack(halves, axis), now, None

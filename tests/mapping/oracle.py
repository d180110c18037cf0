"""A state-vector check of a mapping that knows nothing of how it was found.

Whatever is not a plain gate stands for a fixed random unitary on its qubits and bits, so a change
of order across a measurement, a reset, a barrier or a condition changes the state.
"""

import random
import zlib

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.circuit import Circuit, Condition, Gate, Instruction, Parameter, Register, gates
from qasmap.circuit.operation import Kind
from qasmap.circuit.unitary import unitary
from qasmap.mapping import apply_mapping, find_mapping
from qasmap.target import target_for
from qasmap_devices import load_device

BITS = 2
OPAQUE = Gate("mystery", (), ("a", "b"))
DIAGONAL = Gate("zz", (), ("a", "b"), (gates.CX.on(0, 1), gates.T.on(1), gates.CX.on(0, 1)))
MIXED = Gate("mixed", (), ("a", "b"), (gates.T.on(1), gates.CX.on(1, 0), gates.H.on(0)))
OWN_SWAP = Gate("exchange", (), ("a", "b"), gates.SWAP.body)


def circuit_of(qubits, operations):
    operations = [each._replace(span=(index, index + 1)) for index, each in enumerate(operations)]
    registers = Circuit((), *[None] * 4, (Register("q", 0, qubits),), (Register("c", 0, BITS),))
    return Circuit.of(operations).with_registers_of(registers)


def cx_circuit(qubits, pairs):
    return circuit_of(qubits, [gates.CX.on(*pair) for pair in pairs])


def mapped(circuit, device, **options):
    device = load_device(device) if isinstance(device, str) else device
    return find_mapping(circuit, target_for(device), MapOptions(**options), Cancellation())


def random_circuit(rng: random.Random, qubits, length):
    angle = Parameter.number(0.3)
    cx = gates.CX.on
    plain = [
        lambda a, b: [cx(a, b)],
        lambda a, b: [cx(a, b)],
        lambda a, b: [cx(a, b), rng.choice([gates.T, gates.SX, gates.H]).on(b), cx(a, b)],
        lambda a, b: [cx(a, b), rng.choice([gates.T, gates.X, gates.Y]).on(a), cx(a, b)],
        lambda a, b: [cx(a, b), cx(b, a), cx(a, b)][: rng.choice([2, 3])],
        lambda a, b: [rng.choice([gates.T, gates.SX, gates.Y, gates.H]).on(a)],
        lambda a, b: [rng.choice([gates.CZ, gates.CY, gates.CH, gates.SWAP]).on(a, b)],
        lambda a, b: [rng.choice([gates.RXX, gates.RZZ, gates.CRY])(angle).on(a, b)],
        lambda a, b: [rng.choice([DIAGONAL, MIXED, OWN_SWAP]).on(a, b)],
    ]

    def condition():
        return Condition("c", range(rng.randrange(BITS), BITS), 1)

    barriers = [
        lambda a, b: [Instruction(gates.MEASURE, bits=(rng.randrange(BITS),)).on(a)],
        lambda a, b: [gates.RESET.on(a)],
        lambda a, b: [gates.BARRIER.on(*rng.sample(range(qubits), rng.randint(1, qubits)))],
        lambda a, b: [OPAQUE.on(a, b)],
        lambda a, b: [Instruction(gates.X, condition=condition()).on(a)],
        lambda a, b: [
            Instruction(rng.choice([gates.CX, gates.SWAP]), (), (), condition()).on(a, b)
        ],
        lambda a, b: [Instruction(gates.RESET, (), (rng.randrange(BITS),), condition()).on()],
        lambda a, b: [gates.RZ(Parameter.named("theta")).on(a)],
    ]
    makers = rng.sample(plain, rng.randint(1, 6)) * 2 + rng.sample(barriers, rng.randint(0, 4))
    operations = []
    for _ in range(length):
        operations += rng.choice(makers)(*rng.sample(range(qubits), 2))
    return circuit_of(qubits, operations)


def _scrambler(name, width):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    return np.linalg.qr(rng.normal(size=(2**width, 2**width, 2)) @ [1, 1j])[0]


def _factors(operation, first_bit):
    (gate, parameters, written, condition, *_), qubits, _ = operation
    bits = {*written, *(condition.bits if condition else ())}
    values = tuple(each.value if isinstance(each.value, float) else 0.7 for each in parameters)
    matrix = None if bits or gate.kind is not Kind.UNITARY else unitary(gate, values)
    if matrix is not None:
        return [(matrix, qubits)]
    wires = [*qubits, *(first_bit + bit for bit in sorted(bits))]
    pairs = [(wires[0], wire) for wire in wires[1:]]
    return [(_scrambler(gate.name, len(each)), each) for each in [wires[:1], *pairs, *pairs]]


def _run(circuit, state):
    for operation in circuit:
        for matrix, wires in _factors(operation, state.ndim - BITS):
            axes, front = list(reversed(wires)), list(range(len(wires)))
            moved = np.moveaxis(state, axes, front)
            moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
            state = np.moveaxis(moved, front, axes)
    return state


def _with_layout(state, layout, size):
    """The state with its qubits at `layout`, and 0 on the other qubits of the device."""
    for _ in range(size - len(layout)):
        state = np.stack([state, 0 * state], len(layout))
    return np.moveaxis(state, range(len(layout)), layout)


def assert_fits(result, device):
    couplers = {frozenset(edge) for edge in device.live_edges}
    assert all(frozenset(pair) in couplers for pair in result.two_qubit_gates()[1].tolist())


def assert_right(circuit, device, mapping):
    result = apply_mapping(circuit, mapping)
    assert_fits(result, device)
    state = np.random.default_rng(1).normal(size=[2] * (circuit.qubit_count + BITS)) + 0j
    want = _with_layout(_run(circuit, state), mapping.final_layout, device.qubits)
    got = _run(result, _with_layout(state, mapping.initial_layout, device.qubits))
    np.testing.assert_allclose(got, want, atol=1e-9)

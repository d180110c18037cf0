"""Reading a circuit as rotations about Z and Z⊗Z, however its gates are spelled.

    cz a, b;  rx(t) b;  cz a, b;      →  a quarter turn of b, and then a rotation about Z⊗Z

Two CX on one pair that cancel leave only the rotations between them. One-qubit Clifford gates are
held back, and a qubit is given a quarter turn whenever its next rotation has another axis.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.circuit import Circuit, Instruction, Operation, flow, gates
from qasmap.circuit.decomposition import body_of
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import CX, is_plain
from qasmap.circuit.parameter import PI, angle_variable
from qasmap.synthesis.rotations import (
    AXIS_ROTATIONS,
    FULL_TURN,
    HALF_TURN,
    QUARTER_TURN,
    Angle,
    angle_of,
    rotation,
)


class Term(NamedTuple):
    """A rotation about Z on each of its one or two qubits."""

    qubits: tuple[int, ...]
    angle: Angle
    span: Span


class QuarterTurn(NamedTuple):
    """A rotation of one qubit by pi/2 about X."""

    qubits: tuple[int]
    span: Span


Item = Term | QuarterTurn | Operation

RX_QUARTER = gates.RX(PI / 2)

_X, _Y, _Z = 1, 2, 3
_Clifford = tuple[int, int, int]
"""The signed axes before a one-qubit Clifford gate that are X, Y and Z after it."""
_IDENTITY: _Clifford = (_X, _Y, _Z)
_QUARTER = Angle(QUARTER_TURN)


class _Rotation(NamedTuple):
    axes: tuple[tuple[int, int], ...]
    """Each of its qubits, with a signed axis."""
    angle: Angle
    span: Span


def diagonal_form(circuit: Circuit) -> list[Item]:
    """An equal sequence. The circuit's two-qubit gates must be CX, and blocks stay as they are."""
    reader = _Reader()
    for operation, depth in zip(circuit, flow.depths(circuit).tolist(), strict=True):
        call, qubits, _ = operation
        if depth or call.is_boundary:
            reader.release_all()
            reader.items.append(operation)
        elif call.gate in CNOTS and is_plain(call):
            reader.read_cx(operation)
        elif len(qubits) == 1 and _axis_rotations(call) is not None:
            reader.waiting[qubits[0]].append(operation)
        else:
            reader.read_other(operation)
    reader.release_all()
    return reader.items


def as_operations(items: Iterable[Item]) -> Iterator[Operation]:
    for item in items:
        if isinstance(item, Operation):
            yield item
        elif isinstance(item, QuarterTurn):
            yield Operation(RX_QUARTER, item.qubits, item.span)
        else:
            ladder = [Operation(CX, item.qubits, item.span)] * (len(item.qubits) - 1)
            phase = Operation(rotation(item.angle, gates.RZ), item.qubits[-1:], item.span)
            yield from (*ladder, phase, *ladder)


class _Reader:
    """A qubit has had: `items`, its Clifford gate, the gates `before` its open CX, that CX, and
    the gates that are `waiting`.
    """

    def __init__(self) -> None:
        self.items: list[Item] = []
        self.waiting: defaultdict[int, list[Operation]] = defaultdict(list)
        self._cliffords: dict[int, tuple[_Clifford, Span]] = {}
        self._open: dict[int, Operation] = {}
        self._before: dict[int, list[Operation]] = {}

    def read_cx(self, cx: Operation) -> None:
        a, b = cx.qubits
        first = self._open.get(a)
        if first and first is self._open.get(b):
            between = self.waiting[a] + self.waiting[b]
            if (rotations := _without_cx(first, between, cx)) is not None:
                for qubit in a, b:
                    del self._open[qubit], self.waiting[qubit]
                    self._absorb(qubit, self._before.pop(qubit))
                for each in rotations:
                    self.items += self._rotate(each)
                return
        for qubit in a, b:
            self._release_cx(qubit)
        for qubit in a, b:
            self._open[qubit], self._before[qubit] = cx, self.waiting.pop(qubit, [])

    def read_other(self, operation: Operation) -> None:
        for qubit in operation.qubits:
            self._release(qubit)
        self.items.append(operation)

    def release_all(self) -> None:
        for qubit in [*self._open, *self.waiting, *self._cliffords]:
            self._release(qubit)

    def _release(self, qubit: int) -> None:
        self._release_cx(qubit)
        self._release_clifford(qubit)
        self.items += self.waiting.pop(qubit, ())

    def _release_cx(self, qubit: int) -> None:
        if cx := self._open.get(qubit):
            for each in cx.qubits:
                del self._open[each]
                self._release_clifford(each)
                self.items += self._before.pop(each)
            self.items.append(cx)

    def _release_clifford(self, qubit: int) -> None:
        if held := self._cliffords.pop(qubit, None):
            self.items += (Operation(call, (qubit,), held[1]) for call in _shortest_word(held[0]))

    def _absorb(self, qubit: int, operations: list[Operation]) -> None:
        """Read one-qubit gates as terms, unless their axis changes too often to be of use."""
        held = self._cliffords.get(qubit)
        items = [item for each in _rotations(operations) for item in self._rotate(each)]
        axis = self._cliffords[qubit][0][2] if qubit in self._cliffords else _Z
        turns = sum(isinstance(item, QuarterTurn) for item in items)
        if turns > 1 or (turns and abs(axis) != _Z and len(operations) == 1):
            self._cliffords[qubit] = held or (_IDENTITY, operations[0].span)
            self._release_clifford(qubit)
            self.items += operations
        else:
            self.items += items

    def _rotate(self, each: _Rotation) -> list[Item]:
        axes, angle, span = each
        if len(axes) == 1 and angle.is_multiple_of(QUARTER_TURN):
            ((qubit, axis),) = axes
            clifford, _ = self._cliffords.get(qubit, (_IDENTITY, span))
            self._cliffords[qubit] = _followed_by(clifford, axis, angle.units), span
            return []
        items: list[Item] = []
        for qubit, axis in axes:
            clifford, _ = self._cliffords.get(qubit, (_IDENTITY, span))
            if abs(_image(clifford, axis)) == _X:
                items.append(Term((qubit,), _QUARTER, span))
                clifford = _without_first(clifford, _Z)
            if abs(_image(clifford, axis)) == _Y:
                items.append(QuarterTurn((qubit,), span))
                clifford = _without_first(clifford, _X)
                self._cliffords[qubit] = clifford, span
            if _image(clifford, axis) < 0:
                angle = angle.negated()
        return [*items, Term(tuple(qubit for qubit, _ in axes), angle, span)]


def _without_cx(
    first: Operation, between: list[Operation], second: Operation
) -> list[_Rotation] | None:
    """The same as two CX with one-qubit gates between them, if the two cancel."""
    control, target = first.qubits
    own, rotations = {control: _Z, target: _X}, list(_rotations(between))
    cliffords = dict.fromkeys(own, _IDENTITY)
    # Between equal CX, a phase by a right angle is a term like any other.
    is_diagonal = first.qubits == second.qubits and all(r.axes[0][1] == _Z for r in rotations)
    terms, local = list[_Rotation](), list[_Rotation]()
    for each in rotations:
        ((qubit, axis),), other = each.axes, control + target - each.axes[0][0]
        if each.angle.is_multiple_of(HALF_TURN if is_diagonal else QUARTER_TURN):
            cliffords[qubit] = _followed_by(cliffords[qubit], axis, each.angle.units)
            local.append(each)
        elif abs(axis := _image(cliffords[qubit], axis)) == own[qubit]:
            terms.append(each._replace(axes=((qubit, axis),)))
        else:
            terms.append(each._replace(axes=((other, own[other]), (qubit, axis))))
    for qubit, axis in zip(second.qubits, (_Z, _X), strict=True):
        image, other = _image(cliffords[qubit], axis), control + target - qubit
        if abs(image) != own[qubit]:
            return None
        if image < 0:
            terms.append(_Rotation(((other, own[other]),), Angle(HALF_TURN), second.span))
    return terms + local


def _rotations(operations: Iterable[Operation]) -> Iterator[_Rotation]:
    for call, (qubit,), span in operations:
        for axis, angle in _axis_rotations(call) or ():
            yield _Rotation(((qubit, axis),), angle, span)


@lru_cache(maxsize=4096)
def _axis_rotations(call: Instruction) -> tuple[tuple[int, Angle], ...] | None:
    """A one-qubit gate as rotations. None if it is not plain, or its angles may not be added."""
    gate = call.gate
    if not is_plain(call) or gate.is_opaque or len(gate.qubits) != 1:
        return None
    if any(angle_variable(each.value) for each in call.parameters):
        return None
    if gate in AXIS_ROTATIONS:
        return ((" XYZ".index(gate.axes), angle_of(call)),)
    if gate is gates.BUILTIN_U:
        theta, phi, lam = (angle_of(gates.RZ(each)) for each in call.parameters)
        return (_Z, lam), (_Y, theta), (_Z, phi)
    parts = [_axis_rotations(each.instruction) for each in body_of(call) if each.qubits]
    return None if None in parts else tuple(each for part in parts for each in part or ())


def _image(clifford: _Clifford, axis: int) -> int:
    return clifford[axis - 1] if axis > 0 else -clifford[-axis - 1]


def _followed_by(clifford: _Clifford, axis: int, units: int) -> _Clifford:
    """The Clifford gate and then a rotation by a multiple of a right angle."""
    images, one, two = list(clifford), axis % 3, (axis + 1) % 3
    for _ in range(units % FULL_TURN // QUARTER_TURN):
        images[one], images[two] = -images[two], images[one]
    return images[0], images[1], images[2]


def _without_first(clifford: _Clifford, axis: int) -> _Clifford:
    """What is left to do of the Clifford gate after a quarter turn about `axis`."""
    x, y, z = (_image(_followed_by(_IDENTITY, axis, -QUARTER_TURN), each) for each in clifford)
    return x, y, z


@lru_cache
def _shortest_word(goal: _Clifford) -> tuple[Instruction, ...]:
    letters = gates.H(), gates.S(), gates.SDG(), gates.X(), gates.Y(), gates.Z(), RX_QUARTER
    queue: list[tuple[_Clifford, tuple[Instruction, ...]]] = [(_IDENTITY, ())]
    for clifford, word in queue:
        if clifford == goal:
            break
        for letter in letters:
            after = clifford
            for axis, angle in _axis_rotations(letter) or ():
                after = _followed_by(after, axis, angle.units)
            queue.append((after, (*word, letter)))
    return word

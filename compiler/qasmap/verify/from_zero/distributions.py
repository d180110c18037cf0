"""The exact distribution of a circuit's bits, by simulation, as a product of independent parts."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Floats
from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.circuit import Matrix
from qasmap.simulate import readout
from qasmap.simulate.budget import bytes_in_memory
from qasmap.simulate.engine import Engine, ignore
from qasmap.simulate.host import default_memory
from qasmap.simulate.stages import LayoutGoal, Shape
from qasmap.simulate.state import MemoryState
from qasmap.simulate.tuning import Tuning
from qasmap.simulate.wires import Wires
from qasmap.verify.from_zero.blocks import BlockCircuit
from qasmap.verify.simulation import MOST_QUBITS, MOST_WORK

_WIDEST_KNOT = 14
_ROUNDING = 1e-10


class Part(NamedTuple):
    """Bits that are independent of all others."""

    bits: tuple[int, ...]
    probabilities: Floats
    """With an axis for each."""


class Distribution(NamedTuple):
    parts: list[Part]
    error: float


class Gap(NamedTuple):
    """How far apart two distributions are in total variation, and where most."""

    least: float
    most: float
    outcome: dict[int, int]
    """Some bits, with the values whose probability differs most."""
    probabilities: tuple[float, float]


class _Knot(NamedTuple):
    wires: tuple[int, ...]
    state: Matrix


def narrow_distribution(circuit: BlockCircuit, cancellation: Cancellation) -> Distribution | None:
    """At any width, if no more than a few wires are ever entangled with each other."""
    knots: dict[int, _Knot] = {}
    error = circuit.error

    def knot_of(wire: int) -> _Knot:
        return knots.get(wire) or _Knot((wire,), np.array([1, 0j]))

    for matrix, on in circuit.blocks:
        cancellation.check()
        knot, other = map(knot_of, on)
        if on[1] not in knot.wires:
            if len(knot.wires) + len(other.wires) > _WIDEST_KNOT:
                return None
            knot = _Knot(knot.wires + other.wires, np.multiply.outer(knot.state, other.state))
        knot = _apply(matrix, on, knot)
        for wire in on:
            alone, rest, residue = _untie(wire, knot)
            if residue <= _ROUNDING and rest.wires:
                knots[wire], knot, error = alone, rest, error + residue
        knots |= dict.fromkeys(knot.wires, knot)

    bit_on, parts = {each.wire: bit for bit, each in circuit.readouts.items()}, []
    for knot in {knot_of(wire).wires: knot_of(wire) for wire in bit_on}.values():
        measured = [wire for wire in knot.wires if wire in bit_on]
        turned = knot
        for wire in measured:
            turned = _apply(circuit.readouts[bit_on[wire]].basis, (wire,), turned)
        probabilities = (abs(_rows(measured, turned)[1]) ** 2).sum(axis=1)
        bits = tuple(map(bit_on.__getitem__, measured))
        parts.append(Part(bits, probabilities.reshape((2,) * len(bits))))
    return Distribution(parts, error)


def _rows(first: Sequence[int], knot: _Knot) -> tuple[tuple[int, ...], Matrix]:
    """The knot's other wires, and its state with a row for each value of the `first`."""
    others = tuple(wire for wire in knot.wires if wire not in first)
    axes = [knot.wires.index(wire) for wire in (*first, *others)]
    return others, knot.state.transpose(axes).reshape(2 ** len(first), -1)


def _apply(matrix: Matrix, on: tuple[int, ...], knot: _Knot) -> _Knot:
    others, rows = _rows(on, knot)
    return _Knot(on + others, (matrix @ rows).reshape(knot.state.shape))


def _untie(wire: int, knot: _Knot) -> tuple[_Knot, _Knot, float]:
    """The wire alone, the other wires, and how far their product is from the knot."""
    others, rows = _rows((wire,), knot)
    own = rows[:, abs(rows).argmax() % rows.shape[1]]
    own = own / np.linalg.norm(own)
    residue = float(np.linalg.norm(own[0] * rows[1] - own[1] * rows[0]))
    rest = (own.conj() @ rows).reshape((2,) * len(others))
    return _Knot((wire,), own), _Knot(others, rest), residue


def whole_distribution(circuit: BlockCircuit, cancellation: Cancellation) -> Distribution | None:
    """By the simulator, on one state vector. None if that is too large."""
    if len({wire for block in circuit.blocks for wire in block.wires}) > 2 * MOST_QUBITS:
        return None
    wires = Wires()
    for matrix, on in circuit.blocks:
        cancellation.check()
        wires.apply(matrix, on[::-1])
    for wire, basis in circuit.readouts.values():
        wires.apply(basis, (wire,))
    wires.flush()
    held = {bit: wire for bit, (wire, _) in circuit.readouts.items() if wire in wires.slots}
    parts = [
        Part((bit,), np.asarray(abs(wires.vector(wire)[:, 0]) ** 2, np.float64))
        for bit, (wire, _) in circuit.readouts.items()
        if bit not in held
    ]
    shape = Shape(wires.width, wires.width, is_double=True)
    is_affordable = shape.width <= MOST_QUBITS and len(wires.queue) << shape.width <= MOST_WORK
    # The probabilities of both circuits are held beside the state.
    if not is_affordable or 3 * bytes_in_memory(shape) > default_memory():
        return None
    with Engine(core_count(), cancellation) as engine:
        state = MemoryState(shape, engine, Tuning())
        state.amplitudes[:], state.is_filled = 0, True
        state.amplitudes[0] = 1
        layout = readout.leading_layout(wires, [*held.values()], shape.width)
        state.evolve(wires.queue, LayoutGoal(layout), ignore)
    pairs = state.amplitudes.view(np.float64).reshape(-1, 1 << len(held), 2)
    probabilities = np.einsum("ijk,ijk->j", pairs, pairs).reshape((2,) * len(held))
    return Distribution([*parts, Part(tuple(held)[::-1], probabilities)], circuit.error)


def gap_between(first: Distribution, second: Distribution) -> Gap | None:
    """None if their parts overlap in a chain of too many bits."""
    error = first.error + second.error
    worst, total = Gap(0, 0, {}, (1, 1)), 0.0
    for bits in _groups([*first.parts, *second.parts]):
        if len(bits) > MOST_QUBITS or 64 << len(bits) > default_memory():
            return None
        ours, theirs = _joint(first.parts, bits), _joint(second.parts, bits)
        gaps = abs(ours - theirs)
        total += (distance := float(gaps.sum()) / 2)
        if distance > worst.least:
            index = np.unravel_index(gaps.argmax(), gaps.shape)
            outcome = dict(zip(bits, map(int, index), strict=True))
            worst = Gap(distance, 0, outcome, (float(ours[index]), float(theirs[index])))
    return worst._replace(least=worst.least - error, most=total + error)


def _groups(parts: Iterable[Part]) -> Iterator[list[int]]:
    """The smallest sets of bits that no part reaches out of."""
    groups: dict[int, frozenset[int]] = {}
    for part in parts:
        group = frozenset(part.bits).union(*(groups.get(bit, ()) for bit in part.bits))
        groups |= dict.fromkeys(group, group)
    return map(sorted, dict.fromkeys(groups.values()))


def _joint(parts: Iterable[Part], bits: Sequence[int]) -> Floats:
    inside = [part for part in parts if part.bits and part.bits[0] in bits]
    order = [bit for part in inside for bit in part.bits]
    joint: Floats = reduce(np.multiply.outer, (part.probabilities for part in inside))
    return joint.transpose([order.index(bit) for bit in bits])

"""The last resort: run one circuit on a random state, undo it with the other, and see what is left.

Only circuits of plain gates, with their measurements at the end, can be compared this way.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.gates import SWAP
from qasmap.circuit.matrices import euler
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.simulate import readout
from qasmap.simulate.budget import bytes_in_memory
from qasmap.simulate.engine import Engine, ignore
from qasmap.simulate.gates import OpaqueError, gate_matrices
from qasmap.simulate.host import default_memory
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.merging import MatrixGate
from qasmap.simulate.stages import LayoutGoal, Shape
from qasmap.simulate.state import MemoryState
from qasmap.simulate.tuning import Tuning
from qasmap.simulate.wires import Wires
from qasmap.verify.verdict import TOLERANCE, Outcome, Verdict

MOST_QUBITS = 28
MOST_GATES = 500_000
MOST_WORK = 2**38
"""Kernels times amplitudes."""
AGREEMENT = 1e-11
"""A distance between the states that is only rounding."""

_PART = 1 << 16


class _Straight(NamedTuple):
    """A circuit of plain gates, whose wires are named after the qubits that they start on."""

    steps: list[MatrixGate]
    ends: dict[int, int]
    """For the qubits that a swap has touched, the wire that ends there."""
    results: dict[int, int]
    """The wire of each bit."""
    measured: set[int]


def compare_by_simulation(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
) -> Verdict | None:
    """The verdict of a run on a random state. None if that cannot tell either."""
    before, after = _straight(original, cancellation), _straight(mapped, cancellation)
    if before is None or after is None:
        return None
    # For each wire of the original, the wire of the mapped circuit that must end like it.
    counterpart = {
        before.ends.get(qubit, qubit): after.ends.get(place, place)
        for qubit, place in enumerate(final_layout)
    }
    results = {bit: counterpart[wire] for bit, wire in before.results.items()}
    if (
        results != after.results
        or {counterpart[each] for each in before.measured} != after.measured
    ):
        return None
    undoing = [
        (matrix.conj().T, tuple(counterpart[wire] for wire in wires))
        for matrix, wires in before.steps
    ]
    steps = after.steps + undoing[::-1]
    touched = {wire for _, wires in steps for wire in wires}
    endpoints = [
        (start, counterpart[qubit])
        for qubit, start in enumerate(initial_layout)
        if start != counterpart[qubit] or start in touched
    ]
    distance = _distance(steps, endpoints, cancellation)
    if distance is None or AGREEMENT < distance <= 2 * TOLERANCE:
        return None
    trial = f"Simulated on a random state of {len(endpoints)} qubits"
    if distance <= AGREEMENT:
        return Verdict(Outcome.SAME, f"{trial}, the mapped circuit ends as the original does.")
    return Verdict(Outcome.DIFFERENT, f"{trial}, the circuits end {distance:.2g} apart.")


def _straight(circuit: Circuit, cancellation: Cancellation) -> _Straight | None:
    steps, ends, results, measured = found = _Straight([], {}, {}, set())
    for (gate, parameters, bits, condition, _, statement, *_), qubits, _ in circuit:
        cancellation.check()
        wires = tuple(ends.get(qubit, qubit) for qubit in qubits)
        values = tuple(each.value for each in parameters)
        is_known = all(isinstance(each, float) for each in values)
        if gate.kind is Kind.BARRIER:
            continue
        if condition or statement or not is_known or len(steps) + gate.size > MOST_GATES:
            return None
        if gate is SWAP:
            ends[qubits[1]], ends[qubits[0]] = wires
        elif gate.kind is Kind.MEASURE:
            measured.add(wires[0])
            results.update(dict.fromkeys(bits, wires[0]))
        elif gate.kind is not Kind.UNITARY or measured.intersection(wires):
            return None
        else:
            try:
                steps += gate_matrices(gate, values, wires)
            except (OpaqueError, UndefinedValueError):
                return None
    return found


def _distance(
    steps: Sequence[MatrixGate], endpoints: Sequence[tuple[int, int]], cancellation: Cancellation
) -> float | None:
    """How far the steps are from only moving a state from each first wire to the second."""
    wires, (starts, ends) = Wires(), np.array(endpoints, int).reshape(-1, 2).T.tolist()
    every = {*starts, *ends, *(wire for _, each in steps for wire in each)}
    for wire in starts:
        wires.allocate(wire)
    # Spare qubits may change places, so they all start in the same arbitrary state.
    spare = euler(1.1, 0.7, 0)
    for wire in every.difference(starts):
        wires.apply(spare, (wire,))
    for step in steps:
        cancellation.check()
        wires.apply(*step)
    for wire in every.difference(ends):
        wires.apply(spare.conj().T, (wire,))
    wires.flush()
    for wire in ends:
        wires.allocate(wire)

    shape = Shape(wires.width, wires.width, is_double=True)
    is_affordable = shape.width <= MOST_QUBITS and len(wires.queue) << shape.width <= MOST_WORK
    if not is_affordable or bytes_in_memory(shape) > default_memory():
        return None
    with Engine(core_count(), cancellation) as engine:
        state = MemoryState(shape, engine, Tuning())
        main, rest = np.split(state.amplitudes, [1 << len(starts)])
        for part, noise in _with_noise(main, cancellation):
            part[:] = noise
        rest[:], state.is_filled = 0, True
        state.evolve(
            wires.queue, LayoutGoal(readout.leading_layout(wires, ends, shape.width)), ignore
        )

    overlap = sum(np.vdot(noise, part) for part, noise in _with_noise(main, cancellation))
    phase = overlap / abs(overlap) if overlap else 1
    gaps = [np.linalg.norm(part - phase * noise) for part, noise in _with_noise(main, cancellation)]
    gaps += [
        np.linalg.norm(rest),
        *(abs(wires.vector(each)[1, 0]) for each in wires.separable_wires()),
    ]
    return float(np.linalg.norm(gaps))


def _with_noise(
    state: Amplitudes, cancellation: Cancellation
) -> Iterator[tuple[Amplitudes, Amplitudes]]:
    """The state's parts, each with that of one random state, which is redrawn to save memory."""
    generator = np.random.default_rng(0)
    for part in state.reshape(-1, min(len(state), _PART)):
        cancellation.check()
        yield part, generator.normal(0, (2 * len(state)) ** -0.5, 2 * len(part)).view(np.complex128)

"""Whether two circuits give the same counts, or the same state, when all qubits start in 0."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.verify.counterexample import outputs_of
from qasmap.verify.from_zero.blocks import BlockCircuit, blocks_of, light_cone
from qasmap.verify.from_zero.branches import outcomes_of
from qasmap.verify.from_zero.deferred import Deferred, NotStraightError, defer_measurements
from qasmap.verify.from_zero.distributions import (
    Distribution,
    Gap,
    gap_between,
    narrow_distribution,
    whole_distribution,
)
from qasmap.verify.from_zero.miter import distance_bound
from qasmap.verify.from_zero.parities import broken_parity, certain_parities
from qasmap.verify.modifiers import unproved_body
from qasmap.verify.program import is_too_large_to_unroll
from qasmap.verify.stabilizers import stabilizer_state
from qasmap.verify.verdict import UNDECIDED, Outcome, Verdict

AGREEMENT = 1e-6
DISAGREEMENT = 1e-4
"""Between the two lies what other compilers round away: Qiskit drops angles of 10^-4."""

_ROUNDINGS = 1e-10, 1e-7, 2e-4
"""How near to one-qubit gates a block is taken for those, in the order tried."""
_MOST_BLOCKS_IN_CONES = 200_000


def compare_counts(
    original: Circuit, other: Circuit, tolerance: float, cancellation: Cancellation
) -> Verdict | None:
    """The verdict on the distributions of their bits, whatever qubits they use. None for none."""
    if not _can_be_unrolled((original, other), cancellation):
        return None
    comparison = _CountsComparison(original, other, tolerance, cancellation)
    try:
        return comparison.by_gates()
    except NotStraightError:
        return comparison.by_branches()
    except UndefinedValueError:
        return None


def _can_be_unrolled(circuits: Iterable[Circuit], cancellation: Cancellation) -> bool:
    return not any(
        is_too_large_to_unroll(each) or unproved_body(each, cancellation) is not None
        for each in circuits
    )


def _distribution(circuit: BlockCircuit, cancellation: Cancellation) -> Distribution | None:
    return narrow_distribution(circuit, cancellation) or whole_distribution(circuit, cancellation)


def _different(cause: str) -> Verdict:
    return Verdict(Outcome.DIFFERENT, f"The circuits differ: from state 0, {cause}.")


def _too_near_to_tell(what: str, distance: float) -> Verdict:
    reason = (
        f"{UNDECIDED[:-1]}: their {what} are at most {distance:.2g} apart, which may be a "
        "compiler's rounding. A tolerance of twice that would accept it."
    )
    return Verdict(Outcome.UNDECIDED, reason)


class _CountsComparison:
    """Bits are matched by name if both circuits have the same names, and otherwise by position."""

    def __init__(
        self, original: Circuit, other: Circuit, tolerance: float, cancellation: Cancellation
    ) -> None:
        self._circuits, self._cancellation = (original, other), cancellation
        self._same, self._different = AGREEMENT + tolerance / 2, DISAGREEMENT + tolerance / 2
        ours, theirs = ([*map(c.bit_name, range(c.bit_count))] for c in self._circuits)
        numbers = {name: bit for bit, name in enumerate(ours)}
        is_by_name = sorted(ours) == sorted(theirs) and len(numbers) == len(ours)
        matched = [numbers[name] for name in theirs] if is_by_name else range(len(theirs))
        self._bits, self._names = (range(len(ours)), matched), ours + theirs[len(ours) :]

    @cached_property
    def _deferred(self) -> list[Deferred]:
        """A bit that only one circuit writes has an idle wire in the other."""
        pair = [
            defer_measurements(circuit, bits, self._cancellation)
            for circuit, bits in zip(self._circuits, self._bits, strict=True)
        ]
        for ours, theirs in pair, pair[::-1]:
            for bit in theirs.readouts.keys() - ours.readouts.keys():
                ours.readouts[bit], ours.width = ours.width, ours.width + 1
        return pair

    def by_gates(self) -> Verdict | None:
        """Raises `NotStraightError`."""
        verdict = self._by_stabilizers() or self._by_blocks()
        is_general = all(each.is_analytic for each in self._deferred)
        return verdict if is_general or (verdict and verdict.outcome is Outcome.DIFFERENT) else None

    def _by_stabilizers(self) -> Verdict | None:
        ours = certain_parities(self._deferred[0], AGREEMENT / 2)
        theirs = None if ours is None else certain_parities(self._deferred[1], AGREEMENT / 2)
        if ours is None or theirs is None:
            return None
        sides = (ours, theirs, "the original", "other"), (theirs, ours, "the other", "original")
        for certain, other, name, other_name in sides:
            if broken := broken_parity(certain, other):
                parity = " ^ ".join(self._names[bit] for bit in broken[0])
                cause = f"{parity} is always {broken[1]} in {name}, but not in the {other_name}"
                return _different(cause) if self._different < 0.5 else None
        return self._same_counts("Their stabilisers show that")

    def _by_blocks(self) -> Verdict | None:
        exact, bound = self._blocks(_ROUNDINGS[0]), math.inf
        for rounding in _ROUNDINGS:
            pair = exact if rounding == _ROUNDINGS[0] else self._blocks(rounding)
            found = distance_bound(pair[0], pair[1], rounding, self._cancellation)
            if (bound := min(bound, math.inf if found is None else found)) <= self._same:
                return self._same_counts("Matching their gates shows that", bound)
        ours = _distribution(exact[0], self._cancellation)
        theirs = ours and _distribution(exact[1], self._cancellation)
        if ours and theirs and (gap := gap_between(ours, theirs)):
            if (bound := min(bound, gap.most)) <= self._same:
                return self._same_counts("Simulation shows that", bound)
            gaps: Iterable[Gap] = [gap]
        else:
            gaps = self._gaps_in_light_cones(exact) if bound > self._different else ()
        for gap in gaps:
            if gap.least > self._different:
                return self._witness(gap.outcome, *gap.probabilities)
        return _too_near_to_tell("counts", bound) if bound < 0.1 else None

    def _blocks(self, rounding: float) -> list[BlockCircuit]:
        circuits = (
            blocks_of(each.matrices(), each.width, each.readouts, rounding, self._cancellation)
            for each in self._deferred
        )
        return [light_cone(each, each.readouts, rounding) for each in circuits]

    def _gaps_in_light_cones(self, pair: Sequence[BlockCircuit]) -> Iterator[Gap]:
        """Those of single bits, and of two whose wires meet, where few wires bear on them."""
        bit_on = {each.wire: bit for bit, each in pair[0].readouts.items()}
        met = (block.wires for block in reversed(pair[0].blocks))
        pairs = (frozenset(bit_on[wire] for wire in wires if wire in bit_on) for wires in met)
        choices = dict.fromkeys([*(frozenset([bit]) for bit in bit_on.values()), *pairs])
        size = 1 + sum(len(each.blocks) for each in pair)
        for bits in [*filter(None, choices)][: max(1, _MOST_BLOCKS_IN_CONES // size)]:
            cones = (light_cone(each, bits, _ROUNDINGS[0]) for each in pair)
            ours = narrow_distribution(next(cones), self._cancellation)
            theirs = ours and narrow_distribution(next(cones), self._cancellation)
            if ours and theirs and (gap := gap_between(ours, theirs)):
                yield gap

    def by_branches(self) -> Verdict | None:
        outputs = [outputs_of(each) for each in self._circuits]
        common = sorted(outputs[0] & outputs[1], key=lambda each: each.name)
        ours = outcomes_of(self._circuits[0], self._bits[0], common, self._cancellation)
        theirs = ours and outcomes_of(self._circuits[1], self._bits[1], common, self._cancellation)
        if not ours or not theirs:
            return None
        both = {
            key: (ours.probabilities.get(key, 0), theirs.probabilities.get(key, 0))
            for key in ours.probabilities | theirs.probabilities
        }
        distance = sum(abs(a - b) for a, b in both.values()) / 2
        margin = ours.unexplored + theirs.unexplored
        if distance - margin > self._different:
            key = max(both, key=lambda each: abs(both[each][0] - both[each][1]))
            outcome = {bit: int(bit in key[0]) for bit in range(len(self._names))}
            return self._witness(outcome, *both[key], has_more=key[1] != ((), ()))
        if ours.is_sampled or theirs.is_sampled or outputs[0] != outputs[1]:
            return None
        if distance + margin <= self._same:
            return self._same_counts("Simulation shows that", distance + margin)
        return _too_near_to_tell("counts", distance + margin) if margin < AGREEMENT else None

    def _same_counts(self, method: str, distance: float = 0.0) -> Verdict:
        within = f", to within {distance:.1g}" if distance > AGREEMENT / 100 else ""
        return Verdict(Outcome.SAME, f"{method} both give the same counts from state 0{within}.")

    def _witness(
        self, outcome: Mapping[int, int], ours: float, theirs: float, has_more: bool = False
    ) -> Verdict:
        ones = [self._names[bit] for bit, value in outcome.items() if value]
        values = ", ".join(f"{self._names[bit]}={value}" for bit, value in outcome.items())
        if len(outcome) > 4 and len(outcome) == len(self._names):
            values = f"with 1 in just {', '.join(ones)}" if ones else "with 0 in every bit"
        more = ", with its outputs and calls of externs," if has_more else ""
        ours, theirs = (each if each > 1e-20 else 0 for each in (ours, theirs))
        return _different(
            f"the outcome {values}{more} has probability {ours:.6g} in the original and "
            f"{theirs:.6g} in the other"
        )


def compare_states(
    original: Circuit,
    other: Circuit,
    final_layout: Sequence[int],
    tolerance: float,
    cancellation: Cancellation,
) -> Verdict | None:
    """The verdict on the states that they make, if they measure only at the end. None for none."""
    with suppress(NotStraightError, UndefinedValueError):
        if _can_be_unrolled((original, other), cancellation):
            pair = [
                defer_measurements(c, range(c.bit_count), cancellation) for c in (original, other)
            ]
            if _share_wires(pair[0], pair[1], final_layout):
                return _compare_states(pair[0], pair[1], tolerance, cancellation)
    return None


def _share_wires(ours: Deferred, theirs: Deferred, final_layout: Sequence[int]) -> bool:
    """Move our gates to their wires, and say whether both measure alike and only at the end."""
    if any(each.width != len(each.wires) for each in (ours, theirs)):
        return False
    for place in (final_layout[qubit] for qubit in ours.wires):
        theirs.wires.setdefault(place, len(theirs.wires))
    wires = {wire: theirs.wires[final_layout[qubit]] for qubit, wire in ours.wires.items()}
    ours.gates = [each._replace(qubits=tuple(wires[w] for w in each.qubits)) for each in ours.gates]
    ours.width = theirs.width = len(theirs.wires)
    is_kept = all(len(each.readouts) == each.measurements for each in (ours, theirs))
    return is_kept and {bit: wires[w] for bit, w in ours.readouts.items()} == theirs.readouts


def _compare_states(
    ours: Deferred, theirs: Deferred, tolerance: float, cancellation: Cancellation
) -> Verdict | None:
    """One circuit and then the inverse of the other must lead back to 0."""
    same = Verdict(Outcome.SAME, "Both circuits make the same state from state 0.")
    if not (ours.has_unknowns or theirs.has_unknowns or tolerance):
        a, b = (stabilizer_state(each.gates, each.width, AGREEMENT / 2) for each in (ours, theirs))
        if a and b:
            is_same = a.canonical_stabilizers() == b.canonical_stabilizers()
            return same if is_same else _different("they make different stabiliser states")
    undoing = [(matrix.conj().T, wires) for matrix, wires in ours.matrices()]
    every = {wire: wire for wire in range(ours.width)}
    gates = [*theirs.matrices(), *reversed(undoing)]
    circuit = blocks_of(gates, ours.width, every, _ROUNDINGS[0], cancellation)
    if (found := _distribution(circuit, cancellation)) is None:
        return None
    leaks = [float(part.probabilities.ravel()[1:].sum()) for part in found.parts]
    most, least = sum(leaks) ** 0.5 + found.error, max(leaks, default=0) ** 0.5 - found.error
    if least > DISAGREEMENT + tolerance / 2:
        return _different(f"simulation finds their states at least {least:.2g} apart")
    if not (ours.is_analytic and theirs.is_analytic):
        return None
    if most > AGREEMENT + tolerance / 2:
        return _too_near_to_tell("states", most)
    return Verdict(Outcome.SAME, "Simulation shows that both make the same state from state 0.")

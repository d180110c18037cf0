"""Letting phases float, and dropping the CX that were there only for them (after Nam et al., 2018).

    cx a, b;  t b;  cx a, b;  cx b, a;      →  cx b, a;  t a;

A phase belongs to a parity, and may stand wherever a qubit holds that parity. A CX or an X is an
*addition* to its target. Two additions become one, or none, if nothing reads the target between
them, their sum is at hand, and each parity that has a phase is still held somewhere.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

from qasmap.circuit import Operation, gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import CX, Operations, X, width_of
from qasmap.passes.optimization.parities import Values
from qasmap.synthesis.rotations import FULL_TURN, PHASES, Angle, angle_of, rotation

_LOOK_BACK = 8


@dataclass(eq=False, slots=True)
class _Addition:
    position: int
    added: int
    result: int
    """The target's value afterwards; 0 once the addition is dropped."""


_Site = tuple[int, int, _Addition | None]
"""Where a phase gate stands, its qubit's value, and the addition that made that value."""


def float_phases(operations: Operations) -> Operations:
    floater = _PhaseFloater(operations)
    floater.drop_additions()
    return floater.with_phases_placed()


class _PhaseFloater:
    def __init__(self, operations: Operations) -> None:
        self._operations, self._width = operations, width_of(operations)
        self._kept: list[Operation | None] = list(operations)
        self._additions: dict[int, _Addition] = {}
        self._sites: defaultdict[int, list[_Site]] = defaultdict(list)
        self._variables: dict[int, int] = {}
        """The position of the first addition to each variable, before which it is held."""
        self._angles: dict[int, Angle] = {}
        self._read()
        self._places = Counter([each.result >> 1 for each in self._additions.values()])
        self._places.update(self._variables.keys())

    def _read(self) -> None:
        values, angles = Values(self._width), self._angles
        latest: list[_Addition | None] = [None] * self._width
        for position, (call, qubits, _) in enumerate(self._operations):
            gate = call.gate
            if gate in PHASES:
                value = values[qubits[0]]
                angle = angle_of(call).negated() if value & 1 else angle_of(call)
                parity = value >> 1
                angles[parity] = angles[parity].plus(angle) if parity in angles else angle
                self._sites[parity].append((position, value, latest[qubits[0]]))
                self._kept[position] = None
            elif gate in CNOTS or gate is gates.X:
                target, added = qubits[-1], 1 if gate is gates.X else values[qubits[0]]
                if latest[target] is None:
                    self._variables[values[target] >> 1] = position
                values[target] ^= added
                addition = _Addition(position, added, values[target])
                latest[target] = self._additions[position] = addition
            else:
                for qubit in values.renew(gate, qubits):
                    latest[qubit] = None
        self._angles = {
            p: angle for p, angle in angles.items() if not angle.is_multiple_of(FULL_TURN)
        }

    def drop_additions(self) -> None:
        values = Values(self._width)
        holders = {value: qubit for qubit, value in enumerate(values)}
        unread: list[list[_Addition]] = [[] for _ in range(self._width)]
        for position, operation in enumerate(self._kept):
            if operation is None:
                continue
            call, qubits, span = operation
            addition = self._additions.get(position)
            if addition is None:
                for qubit in qubits:
                    del holders[values[qubit]]
                    unread[qubit] = []
                values.renew(call.gate, qubits)
                holders.update((values[qubit], qubit) for qubit in qubits)
                continue
            target = qubits[-1]
            run = unread[target]
            del holders[values[target]]
            for back in range(len(run) - 1, max(-1, len(run) - 1 - _LOOK_BACK), -1):
                total = run[back].added ^ addition.added
                if (total < 2 or total in holders) and self._drop(run, back):
                    addition.added = total
                    qubits = (holders[total], target) if total > 1 else (target,)
                    self._kept[position] = Operation(CX if total > 1 else X, qubits, span)
                    break
            values[target] = addition.result
            holders[addition.result] = target
            if not addition.added:
                self._forget(addition)
                continue
            run.append(addition)
            if len(qubits) == 2:
                unread[qubits[0]] = []

    def _drop(self, run: list[_Addition], first: int) -> bool:
        """Take an addition out of a run, unless a phase would be left with nowhere to stand."""
        dropped, places = run[first], self._places
        if places[dropped.result >> 1] == 1 and dropped.result >> 1 in self._angles:
            return False
        later = run[first + 1 :]
        lost = [each.result >> 1 for each in run[first:]]
        gained = [(each.result ^ dropped.added) >> 1 for each in later]
        for parity in lost:
            left = places[parity] + gained.count(parity) - lost.count(parity)
            if left <= 0 and parity in self._angles:
                return False
        for each in later:
            places[each.result >> 1] -= 1
            each.result ^= dropped.added
            places[each.result >> 1] += 1
        self._forget(run.pop(first))
        return True

    def _forget(self, addition: _Addition) -> None:
        self._places[addition.result >> 1] -= 1
        self._kept[addition.position], addition.result = None, 0

    def with_phases_placed(self) -> Operations:
        """The result, with each phase at the first of its gates that still has its parity."""
        makers = {each.result >> 1: each for each in self._additions.values()}
        beside: dict[tuple[int, bool], Operation] = {}
        for parity, angle in self._angles.items():
            sites = self._sites[parity]
            for position, value, maker in sites:
                if maker is None or maker.result == value:
                    self._kept[position] = self._operations[position]
                    if len(sites) > 1:
                        self._kept[position] = self._phase(angle, value, position, position)
                    break
            else:
                if maker := makers.get(parity):
                    position, value = maker.position, maker.result
                else:
                    position, value = self._variables[parity], 0
                beside[position, bool(maker)] = self._phase(angle, value, sites[0][0], position)
        if not beside:
            return [each for each in self._kept if each]
        return [
            each
            for at, operation in enumerate(self._kept)
            for each in (beside.get((at, False)), operation, beside.get((at, True)))
            if each
        ]

    def _phase(self, angle: Angle, value: int, like: int, at: int) -> Operation:
        _, qubits, span = self._operations[at]
        call = rotation(angle.negated() if value & 1 else angle, self._operations[like].gate)
        return Operation(call, qubits[-1:], span)

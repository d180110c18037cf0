"""What a circuit or a gate comes to, counted without writing out definitions or loops."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qasmap.circuit import counts, flow
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.gates import BUILTIN_U
from qasmap.circuit.layers import Loop, Stretch
from qasmap.circuit.operation import Gate, Instruction, Kind
from qasmap.circuit.parameter import Term, UndefinedValueError, Variable, substitute

# Arguments can differ in every copy of a nested definition, so a large one gets only so many bills.
_LARGE = 100
_MOST_VARIANTS = 64
_FINEST_ANGLE = math.pi / 2**10
_UNKNOWN = Variable("")
_UNCERTAIN = (flow.IF, flow.CASE, flow.BREAK, flow.CONTINUE, flow.END)


@dataclass(frozen=True)
class Resources:
    """`docs/exporting.md` says how each figure is counted."""

    qubits: int
    gates: int
    two_qubit_gates: int
    t_count: int
    depth: int
    two_qubit_depth: int
    t_depth: int
    operations: dict[str, int]


class _Bill(NamedTuple):
    """What one run of something adds to each figure."""

    operations: Counter[str]
    totals: tuple[int, ...] = (0, 0, 0)
    """Gates, two-qubit gates and T gates."""
    lengths: tuple[int | Stretch, ...] = (0, 0, 0)
    """The layers of each."""


_Row = tuple[_Bill, Sequence[int]]


class Accountant:
    """Remembers each definition's bill, so that it is worked out once."""

    def __init__(self) -> None:
        self._bills: dict[tuple[Gate, tuple[Term, ...]], _Bill] = {}
        self._variants: Counter[Gate] = Counter()
        self.has_lost_angles = False
        """Some arguments were not followed, so T gates may have been missed."""

    def of_gate(self, gate: Gate) -> Resources:
        bill = self._bill(gate, [_UNKNOWN] * len(gate.parameters))
        return _resources(len(gate.qubits), bill)

    def of_circuit(self, circuit: Circuit) -> Resources:
        bills = [
            self._bill(each.gate, [parameter.value for parameter in each.parameters])
            for each in circuit.instructions
        ]
        is_flat = all(isinstance(length, int) for bill in bills for length in bill.lengths)
        if is_flat and not circuit.where(lambda each: each.gate is flow.FOR).any():
            return _resources(circuit.qubit_count, _flat_total(circuit, bills))
        return _resources(circuit.qubit_count, _total_with_loops(circuit, bills))

    def _bill(self, gate: Gate, values: Iterable[Term]) -> _Bill:
        key = gate, tuple(each if _may_give_t(each) else _UNKNOWN for each in values)
        if key not in self._bills and self._variants[gate] > _MOST_VARIANTS and gate.size > _LARGE:
            key, self.has_lost_angles = (gate, (_UNKNOWN,) * len(key[1])), True
        if key not in self._bills:
            self._variants[gate] += 1
            self._bills[key] = self._new_bill(*key)
        return self._bills[key]

    def _new_bill(self, gate: Gate, values: tuple[Term, ...]) -> _Bill:
        name = Counter({gate.name: 1})
        if gate.kind is Kind.CLASSICAL:
            return _Bill(Counter())
        if gate.kind is not Kind.UNITARY:
            return _Bill(name, lengths=(int(gate.kind is not Kind.BARRIER), 0, 0))
        is_pair = int(len(gate.qubits) == 2)
        if gate.body is None:
            totals = (1, is_pair, _t_gates(*values) if gate is BUILTIN_U else 0)
            return _Bill(name, totals, totals)
        known = dict(zip(gate.parameters, values, strict=True))
        rows = []
        for call, qubits, _ in gate.body:
            arguments = [_bound(each.value, known) for each in call.parameters]
            rows.append((self._bill(call.gate, arguments), qubits))
        inside = _sequence(len(gate.qubits), rows)
        if not _is_standard(gate):
            return inside
        pairs, ts = (1 if is_pair else inside.totals[1]), inside.totals[2]
        pair_layers = inside.lengths[1] if len(gate.qubits) > 2 else pairs
        # A gate with no T still passes on the T depth, from each of its qubits to the others.
        t_layers = inside.lengths[2] if ts and len(gate.qubits) > 1 else ts
        return _Bill(name, (1, pairs, ts), (1, pair_layers, t_layers))


def is_exact(circuit: Circuit) -> bool:
    """Every run does just what is counted."""

    def depends_on_the_run(each: Instruction) -> bool:
        is_conditioned = bool(each.condition and each.condition.text)
        return is_conditioned or each.gate in _UNCERTAIN or flow.trip_count(each) is None

    return not circuit.where(depends_on_the_run).any()


def _is_standard(gate: Gate) -> bool:
    return _is_standard(gate.modifier.base) if gate.modifier else gate.matrix is not None


def _is_multiple(angle: float, unit: float) -> bool:
    return math.isfinite(angle) and abs(math.remainder(angle, unit)) < 1e-9


def _may_give_t(value: Term) -> bool:
    """Other angles all count alike, and so share one bill."""
    return isinstance(value, float) and _is_multiple(value, _FINEST_ANGLE)


def _bound(term: Term, known: dict[str, Term]) -> Term:
    try:
        return substitute(term, known)
    except UndefinedValueError:
        return _UNKNOWN


def _t_gates(theta: Term, phi: Term, lam: Term) -> int:
    """The Euler angles that are odd multiples of π/4."""
    angles = [each for each in (theta, phi, lam) if isinstance(each, float)]
    if len(angles) == 3 and _is_multiple(angles[0], math.pi):
        angles = [angles[1] + math.cos(angles[0]) * angles[2]]
    return sum(_is_multiple(angle - math.pi / 4, math.pi / 2) for angle in angles)


def _summed(uses: Iterable[tuple[_Bill, int]]) -> _Bill:
    operations: Counter[str] = Counter()
    totals = [0, 0, 0]
    for bill, times in uses:
        for name, count in bill.operations.items():
            operations[name] += count * times
        totals = [total + each * times for total, each in zip(totals, bill.totals, strict=True)]
    return _Bill(operations, tuple(totals))


def _sequence(width: int, rows: Sequence[_Row]) -> _Bill:
    distinct = {id(bill): bill for bill, _ in rows}
    uses = Counter(id(bill) for bill, _ in rows)
    lengths = tuple(
        Stretch(width, [(bill.lengths[figure], qubits) for bill, qubits in rows])
        for figure in range(3)
    )
    return _summed((distinct[key], times) for key, times in uses.items())._replace(lengths=lengths)


def _flat_total(circuit: Circuit, bills: Sequence[_Bill]) -> _Bill:
    """The compiled way, for a long list of plain gates."""
    uses = np.bincount(circuit.codes, minlength=len(bills)).tolist()
    layers = np.array([bill.lengths for bill in bills], np.int32).reshape(-1, 3)
    depths = tuple(counts.depth(circuit, column[circuit.codes]) for column in layers.T)
    return _summed(zip(bills, uses, strict=True))._replace(lengths=depths)


def _total_with_loops(circuit: Circuit, bills: Sequence[_Bill]) -> _Bill:
    rows: list[_Row] = []
    unclosed: list[tuple[int, int | None]] = []
    for code, (instruction, qubits, _) in zip(circuit.codes.tolist(), circuit, strict=True):
        if instruction.gate in flow.OPENERS:
            unclosed.append((len(rows), flow.trip_count(instruction)))
        elif instruction.gate is flow.CLOSE:
            start, trips = unclosed.pop()
            if trips is not None and trips != 1:
                rows[start:] = [_loop(rows[start:], trips)]
        elif qubits:
            rows.append((bills[code], qubits))
    return _sequence(circuit.qubit_count, rows)


def _loop(rows: Sequence[_Row], trips: int) -> _Row:
    used = sorted({qubit for _, qubits in rows for qubit in qubits})
    place = {qubit: number for number, qubit in enumerate(used)}
    body = _sequence(len(used), [(bill, [place[q] for q in qubits]) for bill, qubits in rows])
    lengths = tuple(Loop(each, trips) for each in body.lengths if isinstance(each, Stretch))
    return _summed([(body, trips)])._replace(lengths=lengths), used


def _resources(qubits: int, bill: _Bill) -> Resources:
    gates, pairs, ts = bill.totals
    depth, pair_depth, t_depth = (
        length.depth() if isinstance(length, Stretch) else length for length in bill.lengths
    )
    operations = {name: count for name, count in bill.operations.most_common() if count}
    return Resources(qubits, gates, pairs, ts, depth, pair_depth, t_depth, operations)

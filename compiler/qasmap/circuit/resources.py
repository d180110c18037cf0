"""What a circuit or a gate comes to, counted without writing out definitions or loops."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qasmap.circuit import flow
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.counts import depth as longest_path
from qasmap.circuit.gates import BUILTIN_U
from qasmap.circuit.layers import Loop, Subcircuit
from qasmap.circuit.operation import Gate, Instruction, Kind
from qasmap.circuit.parameter import Term, UndefinedValueError, Variable, substitute

# Arguments can differ in each copy of a nested definition, so a large one is counted only so often.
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


class _Counts(NamedTuple):
    """What one run of something adds to each figure."""

    operations: Counter[str]
    totals: tuple[int, ...] = (0, 0, 0)
    """Gates, two-qubit gates and T gates."""
    lengths: tuple[int | Subcircuit, ...] = (0, 0, 0)
    """The layers of each."""


_Row = tuple[_Counts, Sequence[int]]


class ResourceCounter:
    """Counts the resources of gates and circuits, and each definition only once."""

    def __init__(self) -> None:
        self._known: dict[tuple[Gate, tuple[Term, ...]], _Counts] = {}
        self._variants: Counter[Gate] = Counter()
        self.has_lost_angles = False
        """Some arguments were not followed, so T gates may have been missed."""

    def of_gate(self, gate: Gate) -> Resources:
        counts = self._counts(gate, [_UNKNOWN] * len(gate.parameters))
        return _resources(len(gate.qubits), counts)

    def of_circuit(self, circuit: Circuit) -> Resources:
        all_counts = [
            self._counts(each.gate, [parameter.value for parameter in each.parameters])
            for each in circuit.instructions
        ]
        is_flat = all(isinstance(length, int) for counts in all_counts for length in counts.lengths)
        if is_flat and not circuit.where(lambda each: each.gate is flow.FOR).any():
            return _resources(circuit.qubit_count, _flat_total(circuit, all_counts))
        return _resources(circuit.qubit_count, _total_with_loops(circuit, all_counts))

    def _counts(self, gate: Gate, values: Iterable[Term]) -> _Counts:
        key = gate, tuple(each if _may_give_t(each) else _UNKNOWN for each in values)
        if key not in self._known and self._variants[gate] > _MOST_VARIANTS and gate.size > _LARGE:
            key, self.has_lost_angles = (gate, (_UNKNOWN,) * len(key[1])), True
        if key not in self._known:
            self._variants[gate] += 1
            self._known[key] = self._count(*key)
        return self._known[key]

    def _count(self, gate: Gate, values: tuple[Term, ...]) -> _Counts:
        name = Counter({gate.name: 1})
        if gate.kind is Kind.CLASSICAL:
            return _Counts(Counter())
        if gate.kind is not Kind.UNITARY:
            return _Counts(name, lengths=(int(gate.kind is not Kind.BARRIER), 0, 0))
        is_pair = int(len(gate.qubits) == 2)
        if gate.body is None:
            totals = (1, is_pair, _t_gates(*values) if gate is BUILTIN_U else 0)
            return _Counts(name, totals, totals)
        known = dict(zip(gate.parameters, values, strict=True))
        rows = []
        for call, qubits, _ in gate.body:
            arguments = [_bind(each.value, known) for each in call.parameters]
            rows.append((self._counts(call.gate, arguments), qubits))
        inside = _sequence(len(gate.qubits), rows)
        if not _is_standard(gate):
            return inside
        pairs, ts = (1 if is_pair else inside.totals[1]), inside.totals[2]
        pair_layers = inside.lengths[1] if len(gate.qubits) > 2 else pairs
        # A gate with no T still passes on the T depth, from each of its qubits to the others.
        t_layers = inside.lengths[2] if ts and len(gate.qubits) > 1 else ts
        return _Counts(name, (1, pairs, ts), (1, pair_layers, t_layers))


def is_exact(circuit: Circuit) -> bool:
    """Whether every run does exactly what is counted."""

    def depends_on_the_run(each: Instruction) -> bool:
        is_conditioned = bool(each.condition and each.condition.text)
        return is_conditioned or each.gate in _UNCERTAIN or flow.trip_count(each) is None

    return not circuit.where(depends_on_the_run).any()


def _is_standard(gate: Gate) -> bool:
    return _is_standard(gate.modifier.base) if gate.modifier else gate.matrix is not None


def _is_multiple(angle: float, unit: float) -> bool:
    return math.isfinite(angle) and abs(math.remainder(angle, unit)) < 1e-9


def _may_give_t(value: Term) -> bool:
    """Whether the angle may come to a T gate in a body. All other angles count alike."""
    return isinstance(value, float) and _is_multiple(value, _FINEST_ANGLE)


def _bind(term: Term, known: dict[str, Term]) -> Term:
    try:
        return substitute(term, known)
    except UndefinedValueError:
        return _UNKNOWN


def _t_gates(theta: Term, phi: Term, lam: Term) -> int:
    """How many of the Euler angles are odd multiples of π/4."""
    angles = [each for each in (theta, phi, lam) if isinstance(each, float)]
    if len(angles) == 3 and _is_multiple(angles[0], math.pi):
        angles = [angles[1] + math.cos(angles[0]) * angles[2]]
    return sum(_is_multiple(angle - math.pi / 4, math.pi / 2) for angle in angles)


def _sum(uses: Iterable[tuple[_Counts, int]]) -> _Counts:
    operations: Counter[str] = Counter()
    totals = [0, 0, 0]
    for counts, times in uses:
        for name, count in counts.operations.items():
            operations[name] += count * times
        totals = [total + each * times for total, each in zip(totals, counts.totals, strict=True)]
    return _Counts(operations, tuple(totals))


def _sequence(width: int, rows: Sequence[_Row]) -> _Counts:
    distinct = {id(counts): counts for counts, _ in rows}
    uses = Counter(id(counts) for counts, _ in rows)
    lengths = tuple(
        Subcircuit(width, [(counts.lengths[figure], qubits) for counts, qubits in rows])
        for figure in range(3)
    )
    return _sum((distinct[key], times) for key, times in uses.items())._replace(lengths=lengths)


def _flat_total(circuit: Circuit, all_counts: Sequence[_Counts]) -> _Counts:
    """The counts of a list of plain gates, with its depths from the compiled kernel."""
    uses = np.bincount(circuit.codes, minlength=len(all_counts)).tolist()
    layers = np.array([counts.lengths for counts in all_counts], np.int32).reshape(-1, 3)
    depths = tuple(longest_path(circuit, column[circuit.codes]) for column in layers.T)
    return _sum(zip(all_counts, uses, strict=True))._replace(lengths=depths)


def _total_with_loops(circuit: Circuit, all_counts: Sequence[_Counts]) -> _Counts:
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
            rows.append((all_counts[code], qubits))
    return _sequence(circuit.qubit_count, rows)


def _loop(rows: Sequence[_Row], trips: int) -> _Row:
    used = sorted({qubit for _, qubits in rows for qubit in qubits})
    place = {qubit: number for number, qubit in enumerate(used)}
    body = _sequence(len(used), [(counts, [place[q] for q in qubits]) for counts, qubits in rows])
    lengths = tuple(Loop(each, trips) for each in body.lengths if isinstance(each, Subcircuit))
    return _sum([(body, trips)])._replace(lengths=lengths), used


def _resources(qubits: int, counts: _Counts) -> Resources:
    gates, pairs, ts = counts.totals
    depth, pair_depth, t_depth = (
        length.depth() if isinstance(length, Subcircuit) else length for length in counts.lengths
    )
    operations = {name: count for name, count in counts.operations.most_common() if count}
    return Resources(qubits, gates, pairs, ts, depth, pair_depth, t_depth, operations)

"""Running a gate's body with a symbolic bit on each of its controls and ancillas.

Such a qubit must be in a basis state whenever it controls a gate, and at the end. The values that
the bits start with fall into a few cases, and in each the other qubits get one product of factors.
"""

import cmath
import math
import operator
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import islice

from qasmap.circuit import Gate
from qasmap.circuit.parameter import Term
from qasmap.verify.decision_diagrams import FALSE, TRUE, Diagrams, TooComplexError
from qasmap.verify.factors import Controls, Entries, Factor, decompose, matrix_of, repeat

_TURN = 2**48
"""Phases are whole numbers of these parts of a turn, so that opposite ones cancel exactly."""
_FIRST_FLAG = _TURN << 32
"""A case is a number: its phase, and from this bit up a flag for each condition that holds."""
_NOISE_PER_FACTOR = 2e-14
_NOISE_IN_A_ZERO = 1e-11
_MOST_CASES = 4096
_MOST_BRANCHES = 64
_MOST_FLAGS_IN_A_LEMMA = 10
_MOST_MATRICES = 20_000
_GRID = 1e-13
_IDENTITY = (1, 0, 0, 1)


class NotClassicalError(Exception):
    """A symbolic bit is put in superposition, or is not given back as it was."""


class SymbolicRun:
    """`classical` are the qubits that hold symbolic bits. Those in `known` start with a value."""

    def __init__(self, classical: Collection[int], known: Mapping[int, bool] = {}) -> None:
        self.diagrams = Diagrams()
        self.variables: list[int] = []
        """The qubit of each variable. The order of first use keeps a ladder's diagrams small."""
        self._classical = set(classical)
        self._initial = {qubit: TRUE if value else FALSE for qubit, value in known.items()}
        self._bits = dict(self._initial)
        self._pending: dict[int, list[tuple[int, Entries]]] = {}
        """For each bit that is in superposition, the gates since then, with their conditions."""
        self._phases: Counter[int] = Counter()
        self.flags: dict[int, int] = {}
        """The bit, in the number of a case, of each condition that a factor has."""
        self._factors: list[tuple[int, Factor]] = []

    def run(self, factors: Iterable[Factor], all_powers: bool) -> None:
        """Apply the factors, which must leave every bit as it was."""
        pending = list(factors)[::-1]
        while pending:
            factor = pending.pop()
            if factor.qubits and self._classical.isdisjoint(factor.qubits):
                condition, rest = self._split(factor.controls)
                self._factors.append((self._flag(condition), factor._replace(controls=rest)))
            elif len(factor.qubits) > 1 or matrix_of(factor) is None:
                parts = _branches(factor) or decompose(factor, all_powers)
                if parts is None:
                    raise NotClassicalError
                pending += reversed(parts)
            else:
                self._apply_to_bit(factor)
        for qubit in list(self._pending):
            self._bit(qubit)
        if self._bits != self._initial:
            raise NotClassicalError

    def flag_for(self, controls: Controls) -> int:
        """The bit that is set in the cases where those of the controls that are bits hold."""
        return self._flag(self._split(controls)[0])

    def cases(self) -> tuple[int, dict[int, tuple[complex, list[Factor]]]]:
        """The function from the first values to a case, and each case's phase and factors."""
        diagrams, half = self.diagrams, _TURN // 2
        phases = {each: (phase + half) % _TURN - half for each, phase in self._phases.items()}
        phase = diagrams.combine(
            operator.mod, diagrams.weighted_sum(phases), diagrams.constant(_TURN)
        )
        selector = diagrams.combine(operator.add, phase, diagrams.weighted_sum(self.flags))
        cases = list(islice(self.diagrams.values(selector), _MOST_CASES))
        if len(cases) == _MOST_CASES:
            raise TooComplexError
        return selector, {
            case: (
                cmath.rect(1, case % _TURN / _TURN * math.tau),
                [factor for flag, factor in self._factors if case & flag],
            )
            for case in cases
        }

    def _apply_to_bit(self, factor: Factor) -> None:
        """Apply a phase, or a gate on one bit."""
        condition, rest = self._split(factor.controls)
        entries = _entries(factor)
        if rest and not factor.qubits:
            # A phase that depends on another qubit is a gate on that qubit.
            qubit, value = max(rest)
            diagonal = (1, 0, 0, entries[0]) if value else (entries[0], 0, 0, 1)
            gate = Factor(diagonal, (), (qubit,), rest - {(qubit, value)})
            self._factors.append((self._flag(condition), gate))
            return
        if not factor.qubits:
            self._add_phase(condition, entries[0])
            return
        if rest:
            raise NotClassicalError
        (qubit,) = factor.qubits
        if qubit in self._pending or not _is_permutation(entries):
            self._pending.setdefault(qubit, []).append((condition, entries))
        else:
            self._permute(qubit, condition, entries)

    def _permute(self, qubit: int, condition: int, entries: Entries) -> None:
        """Apply a gate that either keeps or flips the bit."""
        bit, diagrams, flips = self._bit(qubit), self.diagrams, abs(entries[0]) < 0.5
        from_zero, from_one = (entries[2], entries[1]) if flips else (entries[0], entries[3])
        self._add_phase(diagrams.conjunction([condition, diagrams.negation(bit)]), from_zero)
        self._add_phase(diagrams.conjunction([condition, bit]), from_one)
        if flips:
            self._bits[qubit] = diagrams.combine(operator.xor, bit, condition)

    def _resolve(self, qubit: int) -> None:
        """Multiply a bit's pending gates, which in every case must keep it or flip it."""
        matrices: list[Entries] = [_IDENTITY]
        numbers: dict[tuple[int, ...], int] = {_grid_point(_IDENTITY): 0}

        def number_after(entries: Entries, number: int, holds: int) -> int:
            product = _times(entries, matrices[number]) if holds else matrices[number]
            if (number := numbers.setdefault(_grid_point(product), len(matrices))) == len(matrices):
                matrices.append(product)
            if len(matrices) > _MOST_MATRICES:
                raise TooComplexError
            return number

        chosen = FALSE
        for condition, entries in _smallest_first(self._pending.pop(qubit)):
            chosen = self.diagrams.combine(partial(number_after, entries), chosen, condition)
        for number in list(self.diagrams.values(chosen)):
            if not _is_permutation(matrices[number]):
                raise NotClassicalError
            where = self.diagrams.combine(operator.eq, chosen, self.diagrams.constant(number))
            self._permute(qubit, where, matrices[number])

    def _add_phase(self, condition: int, phase: complex) -> None:
        self._phases[condition] += round(cmath.phase(phase) / math.tau * _TURN)

    def _split(self, controls: Controls) -> tuple[int, Controls]:
        """The condition that the controls put on the bits, and the controls on other qubits."""
        on_bits = sorted(each for each in controls if each[0] in self._classical)
        bits = ((self._bit(qubit), value) for qubit, value in on_bits)
        tests = [bit if value else self.diagrams.negation(bit) for bit, value in bits]
        return self.diagrams.conjunction(tests), controls.difference(on_bits)

    def _bit(self, qubit: int) -> int:
        if qubit in self._pending:
            self._resolve(qubit)
        if qubit not in self._bits:
            self._bits[qubit] = self._initial[qubit] = self.diagrams.variable(len(self.variables))
            self.variables.append(qubit)
        return self._bits[qubit]

    def _flag(self, condition: int) -> int:
        return self.flags.setdefault(condition, _FIRST_FLAG << len(self.flags))


def _branches(factor: Factor) -> list[Factor] | None:
    """The factor as controlled gates on one qubit, if its gate is a choice among a few of those."""
    gate, values, qubits, controls, exponents, _ = factor
    lemma = None if exponents or not isinstance(gate, Gate) else _multiplexer(gate, values)
    if lemma is None:
        return None
    branches = [
        each._replace(
            qubits=(qubits[each.qubits[0]],),
            controls=controls | {(qubits[qubit], value) for qubit, value in each.controls},
        )
        for each in lemma
    ]
    return repeat(branches or [Factor((1,))], factor)


@lru_cache(maxsize=4096)
def _multiplexer(gate: Gate, values: tuple[Term, ...]) -> list[Factor] | None:
    """The matrix that the gate applies to its last operand, for each value of its other qubits.

    None if it does anything else. This is the lemma that lets a body be read at any width.
    """
    qubits, target = tuple(range(len(gate.qubits))), len(gate.operands) - 1
    body = decompose(Factor(gate, values, qubits), all_powers=False)
    if body is None:
        return None
    run = SymbolicRun(set(qubits) - {target})
    try:
        run.run(body, all_powers=False)
        if len(run.flags) > _MOST_FLAGS_IN_A_LEMMA:
            return None
        selector, cases = run.cases()
        matrices: list[Entries] = [_IDENTITY]
        number = partial(_number_among, matrices, _NOISE_PER_FACTOR * (len(body) + 8))
        numbers = {case: number(_product(*each)) for case, each in cases.items()}
    except (NotClassicalError, TooComplexError):
        return None
    chosen = run.diagrams.combine(lambda case, _: numbers[case], selector, FALSE)
    branches = [
        Factor(matrices[index], (), (target,), frozenset(_on_qubits(run, assignment)))
        for assignment, index in islice(run.diagrams.support(chosen), _MOST_BRANCHES)
    ]
    return branches if len(branches) < _MOST_BRANCHES else None


def _on_qubits(run: SymbolicRun, assignment: dict[int, bool]) -> Iterator[tuple[int, bool]]:
    return ((run.variables[variable], value) for variable, value in assignment.items())


def _number_among(known: list[Entries], noise: float, entries: Entries) -> int:
    """The position of a matrix that differs from `entries` only by noise. A new one is added."""
    for number, other in enumerate(known):
        if max(map(abs, map(operator.sub, entries, other))) < noise:
            return number
    known.append(entries)
    return len(known) - 1


def _product(phase: complex, factors: Iterable[Factor]) -> Entries:
    """The product of factors that are all on one qubit."""
    product: Entries = phase, 0j, 0j, phase
    for factor in factors:
        product = _times(_entries(factor), product)
    return product


def _times(left: Entries, right: Entries) -> Entries:
    (e, f, g, h), (a, b, c, d) = left, right
    return e * a + f * c, e * b + f * d, g * a + h * c, g * b + h * d


def _is_permutation(entries: Entries) -> bool:
    return min(abs(entries[0]), abs(entries[1])) < _NOISE_IN_A_ZERO


def _grid_point(entries: Entries) -> tuple[int, ...]:
    return tuple(round(part / _GRID) for each in entries for part in (each.real, each.imag))


def _smallest_first(gates: list[tuple[int, Entries]]) -> Iterator[tuple[int, Entries]]:
    """The gates, with each run of rotations about one axis in the order of their angles.

    Opposite rotations then meet, and the product takes few values on the way.
    """

    def size(gate: tuple[int, Entries]) -> float:
        a, b, c, d = gate[1]
        return abs(a - d) + abs(b) + abs(c)

    run: list[tuple[int, Entries]] = []
    for gate in gates:
        largest = max(run, key=size, default=gate)
        both_ways = _times(gate[1], largest[1]), _times(largest[1], gate[1])
        if max(map(abs, map(operator.sub, *both_ways))) > _NOISE_PER_FACTOR * size(largest):
            yield from sorted(run, key=size)
            run = []
        run.append(gate)
    yield from sorted(run, key=size)


@lru_cache(maxsize=1024)
def _entries(factor: Factor) -> Entries:
    matrix = matrix_of(factor)
    if matrix is None:
        raise NotClassicalError
    return tuple(matrix.ravel().tolist())

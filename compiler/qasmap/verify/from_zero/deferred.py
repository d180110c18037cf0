"""A circuit without control flow as plain gates, with each bit read from a wire at the end."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import cast

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, Instruction, Kind, Matrix, Operation, Parameter
from qasmap.circuit.classical import Load, UnknownValueError
from qasmap.circuit.gates import BUILTIN_CX, DELAY
from qasmap.circuit.parameter import Apply, Term, UndefinedValueError, Variable
from qasmap.circuit.unitary import unitary
from qasmap.verify.angles import bits_behind, sample
from qasmap.verify.statements import is_inert
from qasmap.verify.unrolling import inner_calls

_ANALYTIC = ("+", "-", "*", "/", "negate", "sin", "cos", "exp")
_LONGEST_MULTIPLIED = 256

MatrixGate = tuple[Matrix, tuple[int, ...]]


class NotStraightError(Exception):
    """It has control flow, a condition, a classical statement or an opaque gate."""


@dataclass
class Deferred:
    """Every wire starts in 0. A reset takes a new one, and so does a copy of a measured qubit."""

    gates: list[Operation] = field(default_factory=list)
    """With an arbitrary value for each unknown."""
    readouts: dict[int, int] = field(default_factory=dict)
    """The wire of each bit."""
    wires: dict[int, int] = field(default_factory=dict)
    """The wire of each qubit at the end."""
    width: int = 0
    measurements: int = 0
    has_unknowns: bool = False
    is_analytic: bool = True
    """Whether what holds for one arbitrary value of each unknown holds for all."""

    def matrices(self) -> Iterator[MatrixGate]:
        """On one wire or two, the first being the lowest bit."""
        for call, wires, _ in self.gates:
            yield from _matrices(call.gate, tuple(each.value for each in call.parameters), wires)


def defer_measurements(
    circuit: Circuit, bits: Sequence[int], cancellation: Cancellation
) -> Deferred:
    """`bits` gives each of the circuit's bits a number. Raises `NotStraightError`."""
    result, fresh = Deferred(), count()
    wires: defaultdict[int, int] = defaultdict(fresh.__next__)
    measured: dict[int, int | None] = {}
    calls: dict[int, Instruction] = {}
    for call, qubits, _ in circuit:
        cancellation.check()
        kind = call.gate.kind
        if kind is Kind.BARRIER or call.gate is DELAY or is_inert(call):
            continue
        if call.condition or call.statement or kind in (Kind.CLASSICAL, Kind.DIRECTIVE):
            raise NotStraightError
        if kind is Kind.RESET:
            wires.pop(qubits[0], None)
            continue
        on = tuple(wires[qubit] for qubit in qubits)
        for wire in measured.keys() & on:
            result.gates.append(BUILTIN_CX.on(wire, copy := next(fresh)))
            if (bit := measured.pop(wire)) is not None and result.readouts[bit] == wire:
                result.readouts[bit] = copy
        if kind is Kind.MEASURE:
            result.measurements += 1
            measured[on[0]] = bit = bits[call.bits[0]] if call.bits else None
            result.readouts |= {} if bit is None else {bit: on[0]}
        elif on:
            if id(call) not in calls:
                calls[id(call)] = _with_numbers(call, result)
            result.gates.append(calls[id(call)].on(*on))
    result.wires, result.width = dict(wires), next(fresh)
    return result


def _with_numbers(call: Instruction, circuit: Deferred) -> Instruction:
    unknowns = [each.value for each in call.parameters if not isinstance(each.value, float)]
    if not unknowns:
        return call
    if bits_behind(*unknowns):
        raise NotStraightError
    circuit.has_unknowns = True
    circuit.is_analytic &= all(map(_is_analytic, unknowns))
    try:
        return call.gate(*(Parameter.number(sample(each.value)) for each in call.parameters))
    except (UnknownValueError, UndefinedValueError, ValueError, TypeError):
        raise NotStraightError from None


def _is_analytic(term: Term) -> bool:
    if isinstance(term, Apply):
        return term.function in _ANALYTIC and all(map(_is_analytic, term.operands))
    if isinstance(term, Variable) and (value := term.expression):
        return isinstance(value, Load) and value.type.kind in ("float", "angle")
    return True


def _matrices(gate: Gate, values: tuple[Term, ...], wires: Sequence[int]) -> Iterator[MatrixGate]:
    if gate.kind is Kind.BARRIER or not wires:
        return
    if len(wires) <= 2 and gate.size <= _LONGEST_MULTIPLIED:
        if (matrix := unitary(gate, values)) is None:
            raise NotStraightError
        yield matrix, tuple(wires)
    elif gate.body is None:
        raise NotStraightError
    else:
        for inner, arguments, operands in inner_calls(gate, values, wires):
            yield from _matrices(inner, tuple(cast("list[Term]", arguments)), operands)

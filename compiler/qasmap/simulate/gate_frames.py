"""A call of a gate that the program defines, taken through its body a statement at a time.

Under modifiers, each gate of the body gets the controls, `inv` takes the statements in reverse,
and a whole power repeats them.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from qasmap.circuit import Gate, Instruction, Kind, Operation
from qasmap.circuit.gates import GPHASE
from qasmap.circuit.parameter import Term, substitute
from qasmap.semantics.stops import Stop
from qasmap.synthesis.modifiers import controlled, inverted

_MOST_REPEATS = 64
"""A higher power is one step, which its matrix makes quick."""

GateStops = Mapping[Gate, Sequence[tuple[int, Stop]]]
_Statement = tuple[Stop, tuple[Operation, ...]]


class Call(NamedTuple):
    gate: Gate
    arguments: tuple[Term, ...]
    qubits: tuple[int, ...]


class Modifiers(NamedTuple):
    """All those on a call and on the calls around it."""

    controls: tuple[int, ...] = ()
    negative_controls: tuple[int, ...] = ()
    is_inverted: bool = False
    repeats: int = 1

    def modify(self, call: Call) -> Call:
        """The call with the controls and the inversion."""
        gate, arguments, qubits = call
        if self.is_inverted:
            gate = inverted(Instruction(gate)).gate
        for controls, negated in (self.negative_controls, True), (self.controls, False):
            if controls:
                gate = controlled(Instruction(gate), len(controls), negated=negated).gate
                qubits = (*controls, *qubits)
        return Call(gate, arguments, qubits)


UNMODIFIED = Modifiers()


class GateFrame(NamedTuple):
    name: str
    """With the call's own modifiers."""
    arguments: Mapping[str, Term]
    qubits: tuple[int, ...]
    modifiers: Modifiers
    phase: Call
    """The body's global phase, which applies on entry."""
    caller: Stop
    script: tuple[Stop | Operation, ...]
    done: int = 0
    stop: Stop | None = None
    """The last of the script's that is done."""

    def bind(self, inner: Operation) -> Call:
        """An operation of the body, for this call's arguments and qubits."""
        parameters = inner.instruction.parameters
        values = tuple(substitute(each.value, self.arguments) for each in parameters)
        return Call(inner.gate, values, tuple(self.qubits[each] for each in inner.qubits))


def enter(call: Call, outer: Modifiers, caller: Stop, stops: GateStops) -> GateFrame | None:
    """None if the call is one step."""
    gate, values, qubits = call
    controls, negative_controls, power = outer.controls, outer.negative_controls, 1
    while modifier := gate.modifier:
        own, qubits = qubits[: modifier.controls], qubits[modifier.controls :]
        if modifier.word == "pow":
            exponent, values = values[0], values[1:]
            if not (isinstance(exponent, float) and exponent.is_integer()):
                return None
            power *= int(exponent)
        elif modifier.word == "inv":
            power = -power
        elif modifier.word.startswith("neg"):
            negative_controls += own
        else:
            controls += own
        gate = modifier.base
    repeats = outer.repeats * abs(power)
    if gate not in stops or not 0 < repeats <= _MOST_REPEATS:
        return None
    modifiers = Modifiers(controls, negative_controls, outer.is_inverted != (power < 0), repeats)
    arguments = dict(zip(gate.parameters, values, strict=True))
    angle = substitute(gate.phase.value, arguments)
    assert isinstance(angle, float)
    phase = Call(GPHASE, (angle * abs(power) * (-1 if modifiers.is_inverted else 1),), ())
    phase = modifiers._replace(is_inverted=False).modify(phase)
    script = _script(gate, tuple(stops[gate]), modifiers != UNMODIFIED, modifiers.is_inverted)
    return GateFrame(
        call.gate.name, arguments, qubits, modifiers, phase, caller, script * abs(power)
    )


@lru_cache(maxsize=256)
def _script(
    gate: Gate, stops: tuple[tuple[int, Stop], ...], is_modified: bool, is_inverted: bool
) -> tuple[Stop | Operation, ...]:
    """An assertion speaks of the gate as it is defined, so a modified one has none."""
    kept = [each for each in stops if not (is_modified and each[1].is_assertion)]
    body, bounds = gate.body or (), pairwise([0, *(start for start, _ in kept[1:]), None])
    statements = [(stop, body[slice(*each)]) for (_, stop), each in zip(kept, bounds, strict=False)]
    script: list[Stop | Operation] = []
    for stop, operations in _in_reverse(statements) if is_inverted else statements:
        script.append(stop)
        script += (each for each in operations if each.gate.kind is Kind.UNITARY)
    return tuple(script)


def _in_reverse(statements: list[_Statement]) -> Iterator[_Statement]:
    """A loop's first line still comes before its body."""
    depth = min((stop.depth for stop, _ in statements), default=0)
    starts = [number for number, (stop, _) in enumerate(statements) if stop.depth == depth]
    for start, end in reversed([*pairwise([*starts, None])]):
        (stop, operations), *inner = statements[start:end]
        yield stop, operations[::-1]
        yield from _in_reverse(inner)

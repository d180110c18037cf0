"""Measurements that reach a register through variables, as a subroutine's result does.

{ bit b; h q; measure q -> b; h q; c[0] = b; }      →      { bit b; h q; measure q -> c[0]; h q; }
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from qasmap.circuit import Kind, Operation, flow
from qasmap.circuit.classical import BIT, Compute, Constant, Load


class Forwarded(NamedTuple):
    bit: int
    """The circuit's bit that the result ends in."""
    copies: list[int]
    """The numbers of the stores that take it there."""
    variables: set[Hashable]
    """The keys of the variables that hold it on the way."""


def forwarded_results(
    operations: Sequence[Operation], blocks: Mapping[int, flow.Block]
) -> dict[int, Forwarded]:
    """By its number, each measurement that may as well write the bit that it is copied to."""
    braces = {
        marker
        for number, block in blocks.items()
        if operations[number].gate is flow.SCOPE
        for marker in block.markers
    }
    found = {}
    start, copies, variables = None, list[int](), set[Hashable]()
    for number, (call, _, _) in enumerate(operations):
        target, value = (
            (call.statement.target, call.statement.value) if call.statement else (None, None)
        )
        is_variable = isinstance(target, Load) and target.type == BIT and not target.bits
        is_copy = call.gate is flow.STORE and isinstance(value, Load) and value.key in variables
        if call.condition:
            start = None
        elif call.gate.kind is Kind.MEASURE and isinstance(target, Load) and is_variable:
            start, copies, variables = number, [], {target.key}
        elif is_copy and isinstance(target, Load) and is_variable:
            copies.append(number)
            variables.add(target.key)
        elif is_copy and start is not None and (bit := _circuit_bit(target)) is not None:
            found[start], start = Forwarded(bit, [*copies, number], set(variables)), None
        elif call.gate.kind not in (Kind.UNITARY, Kind.RESET) and number not in braces:
            start = None
    return found


def _circuit_bit(target: object) -> int | None:
    match target:
        case Load(bits=[bit]):
            return bit
        case Compute("index", (Load(bits=bits), Constant(int(position)))) if bits:
            return bits[position]
    return None

"""The warning that a division of integers loses its remainder where a real number is meant.

rz(pi*(1/2)) q;  →  rz(pi*(1.0/2)) q;
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

from qasmap.base.problems import Code, Span
from qasmap.circuit.classical import (
    Expression,
    FaultError,
    Load,
    UnknownValueError,
    Value,
    evaluate,
    loop_values,
    walk,
)
from qasmap.semantics.context import Context
from qasmap.semantics.library import FUNCTIONS
from qasmap.semantics.notices import Notice
from qasmap.semantics.symbols import Symbol
from qasmap.syntax import nodes

_MOST_TRIPS = 256
_LARGEST_SHOWN = 10**9
_ARITHMETIC = ("+", "-", "*", "/", "**")


def warn_of_lost_remainders(context: Context, real: nodes.Expression) -> None:
    """Warn of the integer divisions in `real`, a checked expression that is used as a float."""
    for division in _divisions_in(context, real) if context.quotients else ():
        operands = context.quotients.pop(division, None)
        if operands and (outcome := _loss(context, *operands)):
            message = f"this divides integers, so {outcome}"
            fix = "Divide in real numbers", _real_operand(context, division)
            context.notice(Notice(division.span, message, *fix, code=Code.INTEGER_DIVISION))


def forget_lost_remainders(context: Context, known: int) -> None:
    """Take back the warnings after the first `known` notices: unrolling will know the values."""
    notices = context.findings.notices
    for key in list(islice(reversed(notices), len(notices) - known)):
        if notices[key].code is Code.INTEGER_DIVISION:
            del notices[key]


def _divisions_in(context: Context, node: nodes.Expression) -> Iterator[nodes.Binary]:
    """The divisions, but for those in an index, a cast to an integer or `floor`."""
    pending = [node]
    while pending:
        match each := pending.pop():
            case nodes.Binary() if each.operator in _ARITHMETIC:
                yield from [each] * (each.operator == "/")
                pending += each.left, each.right
            case nodes.Group(inner=inner) | nodes.Unary(operator="-", operand=inner):
                pending.append(inner)
            case nodes.Cast(type=nodes.ScalarType(keyword="float" | "angle")):
                pending.append(each.operand)
            case nodes.Call(name=name) if name.text in FUNCTIONS[context.dialect]:
                pending += each.arguments if name.text not in ("floor", "mod") else ()


def _loss(context: Context, dividend: Expression, divisor: Expression) -> str | None:
    """What the division does wrong, in words; None if it is sure to leave no remainder."""
    try:
        for top, bottom in _cases(context, dividend, divisor):
            if bottom and top % bottom:
                if max(abs(top), abs(bottom)) > _LARGEST_SHOWN:
                    return "its remainder is lost"
                return f"{top}/{bottom} is {math.trunc(top / bottom)}, not {top / bottom:.4g}"
    except (UnknownValueError, FaultError):
        routine = context.inside.routine if isinstance(context.inside, Symbol) else None
        # Each call of an inlined subroutine is checked again, with its arguments.
        is_put_off = context.is_dry and routine and routine.is_inlined
        return None if is_put_off else "any remainder is lost"
    return None


def _cases(context: Context, *operands: Expression) -> Iterator[list[Value]]:
    """The operands' values on each trip of the loops around them."""
    loads = {part.key: part for each in operands for part in walk(each) if isinstance(part, Load)}
    choices = [_values_of(context, each) for each in loads.values()]
    if math.prod(map(len, choices)) > _MOST_TRIPS:
        raise UnknownValueError
    for values in product(*choices):
        known = dict(zip(loads, values, strict=True))
        yield [evaluate(each, lambda load: known[load.key]) for each in operands]  # noqa: B023


def _values_of(context: Context, variable: Load) -> Sequence[Value]:
    if (value := context.known(variable)) is not None:
        return [value]
    iterable = context.iterables.get(variable.key)
    if iterable is None or (values := context.known(iterable)) is None:
        raise UnknownValueError
    return loop_values(values, iterable.type)[: _MOST_TRIPS + 1]


def _real_operand(context: Context, division: nodes.Binary) -> tuple[Span, str]:
    for operand in division.left, division.right:
        if isinstance(operand, nodes.Literal) and operand.text.isdigit():
            return operand.span, f"{operand.text}.0"
    start = division.span.start
    # Unlike a cast, a product is read by Qiskit's importer too.
    if not (isinstance(division.left, nodes.Binary) and division.left.operator in ("/", "%")):
        return Span(start, start), "1.0*"
    return division.left.span, f"float({division.left.span.of(context.text)})"

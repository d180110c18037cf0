"""Operands → the qubits and bits that they name."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from qasmap.circuit import Register
from qasmap.limits import MAX_QUBITS
from qasmap.problems import Code, ProblemError, Span
from qasmap.semantics.context import Context, unsupported
from qasmap.semantics.expressions import whole_number
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import Dialect
from qasmap.syntax.nodes import Braces, Expression, Index, Literal, Name, Range


class Operand(NamedTuple):
    members: range
    is_array: bool
    span: Span
    is_physical: bool = False


def operand(context: Context, kind: SymbolKind, expression: Expression) -> Operand:
    """`kind` says whether qubits or bits are wanted."""
    match expression:
        case Literal(text=text):
            if len(text) > 10 or (qubit := int(text[1:])) >= MAX_QUBITS:
                message = f"qasmap takes at most {MAX_QUBITS:,} qubits"
                raise ProblemError(expression.span, Code.TOO_WIDE, message)
            return Operand(range(qubit, qubit + 1), False, expression.span, is_physical=True)
        case Name():
            register = _register(context, kind, expression)
            return Operand(register.members, register.is_array, expression.span)
        case Index(target=Name() as name, positions=(position,)):
            if not isinstance(position, Range | Braces):
                member = _member(context, _register(context, kind, name), position)
                return Operand(range(member, member + 1), False, expression.span)
    raise unsupported(expression, "slices and index sets are")


def broadcast(operands: Sequence[Operand]) -> Iterator[tuple[int, ...]]:
    """One row per member of the registers among `operands`; single qubits repeat."""
    registers = [each for each in operands if each.is_array]
    size = len(registers[0].members) if registers else 1
    for register in registers:
        if len(register.members) != size:
            message = f"this register has size {len(register.members)}, but the first has {size}"
            raise ProblemError(register.span, Code.TYPE, message)
    columns = (
        each.members if each.is_array else repeat(each.members[0], size) for each in operands
    )
    return zip(*columns, strict=True)


def require_distinct(operands: Sequence[Operand]) -> None:
    end = 0
    for each in sorted(operands, key=lambda each: each.members.start):
        if each.members and each.members.start < end:
            raise ProblemError(each.span, Code.TYPE, "a gate cannot take the same qubit twice")
        end = max(end, each.members.stop)


def _register(context: Context, kind: SymbolKind, name: Name) -> Register:
    register = context.resolve(name, kind).register
    assert register is not None
    return register


def _member(context: Context, register: Register, position: Expression) -> int:
    if not register.is_array:
        raise ProblemError(position.span, Code.TYPE, f"'{register.name}' is not an array")
    index = whole_number(context, position)
    lowest = -register.size if context.dialect is Dialect.QASM3 else 0
    if not lowest <= index < register.size:
        message = f"index {index} is out of range: '{register.name}' has size {register.size}"
        raise ProblemError(position.span, Code.INDEX, message)
    return register.members[index]

"""Expressions and types as they are written → typed expressions, with constants folded."""

import math
import re
from collections.abc import Sequence

from qasmap.base.limits import MAX_BITS, MAX_NUMBER_BITS
from qasmap.base.problems import Code, ProblemError
from qasmap.base.words import counted
from qasmap.circuit.classical import (
    BIT,
    BOOL,
    COMPLEX,
    DURATION,
    FLOAT,
    INT,
    TOO_LARGE,
    UINT,
    VOID,
    Compute,
    Constant,
    Expression,
    Interval,
    Type,
    positions,
)
from qasmap.semantics.context import Context
from qasmap.semantics.division import warn_of_lost_remainders
from qasmap.semantics.effects import hoist
from qasmap.semantics.library import CONSTANTS, FUNCTIONS, NEVER_HIDDEN, QISKIT_FUNCTIONS
from qasmap.semantics.nonstandard import qiskit_function, stims_record
from qasmap.semantics.operators import WHOLE, conversion, fold, operate
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import Dialect, nodes
from qasmap.syntax.tokens import TokenKind

_LONGEST_INTEGER = 1200
_MOST_DIMENSIONS = 7
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_NUMBER_AND_UNIT = re.compile(r"(.*?)\s*([^\W\d_]+)")
_NEEDING_WIDTH = ("~", "<<", ">>", "rotl", "rotr", "popcount")
_TWO_ARGUMENTS = ("%", "rotl", "rotr")


def value_of(context: Context, node: nodes.Expression) -> Expression:
    match node:
        case nodes.Literal():
            return _literal(context, node)
        case nodes.Name():
            return _name_value(context, node)
        case nodes.Group(inner=inner) | nodes.Unary(operator="+", operand=inner):
            return value_of(context, inner)
        case nodes.Unary(operator=lexeme):
            return _operation(
                context, "negate" if lexeme == "-" else lexeme, lexeme, node, node.operand
            )
        case nodes.Binary(operator=lexeme):
            is_power = lexeme == ("^" if context.dialect is Dialect.QASM2 else "**")
            return _operation(
                context, "pow" if is_power else lexeme, lexeme, node, node.left, node.right
            )
        case nodes.Cast():
            operand, target = value_of(context, node.operand), type_of(context, node.type)
            return conversion(operand, target, node.span, is_cast=True)
        case nodes.Index():
            return _index(context, node)
        case nodes.Call(name=name) if _is_built_in(context, name.text):
            return _built_in(context, node)
        case nodes.Call(name=name, arguments=(argument,)) if _is_qiskits(context, name.text):
            return qiskit_function(context, node, value_of(context, argument))
        case nodes.Call() | nodes.Measure() | nodes.DurationOf():
            return context.checker.effect(context, node)
    raise ProblemError(node.span, Code.TYPE, "expected a single value")


def value_as(context: Context, target: Type, node: nodes.Expression) -> Expression:
    """The value, converted as an assignment would. It may be an array in braces."""
    if isinstance(node, nodes.Braces) and target.shape:
        if len(node.elements) != target.shape[0]:
            message = f"expected {counted(target.shape[0] or 0, 'value')}, not {len(node.elements)}"
            raise ProblemError(node.span, Code.TYPE, message)
        inner = target._replace(shape=target.shape[1:])
        elements = [value_as(context, inner, element) for element in node.elements]
        return fold("tuple", elements, target, node.span)
    value = conversion(value_of(context, node), target, node.span)
    if target.kind in ("float", "angle"):
        warn_of_lost_remainders(context, node)
    return value


def integer(context: Context, node: nodes.Expression) -> Expression:
    if isinstance(node, nodes.Literal) and node.kind is TokenKind.INTEGER:
        return Constant(_integer(node), INT)
    value = value_of(context, node)
    if value.type.kind not in WHOLE or value.type.shape:
        raise ProblemError(node.span, Code.TYPE, f"expected a whole number, not {value.type}")
    if isinstance(value, Constant) and value.value.bit_length() > MAX_NUMBER_BITS:
        raise ProblemError(node.span, Code.UNSUPPORTED, TOO_LARGE)
    return value


def whole_number(context: Context, node: nodes.Expression) -> int:
    value = integer(context, node)
    if not isinstance(value, Constant):
        raise ProblemError(node.span, Code.TYPE, "expected a constant, known before the run")
    return int(value.value)


def size(context: Context, node: nodes.Expression, least: int = 1, most: float = MAX_BITS) -> int:
    count = whole_number(context, node)
    if count < least:
        raise ProblemError(node.span, Code.INDEX, f"this must be at least {least}")
    if count > most:
        raise ProblemError(node.span, Code.TOO_WIDE, f"qasmap takes sizes up to {most:,} here")
    return count


def require_small(of: Type, node: nodes.Node) -> None:
    if max(of.size or 0, math.prod(filter(None, of.shape))) > MAX_BITS:
        raise ProblemError(node.span, Code.TOO_WIDE, f"qasmap takes sizes up to {MAX_BITS:,}")


def length_of_time(context: Context, node: nodes.Expression) -> Expression:
    length = value_as(context, DURATION, node)
    if isinstance(length, Constant) and length.value < 0:
        raise ProblemError(node.span, Code.TYPE, "this duration is negative")
    return length


def selection(context: Context, node: nodes.Expression) -> Expression:
    """An index, a range or a set. The last two have a type with a shape."""
    if isinstance(node, nodes.Braces):
        elements = [integer(context, element) for element in node.elements]
        return fold("tuple", elements, Type("int", shape=(len(elements),)), node.span)
    if not isinstance(node, nodes.Range):
        return integer(context, node)
    parts = [
        integer(context, part) if part else Constant(None, VOID)
        for part in (node.start, node.step, node.stop)
    ]
    if node.step and context.known(parts[1]) == 0:
        raise ProblemError(node.step.span, Code.INDEX, "a range's step cannot be 0")
    return fold("range", parts, Type("int", shape=(None,)), node.span)


def select(index: int | Interval | tuple[int, ...], length: int, node: nodes.Node) -> Sequence[int]:
    """The positions that a known selection names among `length` things."""
    try:
        return positions((index,) if isinstance(index, int) else index, length)
    except IndexError:
        what = f"index {index}" if isinstance(index, int) and abs(index) < 2**64 else "this"
        message = f"{what} is out of range: the size is {length}"
        raise ProblemError(node.span, Code.INDEX, message) from None


def type_of(context: Context, node: nodes.Type) -> Type:
    match node:
        case nodes.ScalarType(keyword="stretch"):
            return DURATION
        case nodes.ScalarType(keyword="bit", size=nodes.Expression() as width):
            return Type("bit", size(context, width, least=0))
        case nodes.ScalarType(size=width):
            return Type(node.keyword, size(context, width, most=MAX_NUMBER_BITS) if width else None)
        case nodes.ComplexType(part=part):
            if part and type_of(context, part).kind != "float":
                raise ProblemError(part.span, Code.TYPE, "a complex number is made of floats")
            return COMPLEX
        case nodes.ReferenceType(dimensions=nodes.Rank(value=rank)):
            return type_of(context, node.element)._replace(
                shape=(None,) * size(context, rank, most=_MOST_DIMENSIONS)
            )
    assert isinstance(node, nodes.ArrayType | nodes.ReferenceType)
    assert isinstance(node.dimensions, tuple)
    if len(node.dimensions) > _MOST_DIMENSIONS:
        message = f"an array can have at most {_MOST_DIMENSIONS} dimensions"
        raise ProblemError(node.span, Code.TYPE, message)
    shape = tuple(size(context, dimension, least=0) for dimension in node.dimensions)
    array = type_of(context, node.element)._replace(shape=shape)
    require_small(array, node)
    return array


def literal_of(constant: Constant) -> str:
    """Text that reads back as this scalar."""
    value, of = constant.value, constant.type
    match of.kind:
        case "bool":
            return "true" if value else "false"
        case "bit":
            return f'"{value:0{of.size}b}"' if of.size else f"bit({value})"
        case "angle":
            return f"{of}({value!r})"
        case "complex":
            return f"({value.real!r} + {value.imag!r}im)"
    text = repr(value) + ("s" if of.kind == "duration" else "")
    return f"({text})" if value < 0 else text


def _name_value(context: Context, name: nodes.Name) -> Expression:
    if record := stims_record(context, name):
        return record
    built_in = CONSTANTS[context.dialect].get(name.text)
    value: Expression | None
    if built_in and not any(name.text in names for names in context.local_scopes):
        value, may_be_hidden = Constant(built_in, FLOAT), name.text not in NEVER_HIDDEN
    else:
        symbol = context.resolve(name, "value", lambda each: each.value)
        value, may_be_hidden = symbol.value, not symbol.substitute
    assert value is not None
    # An inlined subroutine may land where a local of its caller hides a global constant.
    is_hidden = may_be_hidden and context.call_depth and name.text in context.taken_names
    if is_hidden and isinstance(value, Constant) and not value.type.shape:
        text = literal_of(value)
        is_typed = value.type.kind in ("int", "uint", "float") and value.type not in (INT, FLOAT)
        context.substitutions[name.span] = f"{value.type}({text})" if is_typed else text
    return value


def _with_width(context: Context, node: nodes.Expression) -> Expression:
    """The value, with its declared width even if it is a name that a literal replaces."""
    value = value_of(context, node)
    symbol = context.lookup(node.text) if isinstance(node, nodes.Name) else None
    if symbol is None or symbol.substitute is None or (declared := symbol.type) is None:
        return value
    if declared.shape or not declared.size or declared == value.type:
        return value
    context.substitutions[node.span] = f"{declared}({symbol.substitute})"
    return conversion(value, declared, node.span, is_cast=True)


def _operation(
    context: Context, operator: str, lexeme: str, whole: nodes.Node, *parts: nodes.Expression
) -> Expression:
    operands = [(_with_width if operator in _NEEDING_WIDTH else value_of)(context, parts[0])]
    written = len(context.writer.operations)
    operands += [value_of(context, part) for part in parts[1:]]
    if operator in ("&&", "||") and len(context.writer.operations) > written:
        raise context.obstacle(parts[1], "it has effects, but may be skipped; use an `if`")
    result = operate(operator, lexeme, operands, whole.span)
    if operator == "/" and all(each.type.kind in WHOLE for each in operands):
        context.quotients[whole] = operands
    return result


def _index(context: Context, node: nodes.Index) -> Expression:
    target = _with_width(context, node.target)
    indexes = [selection(context, position) for position in node.positions]
    of, kept = target.type, []
    for index, position in zip(indexes, node.positions, strict=True):
        if not of.shape and (
            of.kind not in ("int", "uint", "angle") and not (of.kind == "bit" and of.size)
        ):
            raise ProblemError(position.span, Code.TYPE, f"{of} cannot be indexed")
        length = of.shape[0] if of.shape else of.size
        known = index.value if isinstance(index, Constant) else None
        count = None if known is None or length is None else len(select(known, length, position))
        if count and count > 1:
            context.writer.budget.spend(members=count)
        if of.shape:
            kept += [count] if index.type.shape else []
            of = of._replace(shape=of.shape[1:])
        elif index.type.shape and count is None:
            of = UINT
        else:
            of = Type("bit", count) if index.type.shape else BIT
    part = fold("index", [target, *indexes], of._replace(shape=(*kept, *of.shape)), node.span)
    return hoist(context, node, part) if target.type.shape else part


def _is_built_in(context: Context, name: str) -> bool:
    symbol = context.lookup(name)
    return name in FUNCTIONS[context.dialect] and not (symbol and symbol.routine)


def _is_qiskits(context: Context, name: str) -> bool:
    symbol = context.lookup(name)
    is_own = symbol and (symbol.routine or symbol.kind is SymbolKind.BROKEN)
    return name in QISKIT_FUNCTIONS and context.dialect is Dialect.QASM3 and not is_own


def _built_in(context: Context, call: nodes.Call) -> Expression:
    lexeme, arguments = call.name.text, call.arguments
    function = FUNCTIONS[context.dialect][lexeme]
    if function == "sizeof" and len(arguments) in (1, 2):
        array = value_of(context, arguments[0])
        shape = array.type.shape
        dimension = whole_number(context, arguments[1]) if arguments[1:] else 0
        if not 0 <= dimension < len(shape):
            raise ProblemError(
                call.span, Code.TYPE, "'sizeof' takes an array and one of its dimensions"
            )
        if (length := shape[dimension]) is None:
            return Compute("unknown sizeof", (array, Constant(dimension, INT)), UINT)
        return Constant(length, UINT)
    wanted = 2 if function in _TWO_ARGUMENTS else 1
    if len(arguments) != wanted:
        raise ProblemError(call.span, Code.TYPE, f"'{lexeme}' takes {counted(wanted, 'argument')}")
    return _operation(context, function, lexeme, call, *arguments)


def _literal(context: Context, literal: nodes.Literal) -> Expression:
    text = literal.text
    match literal.kind:
        case TokenKind.INTEGER if context.dialect is Dialect.QASM3:
            return Constant(_integer(literal), INT)
        case TokenKind.INTEGER | TokenKind.REAL:
            return Constant(_real(text, literal), FLOAT)
        case TokenKind.IMAGINARY:
            return Constant(1j * _real(text[:-2], literal), COMPLEX)
        case TokenKind.TIME if found := _NUMBER_AND_UNIT.fullmatch(text):
            if found[2] == "dt":
                return Compute(f"unknown {text}", (), DURATION)
            return Constant(_real(found[1], literal) * _SECONDS[found[2]], DURATION)
        case TokenKind.STRING:
            digits = text[1:-1].replace("_", "")
            return Constant(int(digits, 2), Type("bit", len(digits)))
        case TokenKind.KEYWORD:
            return Constant(int(text == "true"), BOOL)
    raise ProblemError(literal.span, Code.TYPE, "expected a value, not a qubit")


def _integer(literal: nodes.Literal) -> int:
    if len(literal.text) > _LONGEST_INTEGER:
        raise ProblemError(literal.span, Code.UNSUPPORTED, TOO_LARGE)
    return int(literal.text, 0 if literal.text[1:2].isalpha() else 10)


def _real(text: str, literal: nodes.Literal) -> float:
    if math.isinf(value := float(text)):
        raise ProblemError(literal.span, Code.TYPE, "this number is too large")
    return value

"""The types that operators, functions and conversions take and give."""

from collections.abc import Sequence

from qasmap.base.limits import MAX_EXPRESSION_PARTS, MAX_NESTING
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit.classical import (
    BOOL,
    COMPLEX,
    DURATION,
    FLOAT,
    INT,
    TOO_LONG,
    UINT,
    Compute,
    Constant,
    Expression,
    FaultError,
    Type,
    evaluate,
)

WHOLE = ("bool", "bit", "int", "uint")
REAL = (*WHOLE, "float", "angle")
_NUMBERS = (*WHOLE, "float", "complex")
_PATTERNS = (*WHOLE, "angle")

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_BITWISE = ("&", "|", "^", "~", "<<", ">>", "rotl", "rotr", "popcount")

_IMPLICIT = {
    "bool": REAL,
    "bit": WHOLE,
    "int": (*WHOLE, "float"),
    "uint": (*WHOLE, "float"),
    "float": REAL,
    "angle": ("int", "uint", "float", "angle"),
    "complex": _NUMBERS,
    "duration": ("duration",),
}
_ONLY_BY_CAST = {("angle", "bit"), ("bit", "angle")}


def fold(operator: str, operands: Sequence[Expression], result: Type, span: Span) -> Expression:
    """The expression of an operator on its operands: a constant, if they all are."""
    expression = Compute(operator, tuple(operands), result)
    if not all(isinstance(operand, Constant) for operand in operands):
        if expression.parts > MAX_EXPRESSION_PARTS or expression.depth > MAX_NESTING:
            raise ProblemError(span, Code.UNSUPPORTED, f"with its names written out, {TOO_LONG}")
        return expression
    try:
        return Constant(evaluate(expression, lambda _: None), result)
    except FaultError as error:
        code = Code.INDEX if operator == "index" else Code.TYPE
        raise ProblemError(span, code, str(error)) from None


def operate(operator: str, lexeme: str, operands: Sequence[Expression], span: Span) -> Expression:
    """The typed result of an operator or a function, which the file writes as `lexeme`."""
    types = [operand.type for operand in operands]
    result = None if any(each.shape for each in types) else _result(operator, types, operands[-1])
    if result is None:
        message = f"'{lexeme}' cannot take {' and '.join(map(str, types))}"
        if lexeme == "^" and any(each.kind == "float" for each in types):
            message += "; in OpenQASM 3 it is XOR, and a power is written '**'"
        raise ProblemError(span, Code.TYPE, message)
    if operator in _COMPARISONS and (angle := _widest(types, "angle")):
        operands = [conversion(operand, angle, span) for operand in operands]
    return fold(operator, operands, result, span)


def conversion(value: Expression, target: Type, span: Span, *, is_cast: bool = False) -> Expression:
    source = value.type
    if source == target:
        return value
    kinds_fit = source.kind in _IMPLICIT.get(target.kind, ()) or (
        is_cast and (source.kind, target.kind) in _ONLY_BY_CAST
    )
    is_bit_for_bit = (source.kind, target.kind) in _ONLY_BY_CAST or (
        source.kind == target.kind == "bit" and not is_cast
    )
    sizes_fit = not is_bit_for_bit or _width(source) == _width(target)
    shapes_fit = len(source.shape) == len(target.shape) and all(
        a == b or None in (a, b) for a, b in zip(source.shape, target.shape, strict=False)
    )
    if not (kinds_fit and sizes_fit and shapes_fit):
        raise ProblemError(span, Code.TYPE, f"cannot convert {source} to {target}")
    return fold("cast", [value], target, span)


def _result(operator: str, types: list[Type], last: Expression) -> Type | None:
    kinds = [each.kind for each in types]

    def all_in(allowed: tuple[str, ...]) -> bool:
        return all(kind in allowed for kind in kinds)

    if operator in ("!", "&&", "||"):
        return BOOL if all_in(REAL) else None
    if operator in _COMPARISONS:
        is_equality = operator in ("==", "!=") and all_in(_NUMBERS)
        return BOOL if is_equality or all_in(REAL) or all_in(("duration",)) else None
    if operator in _BITWISE:
        return _on_bits(operator, types) if all_in(_PATTERNS) else None
    if operator in ("+", "-", "*", "/", "negate") and not all_in(_NUMBERS):
        return _with_units(operator, types)
    if operator in ("real", "imag"):
        return FLOAT if all_in(_NUMBERS) else None
    if "complex" in kinds:
        return COMPLEX if all_in(_NUMBERS) and operator not in ("%", "floor", "ceiling") else None
    if operator in ("+", "-", "*", "/", "%", "negate", "pow") and all_in(WHOLE):
        is_reciprocal = operator == "pow" and isinstance(last, Constant) and last.value < 0
        sized = [each for each in types if each.size and each.kind in ("int", "uint")]
        return FLOAT if is_reciprocal else max(sized, key=_width, default=INT)
    return FLOAT if all_in(REAL) else None


def _on_bits(operator: str, types: list[Type]) -> Type | None:
    kinds = [each.kind for each in types]
    if operator not in ("&", "|", "^"):
        return None if "angle" in kinds[1:] else UINT if operator == "popcount" else types[0]
    is_uneven = _width(types[0]) != _width(types[1])
    if kinds.count("angle") == 1 or (is_uneven and kinds in (["bit"] * 2, ["angle"] * 2)):
        return None
    return _widest(types, kinds[0]) if all(each.size for each in types) else types[0]


def _with_units(operator: str, types: list[Type]) -> Type | None:
    """Arithmetic on angles and durations."""
    left, right = types[0], types[-1]
    unit = _widest(types, "angle") or (left if left.kind not in _NUMBERS else right)
    plain = [each for each in types if each.kind != unit.kind]
    if unit.kind not in ("angle", "duration") or any(
        t.kind not in (*WHOLE, "float") for t in plain
    ):
        return None
    if operator in ("+", "-", "negate"):
        return None if plain and unit == DURATION else unit
    if not plain:
        return None if operator == "*" else FLOAT if unit == DURATION else UINT
    return unit if operator == "*" or unit is left else None


def _widest(types: list[Type], kind: str) -> Type | None:
    return max((each for each in types if each.kind == kind), key=_width, default=None)


def _width(of: Type) -> int:
    return of.size or (64 if of.kind == "angle" else 1)

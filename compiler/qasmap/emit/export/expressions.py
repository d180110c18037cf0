"""Names and angles that are safe in the target: nothing is copied as the author typed it."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from qasmap.circuit import Parameter
from qasmap.circuit.parameter import Apply, Term, Variable

_SUM, _PRODUCT, _ATOM = range(3)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}
_LONGEST_NAME = 100


class MissingFunctionError(Exception):
    """The target lacks the function that this names."""


class Names:
    """Hands out ASCII identifiers, each once."""

    def __init__(self, reserved: Iterable[str], starts_in_lower_case: bool) -> None:
        self._taken = set(reserved)
        self._starts_in_lower_case = starts_in_lower_case
        self._clashes: dict[str, int] = {}

    def new(self, wish: str) -> str:
        name = stem = self._plain(wish)
        while name in self._taken:
            number = self._clashes[stem] = self._clashes.get(stem, 0) + 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name

    def local(self, wishes: Iterable[str]) -> list[str]:
        """Names that hide no global one, and that the next definition may have again."""
        clashes, self._clashes = self._clashes, {}
        names = list(map(self.new, wishes))
        self._taken.difference_update(names)
        self._clashes = clashes
        return names

    def _plain(self, wish: str) -> str:
        letters = "".join(map(_in_ascii, unicodedata.normalize("NFKD", wish[:_LONGEST_NAME])))
        name = "_".join(re.findall("[A-Za-z0-9]+", letters)) or "q"
        name = name if name[0].isalpha() else f"n{name}"
        return name[0].lower() + name[1:] if self._starts_in_lower_case else name


def _in_ascii(character: str) -> str:
    """`θ` is `theta`."""
    if character.isascii():
        return character
    return unicodedata.name(character, "").rpartition(" ")[2].lower() * character.isalpha()


def formula(term: Term, functions: Mapping[str, str], name_of: Callable[[Variable], str]) -> str:
    def operand(each: Term, binding: int) -> str:
        text, own = written(each)
        return text if own >= binding else f"({text})"

    def written(each: Term) -> tuple[str, int]:
        match each:
            case Variable():
                return name_of(each), _ATOM
            case Apply("negate", (inner,)):
                return f"-{operand(inner, _ATOM)}", _SUM
            case Apply(sign, (left, right)) if sign in _BINDING:
                own = _BINDING[sign]
                return f"{operand(left, own)} {sign} {operand(right, own + 1)}", own
            case Apply(function, operands):
                if function not in functions:
                    raise MissingFunctionError(function)
                if "(" in functions[function]:
                    return functions[function].format(*(operand(x, _SUM) for x in operands)), _ATOM
                return functions[function].format(*(operand(x, _ATOM) for x in operands)), _SUM
        assert isinstance(each, float)
        text = _number(each, functions.get("pi", ""), functions.get("integer", "{}"))
        return text, _SUM if text[0] == "-" else _PRODUCT if " " in text else _ATOM

    return operand(term, _SUM)


@lru_cache(maxsize=4096)
def _number(value: float, pi: str, integer: str) -> str:
    """The number as text: a fraction of π, where that is the same to the last digit or so."""
    turns = Fraction(value / math.pi).limit_denominator(1024)
    if pi and 0 < abs(turns) < 100 and math.isclose(turns * math.pi, value, rel_tol=5e-16):
        top, bottom = abs(turns.numerator), turns.denominator
        text = pi if top == 1 else f"{integer.format(top)} * {pi}"
        return "-" * (value < 0) + (text if bottom == 1 else f"{text} / {integer.format(bottom)}")
    return Parameter.number(value).text


def calls(prefix: str = "", **names: str) -> dict[str, str]:
    """The forms of functions of one argument, from the target's name for each."""
    return {function: f"{prefix}{name}({{}})" for function, name in names.items()}


COMMON = {name: name for name in ("sin", "cos", "tan", "exp", "sqrt")}
PYTHON = {"pi": "math.pi", "pow": "math.pow({}, {})", "%": "math.fmod({}, {})"} | calls(
    "math.",
    **COMMON,
    log="log",
    arcsin="asin",
    arccos="acos",
    arctan="atan",
    floor="floor",
    ceiling="ceil",
)

"""Values for a circuit's `input` variables."""

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Complex, Integral, Real

from qasmap.base.options import OptionError
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.classical import Constant, Load, Type, Value
from qasmap.semantics import Analysis, analyze


def input_values(analysis: Analysis, given: Mapping[str, object]) -> dict[Hashable, Value]:
    """The inputs' values by their keys. A text is read as OpenQASM, such as `pi/4`."""
    inputs = {name: each for name, each in analysis.symbols.items() if each.is_input}
    for name in (each for each in given if each not in inputs):
        known = f"its inputs are {', '.join(inputs)}" if inputs else "it has none"
        raise OptionError(f"the circuit has no input {name!r}; {known}")
    values = {}
    for name, symbol in inputs.items():
        assert isinstance(symbol.value, Load)
        if name not in given:
            message = f"the input '{name}' needs a value, as in qasmap simulate -p {name}=1"
            raise ProblemError(analysis.declared_by(symbol), Code.UNDEFINED, message)
        values[symbol.value.key] = _value(name, given[name], symbol.value.type)
    return values


def _value(name: str, given: object, of: Type) -> Value:
    text = _literal(given)
    if of.kind == "bit" and of.size and isinstance(given, str) and re.fullmatch("[01]+", text):
        text = f'"{text}"'
    declaration = analyze(f"OPENQASM 3.0;\n{of} value = {text};")
    stored = [each.instruction.statement for each in declaration.circuit]
    if len(stored) == 1 and not declaration.errors and stored[0]:
        value = stored[0].value
        if isinstance(value, Constant):
            return value.value
    raise OptionError(f"the input '{name}' needs a value of type {of}, not {text[:80]!r}")


def _literal(given: object) -> str:
    if isinstance(given, str):
        return given.strip()
    if isinstance(given, bool):
        return str(given).lower()
    if isinstance(given, Real):
        return repr(int(given) if isinstance(given, Integral) else float(given))
    if isinstance(given, Complex):
        return f"{_literal(given.real)} + {_literal(given.imag)}im"
    return f"{{{', '.join(map(_literal, given))}}}" if isinstance(given, Iterable) else str(given)

"""What a user types into a debugger or an assertion: OpenQASM expressions, and questions of qubits.

out == 173      probability(q[0] == 1) > 0.9      zero(ancilla)      entangled(q[0], q[1])
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from qasmap.base.problems import NOWHERE, Code, ProblemError, Severity
from qasmap.base.source import Source
from qasmap.circuit.classical import (
    BOOL,
    FLOAT,
    UINT,
    VOID,
    Compute,
    Constant,
    Expression,
    Load,
    Value,
    evaluate,
)
from qasmap.semantics import Symbol
from qasmap.semantics.budget import Budget, NoRoomError
from qasmap.semantics.context import AlreadyReportedError, Context, Findings
from qasmap.semantics.expressions import integer, value_as, value_of
from qasmap.semantics.operands import names_qubits, qubits_of
from qasmap.semantics.symbols import Qubits, Scope
from qasmap.semantics.writer import Writer
from qasmap.simulate.interpreter import FAULTS, problem_at
from qasmap.simulate.live_state import QuantumState
from qasmap.simulate.stepping import Shot
from qasmap.syntax import Dialect, nodes, parse_piece

TOLERANCE = 1e-6
"""Real numbers that are this close are equal."""

_BARE_QUESTION = re.compile(r"(zero|entangled)\s+([^\s(].*)", re.DOTALL)
_QUESTION = "question"
_CLOSE = "close"


class NeedsValuesError(Exception):
    """A variable picks a qubit, so the expression can be read only at a stop."""


def read_expression(
    text: str, names: Mapping[str, Symbol], shot: Shot | None, *, is_condition: bool = False
) -> Expression | Qubits:
    """Raises `ProblemError`, at no place in the file. A condition is never `Qubits`.

    With a `shot`, its variables may pick qubits, and the result holds only while they stay.
    """
    if bare := _BARE_QUESTION.fullmatch(text := text.partition("//")[0].strip().rstrip(";")):
        text = f"{bare[1]}({bare[2]})"
    statement = f"({text});"
    parsed = parse_piece(statement, Dialect.QASM3)
    node = parsed.statements[0] if len(parsed.statements) == 1 else None
    if parsed.problems or not isinstance(node, nodes.Evaluation):
        raise ProblemError(NOWHERE, Code.SYNTAX, f"{text[:80]!r} is not an expression")
    scope, writer = Scope(dict(names)), Writer(Budget())
    variables = (each.value for each in names.values() if isinstance(each.value, Load))
    scope.known = {each.key: shot.load(each) for each in variables} if shot else {}
    context = Context(Dialect.QASM3, scope, Source("", statement), _Questions(), writer, Findings())
    context.text = statement
    try:
        if is_condition:
            return _with_tolerance(value_as(context, BOOL, node.expression))
        if names_qubits(context, node.expression):
            return qubits_of(context, node.expression)
        return _with_tolerance(value_of(context, node.expression))
    except AlreadyReportedError:
        if not (shot or context.findings.problems[0].severity is Severity.ERROR):
            raise NeedsValuesError from None
        problem = context.findings.problems[0]
    except ProblemError as error:
        problem = error.problem
    except (*FAULTS, NoRoomError) as fault:
        problem = problem_at(NOWHERE, fault).problem
    raise ProblemError(NOWHERE, problem.code, problem.message)


def value_in(shot: Shot, expression: Expression) -> Value:
    """Raises `ProblemError`, at no place in the file."""

    def answer(part: Compute) -> Value:
        if part.operator not in (_CLOSE, _QUESTION):
            return shot.value(part)
        values = [evaluate(each, shot.load, answer) for each in part.operands]
        if part.operator == _CLOSE:
            return int(math.isclose(*values, rel_tol=0, abs_tol=TOLERANCE))
        question, *arguments = values
        return question(shot.state, *arguments)

    try:
        return evaluate(expression, shot.load, answer)
    except FAULTS as fault:
        raise problem_at(NOWHERE, fault) from None


def evidence_in(expression: Expression) -> Iterator[tuple[str, Expression]]:
    """The variables and the probabilities that its value depends on, each with its text."""
    if isinstance(expression, Compute) and expression.operator == _QUESTION:
        question = expression.operands[0]
        assert isinstance(question, Constant)
        yield from question.value.evidence(expression)
    elif isinstance(expression, Compute):
        for operand in expression.operands:
            yield from evidence_in(operand)
    elif not isinstance(expression, Constant):
        yield expression.name, expression


def _with_tolerance(expression: Expression) -> Expression:
    if not isinstance(expression, Compute):
        return expression
    expression = replace(expression, operands=tuple(map(_with_tolerance, expression.operands)))
    kinds = {each.type.kind for each in expression.operands}
    if expression.operator not in ("==", "!=") or "float" not in kinds or "complex" in kinds:
        return expression
    close = replace(expression, operator=_CLOSE)
    return close if expression.operator == "==" else Compute("!", (close,), BOOL)


class _Probability:
    """That each group of qubits, lowest first, is measured as its number."""

    def __init__(self, text: str, groups: list[Qubits]) -> None:
        self.text, self._groups = text, groups

    def __call__(self, state: QuantumState, *numbers: int) -> float:
        values: dict[int, int] = {}
        for (qubits, _), number in zip(self._groups, numbers, strict=True):
            bits = ((qubit, number >> place & 1) for place, qubit in enumerate(qubits))
            if number >> len(qubits) or any(values.setdefault(q, bit) != bit for q, bit in bits):
                return 0.0
        # Rounding must not decide whether it is `>= 0.5`.
        return round(state.probability(values), 12)

    def evidence(self, itself: Compute) -> Iterator[tuple[str, Expression]]:
        yield self.text, itself


class _Entanglement:
    def __init__(self, qubits: list[int]) -> None:
        self._qubits = qubits

    def __call__(self, state: QuantumState) -> int:
        if len(self._qubits) == 1:
            return int(state.qubit_state(self._qubits[0]).is_entangled)
        return int(all(state.are_entangled(*pair) for pair in pairwise(self._qubits)))

    def evidence(self, _itself: Compute) -> Iterator[tuple[str, Expression]]:
        yield from ()


def _ask(question: _Probability | _Entanglement, *arguments: Expression) -> Compute:
    of = FLOAT if isinstance(question, _Probability) else BOOL
    return Compute(_QUESTION, (Constant(question, VOID), *arguments), of)


class _Questions:
    """Stands in for the checker, which is asked about every call that is not built in."""

    def statement(self, context: Context, statement: nodes.Statement) -> None:
        raise NotImplementedError

    def effect(self, context: Context, expression: nodes.Expression) -> Expression:
        name = expression.name.text if isinstance(expression, nodes.Call) else ""
        if not isinstance(expression, nodes.Call) or name not in (
            "probability",
            "zero",
            "entangled",
        ):
            message = "only built-in functions, probability, zero and entangled can be called here"
            raise ProblemError(expression.span, Code.UNSUPPORTED, message)
        if not expression.arguments:
            raise ProblemError(expression.span, Code.TYPE, f"'{name}' takes qubits")
        if name == "probability":
            events = [event for each in expression.arguments for event in _events(context, each)]
            question = _Probability(expression.span.of(context.text), [q for q, _ in events])
            return _ask(question, *(number for _, number in events))
        groups = [qubits_of(context, each) for each in expression.arguments]
        if name == "entangled":
            return _ask(_Entanglement([*dict.fromkeys(q for each in groups for q in each.members)]))
        typed = (f"{each.span.of(context.text)} == 0" for each in expression.arguments)
        question = _Probability(f"probability({' && '.join(typed)})", groups)
        zeros = [Constant(0, UINT)] * len(groups)
        return Compute("==", (_ask(question, *zeros), Constant(1.0, FLOAT)), BOOL)


def _events(context: Context, node: nodes.Expression) -> Iterator[tuple[Qubits, Expression]]:
    """`q == 5 && r` has the events that `q` is measured as 5, and that all of `r` is 1."""
    match node:
        case nodes.Group():
            yield from _events(context, node.inner)
        case nodes.Binary(operator="&&"):
            yield from (*_events(context, node.left), *_events(context, node.right))
        case nodes.Binary(operator="=="):
            yield qubits_of(context, node.left), integer(context, node.right)
        case _:
            qubits = qubits_of(context, node)
            yield qubits, Constant(2 ** len(qubits.members) - 1, UINT)

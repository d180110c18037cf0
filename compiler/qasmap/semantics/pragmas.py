"""Pragmas. All are kept as they are, but for the qubits that Amazon Braket's name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Gate, Instruction, Kind, Statement, flow
from qasmap.circuit.operation import OPERAND
from qasmap.circuit.results import RESULT, STATE_RESULT
from qasmap.semantics.context import Context
from qasmap.semantics.operands import qubits_of
from qasmap.semantics.substitutions import Substitutions
from qasmap.semantics.symbols import Qubits
from qasmap.syntax import nodes, parse_piece
from qasmap.syntax.splitter import VERBATIM
from qasmap.syntax.tokens import NAME

_WITH_QUBITS = re.compile(r"#?pragma\s+braket\s+(?:(unitary|noise)\b|(result)\s+(\w+))")
_OPERAND = re.compile(rf"\$\d+|(?<![\w.$])(?!im\b|all\b){NAME}(?!\s*+\(|\s++all\b)(?:\[[^\]]*\])?")
_OPERANDS = re.compile(rf"{OPERAND}(?:\s*,\s*{OPERAND})*")
_ALL = re.compile(r"\ball\b")


def pragma(context: Context, node: nodes.Pragma) -> None:
    text = node.text.rstrip()
    head = _WITH_QUBITS.match(text)
    if head is None:
        kept = Statement(text, is_pinned=bool(VERBATIM.match(text)))
        context.writer.add(Instruction(flow.OTHER, statement=kept))
        return
    end = len(text.partition("//")[0].rstrip())
    if head[3] == "adjoint_gradient":
        # The names of parameters follow its observable.
        end = text.rfind(")", 0, end) + 1
    named = dict(_operands(context, node, Span(head.end(), end)))
    qubits = tuple(qubit for each in named.values() for qubit in each.members)
    pieces: list[str] = []
    position = 0
    for span, each in named.items():
        pieces += text[position : span.start], ", ".join(OPERAND * len(each.members))
        position = span.end
    form = "".join(pieces) + text[position:]
    if len(_OPERANDS.findall(form)) == 1:
        form = _OPERANDS.sub(OPERAND, form)
    if head[1]:
        _channel(context, node, head[1], form, qubits)
    elif head[3] == "probability" and not qubits:
        # One operand stands for all, which with `$` qubits only the whole file can name.
        kept = Statement(f"{head[0]} {OPERAND}{text[end:]}")
        everything = tuple(range(context.scope.qubit_count))
        context.writer.add(Instruction(RESULT, statement=kept), [everything])
    elif _is_of_the_state(head[3], qubits) or _ALL.search(text, 0, end) or _broadcasts(text, named):
        context.writer.add(Instruction(STATE_RESULT, statement=Statement(text)))
    else:
        context.writer.add(Instruction(RESULT, statement=Statement(form)), [qubits])


def _channel(
    context: Context, node: nodes.Pragma, kind: str, form: str, qubits: tuple[int, ...]
) -> None:
    """A unitary or a noise. On two qubits it is an opaque gate, so that it gets a coupler."""
    if not qubits or len(set(qubits)) < len(qubits):
        raise ProblemError(node.span, Code.TYPE, f"a {kind} pragma names each of its qubits once")
    gate = Gate(kind, (), (), kind=Kind.DIRECTIVE)
    if len(qubits) > 1:
        gate = Gate(kind, (), tuple(f"q{number}" for number in range(len(qubits))))
    kept = Statement(form, is_boundary=False)
    context.writer.add(Instruction(gate, statement=kept), [qubits])


def _is_of_the_state(result: str, qubits: tuple[int, ...]) -> bool:
    """Whether it needs the final layout. Braket misorders density matrices past two qubits."""
    is_joint_density = result == "density_matrix" and len(qubits) not in (1, 2)
    return is_joint_density or result in ("state_vector", "amplitude")


def _broadcasts(text: str, named: dict[Span, Qubits]) -> bool:
    """Whether an observable such as `z(q)` is on a register, and gives a value for each qubit."""
    return any(
        len(each.members) > 1 and text[span.start - 1] == "(" for span, each in named.items()
    )


def _operands(context: Context, node: nodes.Pragma, part: Span) -> Iterator[tuple[Span, Qubits]]:
    for found in _OPERAND.finditer(node.text, *part):
        span, text = Span(*found.span()), f"reset {found[0]};"
        parsed = parse_piece(text, context.dialect)
        if parsed.problems or not isinstance(statement := parsed.statements[0], nodes.Reset):
            raise ProblemError(span.shifted(node.span.start), Code.SYNTAX, "expected a qubit")
        base = context.base + node.span.start + span.start - statement.operand.span.start
        inner = replace(context, text=text, base=base, substitutions=Substitutions())
        (qubits,) = inner.each(partial(qubits_of, inner), [statement.operand])
        context.writer.budget.spend(members=len(qubits.members))
        yield span, qubits

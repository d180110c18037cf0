"""Blocks, boxes and branches. They stay, unless a copy of one is sure which way it goes."""

from functools import partial
from itertools import islice

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Condition, Gate, Instruction, Statement, flow
from qasmap.circuit.classical import BOOL, Constant, Expression, Load, Type, bits_read
from qasmap.semantics import duplicates, quantinuum
from qasmap.semantics.context import Context
from qasmap.semantics.digest import base_name
from qasmap.semantics.expressions import integer, length_of_time, value_as, whole_number
from qasmap.semantics.long_blocks import run_long_block
from qasmap.semantics.quantum import barrier, gate_call, measurement, reset
from qasmap.semantics.symbols import SymbolKind
from qasmap.semantics.writer import CLOSING
from qasmap.syntax import LongBlock, Section, nodes
from qasmap.syntax.node import descendants
from qasmap.syntax.splitter import after_trivia

_ELSE = Instruction(flow.ELSE, statement=Statement("} else {"))


def run_all(context: Context, body: nodes.Statement) -> None:
    """Check the statements of a block, or one that stands for a block, in the present scope."""
    if isinstance(body, LongBlock) and _has_sections_here(context) and not context.scope.recorder:
        run_long_block(context, body)
        return
    for statement in statements_of(body):
        # A call shows only its first problem, and more calls could multiply it.
        if not (context.call_depth and context.findings.problems):
            context.checker.statement(context, statement)


def _has_sections_here(context: Context) -> bool:
    """Whether lines are located by their sections: not in an include, nor in an unrolled loop."""
    is_unrolled = context.writer.is_expanding and not context.inside
    return isinstance(context.home, Section) and not is_unrolled


def block(context: Context, statement: nodes.Block) -> None:
    _begin_block(context, statement, statement, flow.SCOPE, "")
    run_body(context, statement)
    close_block(context, statement)


def box(context: Context, statement: nodes.Box) -> None:
    writer, length, duration = context.writer, "", None
    if statement.duration:
        duration = length_of_time(context, statement.duration)
        length = f"[{context.render(statement.duration.span)}]"
    before = writer.operations[-1].instruction if writer.operations else None
    is_verbatim = bool(
        before and before.gate is flow.OTHER and before.statement and before.statement.is_pinned
    )
    context.begin(header_of(statement, statement.body))
    opener = Statement(f"box{length} {{", value=duration, is_pinned=is_verbatim)
    writer.add(Instruction(flow.BOX, statement=opener))
    run_body(context, statement.body)
    close_block(context, statement.body)


def qasm2_if(context: Context, statement: nodes.If) -> None:
    """OpenQASM 2's `if`, which compares a register with a number and guards one operation."""
    test, then = statement.condition, statement.then
    assert isinstance(test, nodes.Binary)
    is_classical = isinstance(then, nodes.Assignment) or quantinuum.is_call(context, then)
    is_plain = isinstance(test.left, nodes.Name) and test.operator == "=="
    # PennyLane tests the bits of this one register.
    if not is_plain and base_name(test.left) != "mcms":
        culprit = test.left if test.operator == "==" else test
        quantinuum.require(context, culprit, "tests only whether a whole register equals a number")
    compare = _equality if is_plain and not is_classical else quantinuum.comparison
    condition = context.attempt(partial(compare, context), test)
    match then:
        case nodes.Assignment() | nodes.GateCall() if is_classical:
            quantinuum.classical(context, then, condition)
        case nodes.GateCall():
            gate_call(context, then, condition)
        case nodes.Measurement():
            measurement(context, then, condition)
        case nodes.Reset():
            reset(context, then, condition)
        case nodes.Barrier():
            quantinuum.require(context, then, "has no conditioned barrier")
            barrier(context, then, condition)


def _equality(context: Context, test: nodes.Binary) -> Condition:
    assert isinstance(test.left, nodes.Name)
    symbol = context.resolve(test.left, SymbolKind.BITS, lambda each: each.kind is SymbolKind.BITS)
    assert symbol.register is not None
    value = whole_number(context, test.right)
    context.writer.budget.spend(members=symbol.register.size)
    return Condition(f"{symbol.name}=={value}", symbol.register.members, value)


def branch(context: Context, statement: nodes.If) -> None:
    then, otherwise = statement.then, statement.otherwise
    if _is_conditioned_gate(context, statement):
        assert isinstance(then, nodes.GateCall)
        test = condition_of(context, statement.condition)
        if not _is_decided(context, test):
            text, bits = context.render(statement.condition.span), bits_read(test)
            context.writer.budget.spend(members=len(bits))
            gate_call(context, then, Condition(text, bits, test))
        elif context.known(test):
            gate_call(context, then)
        return
    header = header_of(statement, then, statement.condition, context.text)
    if not duplicates.repeat(context, header):
        before = duplicates.progress_of(context)
        context.begin(header)
        test = condition_of(context, statement.condition)
        if _is_decided(context, test):
            if taken := then if context.known(test) else otherwise:
                run_in_line(context, taken)
            return
        text = f"if ({context.render(statement.condition.span)}) {{"
        context.writer.mark(flow.IF, text, value=test)
        duplicates.remember(context, header, before)
    with context.jumps.branch():
        run_body(context, then)
        if otherwise:
            context.begin(_else_header(then, otherwise, context.text))
            context.writer.add(_ELSE)
            run_body(context, otherwise)
    close_block(context, otherwise or then)


def _else_header(then: nodes.Statement, otherwise: nodes.Statement, text: str) -> Span:
    """The word `else`, with the braces on either side."""
    keyword = after_trivia(text, then.span.end)
    start = then.span.end - 1 if isinstance(then, nodes.Block) else keyword
    end = otherwise.span.start + 1 if isinstance(otherwise, nodes.Block) else keyword + len("else")
    return Span(start, end)


def switch(context: Context, statement: nodes.Switch) -> None:
    brace = after_trivia(context.text, after_trivia(context.text, statement.subject.span.end) + 1)
    context.begin(Span(statement.span.start, brace + 1))
    subject = integer(context, statement.subject)
    if not statement.cases:
        raise ProblemError(statement.span, Code.TYPE, "a switch needs a case")
    labels: dict[int | None, nodes.Case] = {}
    for case in statement.cases:
        for node in case.values or [None]:
            label = None if node is None else whole_number(context, node)
            if label in labels:
                raise ProblemError((node or case).span, Code.TYPE, "this case is given twice")
            labels[label] = case
    if _is_decided(context, subject):
        if taken := labels.get(context.known(subject), labels.get(None)):
            run_in_line(context, taken.body)
        return
    context.writer.mark(
        flow.SWITCH, f"switch ({context.render(statement.subject.span)}) {{", value=subject
    )
    in_order = iter(labels)
    for case in statement.cases:
        values = tuple(islice(in_order, len(case.values)))
        text = ", ".join(context.render(node.span) for node in case.values)
        value = Constant(values, Type("int", shape=(len(values),))) if text else None
        _begin_block(
            context,
            case,
            case.body,
            flow.CASE,
            f"case {text} " if text else "default ",
            value=value,
        )
        with context.jumps.branch():
            run_body(context, case.body)
        close_block(context, case.body)
    context.begin(Span(statement.span.end - 1, statement.span.end))
    context.writer.add(CLOSING)


def condition_of(context: Context, condition: nodes.Expression) -> Expression:
    """The condition's value, or a stand-in after an error, so that its blocks are checked."""
    return context.attempt(partial(value_as, context, BOOL), condition) or Load("", BOOL)


def _is_decided(context: Context, test: Expression) -> bool:
    """Whether this is a copy of a statement that is sure which branch it takes."""
    return context.writer.is_expanding and not context.is_dry and context.known(test) is not None


def _is_conditioned_gate(context: Context, statement: nodes.If) -> bool:
    """Whether it is like `if (c) x q;`, which stays one operation that the mapper can move."""
    if statement.otherwise or not isinstance(statement.then, nodes.GateCall):
        return False
    symbol = context.scope.symbols.get(statement.then.name.text)
    has_effects = context.routines_called_by(descendants(statement))
    return bool(symbol and symbol.gate and not symbol.is_pinned) and not has_effects


def header_of(
    whole: nodes.Node, body: nodes.Statement, last: nodes.Node | None = None, text: str = ""
) -> Span:
    """A block's header: up to its brace, or else to `last` or the bracket after it in `text`."""
    if isinstance(body, nodes.Block) or last is None:
        return Span(whole.span.start, body.span.start + 1)
    return Span(whole.span.start, after_trivia(text, last.span.end) + 1 if text else last.span.end)


def _begin_block(
    context: Context,
    whole: nodes.Node,
    body: nodes.Block,
    marker: Gate,
    words: str,
    value: Expression | None = None,
) -> None:
    context.begin(header_of(whole, body))
    context.writer.mark(marker, words + "{", value=value)


def run_body(context: Context, body: nodes.Statement) -> None:
    """Check the body of a block that stays, whose own braces keep its locals in."""
    has_locals, outer = context.writer.has_locals, context.enter_scope()
    try:
        run_all(context, body)
    finally:
        context.leave_scope(outer)
    context.writer.has_locals = has_locals


def run_in_line(context: Context, body: nodes.Statement) -> None:
    with context.local_scope(), context.writer.scope():
        run_all(context, body)


def statements_of(body: nodes.Statement) -> tuple[nodes.Statement, ...]:
    return body.statements if isinstance(body, nodes.Block) else (body,)


def close_block(context: Context, body: nodes.Statement) -> None:
    writer = context.writer
    if isinstance(body, nodes.Block):
        context.begin(Span(body.span.end - 1, body.span.end))
    elif not writer.is_expanding:
        writer.hole = writer.operations[-1].span
    writer.add(CLOSING)

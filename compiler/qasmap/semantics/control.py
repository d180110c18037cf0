"""Branches, loops and boxes. They stay as they are, unless a loop's variable picks the qubits."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice

from qasmap.circuit import Condition, Gate, Instruction, Statement, flow
from qasmap.circuit.classical import (
    BIT,
    BOOL,
    INT,
    Constant,
    Expression,
    Load,
    Type,
    Value,
    bits_read,
    converted,
    loop_values,
)
from qasmap.limits import MAX_COPIES
from qasmap.problems import Code, ProblemError, Severity, Span
from qasmap.semantics import quantinuum
from qasmap.semantics.context import Context, descendants
from qasmap.semantics.expressions import (
    integer,
    length_of_time,
    selection,
    spelling_of,
    type_of,
    value_as,
    value_of,
    whole_number,
)
from qasmap.semantics.inlining import acts_on_qubits
from qasmap.semantics.operators import computed, conversion
from qasmap.semantics.quantum import barrier, gate_call, measurement, reset
from qasmap.semantics.symbols import SymbolKind
from qasmap.semantics.variables import (
    assigned_names,
    base_name,
    forget_assigned,
    new_variable,
    store,
)
from qasmap.syntax import nodes
from qasmap.syntax.splitter import after_trivia


def run_all(context: Context, statements: Iterable[nodes.Statement]) -> None:
    for statement in statements:
        context.checker.statement(context, statement)


def block(context: Context, statement: nodes.Block) -> None:
    _open(context, statement, statement, flow.SCOPE, "")
    _body(context, statement)
    _close(context, statement)


def box(context: Context, statement: nodes.Box) -> None:
    writer, length = context.writer, ""
    if statement.duration:
        length_of_time(context, statement.duration)
        length = f"[{context.render(statement.duration.span)}]"
    before = writer.operations[-1].instruction if writer.operations else None
    is_verbatim = bool(
        before and before.gate is flow.OTHER and before.statement and before.statement.is_pinned
    )
    context.begin(_header(statement, statement.body))
    writer.add(Instruction(flow.BOX, statement=Statement(f"box{length} {{", is_pinned=is_verbatim)))
    _body(context, statement.body)
    _close(context, statement.body)


def conditioned(context: Context, statement: nodes.If) -> None:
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
        test = _test(context, statement.condition)
        if not _is_decided(context, test):
            text, bits = context.render(statement.condition.span), bits_read(test)
            context.writer.budget.spend(members=len(bits))
            gate_call(context, then, Condition(text, bits, test))
        elif context.known(test):
            gate_call(context, then)
        return
    context.begin(_header(statement, then, statement.condition, context.text))
    test = _test(context, statement.condition)
    if _is_decided(context, test):
        if taken := then if context.known(test) else otherwise:
            _in_line(context, taken)
        return
    context.writer.mark(flow.IF, f"if ({context.render(statement.condition.span)}) {{", value=test)
    with context.jumps.branch():
        _body(context, then)
        if otherwise:
            keyword = after_trivia(context.text, then.span.end)
            start = then.span.end - 1 if isinstance(then, nodes.Block) else keyword
            end = (
                otherwise.span.start + 1
                if isinstance(otherwise, nodes.Block)
                else keyword + len("else")
            )
            context.begin(Span(start, end))
            context.writer.mark(flow.ELSE, "} else {")
            _body(context, otherwise)
    _close(context, otherwise or then)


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
            _in_line(context, taken.body)
        return
    context.writer.mark(
        flow.SWITCH, f"switch ({context.render(statement.subject.span)}) {{", value=subject
    )
    in_order = iter(labels)
    for case in statement.cases:
        values = tuple(islice(in_order, len(case.values)))
        text = ", ".join(context.render(node.span) for node in case.values)
        value = Constant(values, Type("int", shape=(len(values),))) if text else None
        _open(
            context,
            case,
            case.body,
            flow.CASE,
            f"case {text} " if text else "default ",
            value=value,
        )
        with context.jumps.branch():
            _body(context, case.body)
        _close(context, case.body)
    context.begin(Span(statement.span.end - 1, statement.span.end))
    context.writer.mark(flow.CLOSE, "}")


def while_loop(context: Context, loop: nodes.While) -> None:
    writer, condition = context.writer, loop.condition
    forget_assigned(context, loop)
    context.begin(_header(loop, loop.body, condition, context.text))
    tests_inside = acts_on_qubits(context, condition)
    if tests_inside:
        writer.mark(flow.WHILE, "while (true) {", value=Constant(1, BOOL))
    else:
        test = _test(context, condition)
        writer.mark(flow.WHILE, f"while ({context.render(condition.span)}) {{", value=test)
    with context.jumps.loop(writer, partial(_close, context, loop.body)):
        if tests_inside:
            with writer.scope():
                failed = computed("!", [_test(context, condition)], BOOL, condition.span)
                writer.mark(flow.IF, f"if (!({context.render(condition.span)})) {{", value=failed)
                writer.mark(flow.BREAK, "break;")
                writer.mark(flow.CLOSE, "}")
        _body(context, loop.body)


def for_loop(context: Context, loop: nodes.For) -> None:
    writer, findings = context.writer, context.findings
    is_range = isinstance(loop.values, nodes.Range)
    header = _header(loop, loop.body, loop.values, context.text if is_range else "")
    context.begin(header)
    of = type_of(context, loop.type)
    values = _iterable(context, loop.values, of)
    known = context.known(values)
    in_gate = isinstance(context.inside, nodes.GateDefinition)

    before = len(writer.operations), len(findings.problems), len(findings.remote_problems)
    state = dict(context.scope.known), dict(writer.remnants), writer.origin
    learnt = dict(findings.learnt)
    if not (in_gate and known is not None):
        _kept_loop(context, loop, of, values)
        found = findings.problems[before[1] :]
        errors = [problem for problem in found if problem.severity is Severity.ERROR]
        if known is None or not found:
            return
        if errors:
            findings.problems[before[1] :] = errors
            return
    del writer.operations[before[0] :], findings.problems[before[1] :]
    del findings.remote_problems[before[2] :]
    context.scope.known, writer.remnants, writer.origin = state
    findings.learnt.clear()
    findings.learnt.update(learnt)
    if not writer.is_expanding:
        writer.hole = loop.span.shifted(context.base)
        # Operations that were hoisted out of the header share the whole loop's hole.
        first = header.shifted(context.base)
        writer.operations[:] = [
            each._replace(span=writer.hole) if each.span == first else each
            for each in writer.operations
        ]
    _unroll(context, loop, of, loop_values(known, values.type), values.type)
    if not writer.is_expanding and len(writer.operations) == before[0]:
        writer.remnants[writer.hole] = ""


def _kept_loop(context: Context, loop: nodes.For, of: Type, values: Expression) -> None:
    forget_assigned(context, loop.body)
    text = context.render(loop.values.span)
    text = f"[{text}]" if isinstance(loop.values, nodes.Range) else text
    name = context.new_name(loop.name.text) if context.call_depth else loop.name.text
    with context.frame():
        variable = new_variable(context, name, of)
        context.declare(
            loop.name, SymbolKind.VARIABLE, loop.name, value=variable, type=of, spelling=name
        )
        header = f"for {context.render(loop.type.span)} {name} in {text} {{"
        context.writer.mark(flow.FOR, header, variable, values)
        with context.jumps.loop(context.writer, partial(_close, context, loop.body)):
            _body(context, loop.body)


def _unroll(
    context: Context, loop: nodes.For, of: Type, values: Sequence[Value], source: Type
) -> None:
    writer, problems = context.writer, context.findings.problems
    element = _element_of(source)
    is_assigned = loop.name.text in assigned_names(context, loop.body)
    known_problems, known_references = len(problems), None
    if values[MAX_COPIES:]:
        raise context.obstacle(loop.values, f"unrolled, it has more than {MAX_COPIES:,} statements")
    jumps = {node.keyword for node in descendants(loop.body) if isinstance(node, nodes.Jump)}
    context = replace(context, is_copy=True)

    def left_by(keyword: str) -> AbstractContextManager[None]:
        once = context.jumps.once
        return once(keyword, writer, context.new_name) if keyword in jumps else nullcontext()

    with writer.expanding(), left_by("break"):
        for value in values:
            writer.budget.spend(copies=0 if _statements_of(loop.body) else 1)
            with context.frame(), writer.scope():
                _bind(context, loop, Constant(converted(value, element, of), of), is_assigned)
                with left_by("continue"):
                    _in_line(context, loop.body)
            if known_references is None:
                known_references = len(context.findings.references)
            del context.findings.references[known_references:]
            if len(problems) > known_problems or context.jumps.leaving:
                break


def _bind(context: Context, loop: nodes.For, value: Constant, is_assigned: bool) -> None:
    """The loop's variable is replaced by its value, unless the body assigns to it."""
    of, spelling = value.type, spelling_of(value)
    bound: Expression = Constant(value.value, INT) if of.kind in ("int", "uint") else value
    if is_assigned:
        bound = new_variable(context, context.new_name(loop.name.text), of)
        store(context, bound, value)
        context.writer.has_locals = True
        context.writer.mark(flow.STORE, f"{of} {bound.name} = {spelling};", bound, value)
        spelling = bound.name
    context.declare(
        loop.name, SymbolKind.VARIABLE, loop.name, value=bound, type=of, spelling=spelling
    )


def _iterable(context: Context, node: nodes.Expression, of: Type) -> Expression:
    """`of` is the type of the loop's variable."""
    if isinstance(node, nodes.Braces):
        elements = [value_as(context, of, each) for each in node.elements]
        return computed("tuple", elements, of._replace(shape=(len(elements),)), node.span)
    if isinstance(node, nodes.Range) and (node.start is None or node.stop is None):
        raise ProblemError(node.span, Code.TYPE, "a loop's range needs a start and an end")
    values = (selection if isinstance(node, nodes.Range) else value_of)(context, node)
    if len(values.type.shape) != 1 and not _is_register(values.type):
        raise ProblemError(node.span, Code.TYPE, f"cannot loop over {values.type}")
    conversion(Load("", _element_of(values.type)), of, node.span)
    return values


def _is_register(of: Type) -> bool:
    return of.kind == "bit" and bool(of.size) and not of.shape


def _element_of(values: Type) -> Type:
    return values._replace(shape=()) if values.shape else BIT


def _test(context: Context, condition: nodes.Expression) -> Expression:
    """After an error, the blocks are still checked."""
    return context.attempt(partial(value_as, context, BOOL), condition) or Load("", BOOL)


def _is_decided(context: Context, test: Expression) -> bool:
    """A copy of a statement keeps only the branch that it takes, whose indexes are in range."""
    return context.writer.is_expanding and not context.is_dry and context.known(test) is not None


def _is_conditioned_gate(context: Context, statement: nodes.If) -> bool:
    """`if (c) x q;` stays one operation, which the mapper can move and route like any other."""
    if statement.otherwise or not isinstance(statement.then, nodes.GateCall):
        return False
    symbol = context.scope.symbols.get(statement.then.name.text)
    calls = (node.name.text for node in descendants(statement) if isinstance(node, nodes.Call))
    has_effects = any((each := context.lookup(name)) and each.routine for name in calls)
    return bool(symbol and symbol.gate and not symbol.is_pinned) and not has_effects


def _header(
    whole: nodes.Node, body: nodes.Statement, last: nodes.Node | None = None, text: str = ""
) -> Span:
    """Up to the body's brace; without one, up to `last`, or to the bracket after it in `text`."""
    if isinstance(body, nodes.Block) or last is None:
        return Span(whole.span.start, body.span.start + 1)
    return Span(whole.span.start, after_trivia(text, last.span.end) + 1 if text else last.span.end)


def _open(
    context: Context,
    whole: nodes.Node,
    body: nodes.Block,
    marker: Gate,
    words: str,
    value: Expression | None = None,
) -> None:
    context.begin(_header(whole, body))
    context.writer.mark(marker, words + "{", value=value)


def _body(context: Context, body: nodes.Statement) -> None:
    """The body of a block that stays, whose own braces keep its locals in."""
    outer = context.writer.has_locals
    with context.frame():
        run_all(context, _statements_of(body))
    context.writer.has_locals = outer


def _in_line(context: Context, body: nodes.Statement) -> None:
    with context.frame(), context.writer.scope():
        run_all(context, _statements_of(body))


def _statements_of(body: nodes.Statement) -> tuple[nodes.Statement, ...]:
    return body.statements if isinstance(body, nodes.Block) else (body,)


def _close(context: Context, body: nodes.Statement) -> None:
    writer = context.writer
    if isinstance(body, nodes.Block):
        context.begin(Span(body.span.end - 1, body.span.end))
    elif not writer.is_expanding:
        writer.hole = writer.operations[-1].span
    writer.mark(flow.CLOSE, "}")

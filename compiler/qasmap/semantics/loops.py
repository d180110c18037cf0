"""Loops. They stay as they are, unless their variable picks the qubits."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial

from qasmap.base.limits import MAX_COPIES
from qasmap.base.problems import Code, ProblemError, Severity
from qasmap.circuit import flow
from qasmap.circuit.classical import (
    BIT,
    BOOL,
    INT,
    Constant,
    Expression,
    Load,
    Type,
    Value,
    converted,
    loop_values,
)
from qasmap.semantics.budget import Budget
from qasmap.semantics.context import Context
from qasmap.semantics.control import (
    close_block,
    condition_of,
    header_of,
    run_body,
    run_in_line,
    statements_of,
)
from qasmap.semantics.copies import is_steady, least_inner_copies
from qasmap.semantics.digest import digest
from qasmap.semantics.division import forget_lost_remainders
from qasmap.semantics.expressions import literal_of, selection, type_of, value_as, value_of
from qasmap.semantics.inlining import acts_on_qubits
from qasmap.semantics.operators import conversion, fold
from qasmap.semantics.repetition import repeat_trip
from qasmap.semantics.symbols import SymbolKind
from qasmap.semantics.variables import (
    assigned_names,
    forget_assigned,
    local_name,
    new_variable,
    store,
)
from qasmap.syntax import nodes


def while_loop(context: Context, loop: nodes.While) -> None:
    writer, condition = context.writer, loop.condition
    forget_assigned(context, loop)
    context.begin(header_of(loop, loop.body, condition, context.text))
    tests_inside = acts_on_qubits(context, condition)
    if tests_inside:
        writer.mark(flow.WHILE, "while (true) {", value=Constant(1, BOOL))
    else:
        test = condition_of(context, condition)
        writer.mark(flow.WHILE, f"while ({context.render(condition.span)}) {{", value=test)
    with context.jumps.loop(writer, partial(close_block, context, loop.body)):
        if tests_inside:
            with writer.scope():
                failed = fold("!", [condition_of(context, condition)], BOOL, condition.span)
                writer.mark(flow.IF, f"if (!({context.render(condition.span)})) {{", value=failed)
                writer.mark(flow.BREAK, "break;")
                writer.mark(flow.CLOSE, "}")
        run_body(context, loop.body)


def for_loop(context: Context, loop: nodes.For) -> None:
    writer, findings = context.writer, context.findings
    is_range = isinstance(loop.values, nodes.Range)
    header = header_of(loop, loop.body, loop.values, context.text if is_range else "")
    context.begin(header)
    of = type_of(context, loop.type)
    values = _iterable(context, loop.values, of)
    known = context.known(values)
    in_gate = isinstance(context.inside, nodes.GateDefinition)

    before = len(writer.operations), len(findings.problems), len(findings.remote_problems)
    state = dict(context.scope.known), dict(writer.remnants), writer.origin
    learned, known_notices = dict(findings.learned), len(findings.notices)
    must_unroll = in_gate or (context.scope.unrolls_loops and not context.is_dry)
    if not (must_unroll and known is not None):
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
    forget_lost_remainders(context, known_notices)
    findings.learned.clear()
    findings.learned.update(learned)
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
    with context.local_scope():
        name = local_name(context, loop.name)
        variable = new_variable(context, name, of)
        context.iterables[variable.key] = values
        context.declare(
            loop.name, SymbolKind.VARIABLE, loop.name, value=variable, type=of, substitute=name
        )
        header = f"for {context.render(loop.type.span)} {name} in {text} {{"
        context.writer.mark(flow.FOR, header, variable, values)
        with context.jumps.loop(context.writer, partial(close_block, context, loop.body)):
            run_body(context, loop.body)


def _unroll(
    context: Context, loop: nodes.For, of: Type, values: Sequence[Value], source: Type
) -> None:
    if values[MAX_COPIES:]:
        raise context.obstacle(loop.values, f"it would be unrolled more than {MAX_COPIES:,} times")
    context = replace(context, is_copy=True)
    writer, findings, budget = context.writer, context.findings, context.writer.budget
    element = _element_of(source)
    is_assigned = loop.name.text in assigned_names(context, loop.body)
    jumps = {node.keyword for node in digest(loop.body) if isinstance(node, nodes.Jump)}
    known_problems, start, before = len(findings.problems), len(writer.operations), replace(budget)

    def left_by(keyword: str) -> AbstractContextManager[None]:
        once = context.jumps.once
        return once(keyword, writer, context.new_name) if keyword in jumps else nullcontext()

    def goes_on_after(value: Value) -> bool:
        budget.spend(copies=0 if statements_of(loop.body) else 1)
        with context.local_scope(), writer.scope():
            _bind(context, loop, Constant(converted(value, element, of), of), is_assigned)
            with left_by("continue"):
                run_in_line(context, loop.body)
        return len(findings.problems) == known_problems and not context.jumps.leaving

    with writer.expanding(), left_by("break"):
        if not (values and goes_on_after(values[0]) and (rest := values[1:])):
            return
        to_come, known_references = budget.since(before).times(len(rest)), len(findings.references)
        if repeat_trip(context, loop, of, writer.operations[start:], rest):
            return
        if not budget.has_room_for(to_come) and is_steady(context, loop):
            budget.expect(to_come)
        budget.expect(Budget(copies=least_inner_copies(context, loop, of, rest)))
        for value in rest:
            goes_on = goes_on_after(value)
            del findings.references[known_references:]
            if not goes_on:
                break


def _bind(context: Context, loop: nodes.For, value: Constant, is_assigned: bool) -> None:
    """Declare the loop's variable as its value, or as a variable if the body assigns to it."""
    of, substitute = value.type, literal_of(value)
    bound: Expression = Constant(value.value, INT) if of.kind in ("int", "uint") else value
    if is_assigned:
        bound = new_variable(context, context.new_name(loop.name.text), of)
        store(context, bound, value)
        context.writer.has_locals = True
        context.writer.mark(flow.STORE, f"{of} {bound.name} = {substitute};", bound, value)
        substitute = bound.name
    context.declare(
        loop.name, SymbolKind.VARIABLE, loop.name, value=bound, type=of, substitute=substitute
    )


def _iterable(context: Context, node: nodes.Expression, of: Type) -> Expression:
    """The values that a loop goes through. `of` is the type of its variable."""
    if isinstance(node, nodes.Braces):
        elements = [value_as(context, of, each) for each in node.elements]
        return fold("tuple", elements, of._replace(shape=(len(elements),)), node.span)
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

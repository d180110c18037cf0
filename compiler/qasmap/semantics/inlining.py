"""Expressions that act on qubits. Their operations go before the statement that holds them.

Each call of a subroutine on qubits needs swaps of its own, so it is written out in line.
"""

import re
from dataclasses import replace

from qasmap.base.limits import MAX_CALL_DEPTH
from qasmap.base.problems import Code, ProblemError, Severity
from qasmap.base.words import counted
from qasmap.circuit.classical import (
    BIT,
    DURATION,
    INT,
    VOID,
    Compute,
    Constant,
    Expression,
    Load,
    Type,
    walk,
    zero,
)
from qasmap.circuit.flow import RETURN, STORE
from qasmap.semantics.budget import Budget
from qasmap.semantics.context import AlreadyReportedError, Context, Findings
from qasmap.semantics.control import run_all
from qasmap.semantics.division import warn_of_lost_remainders
from qasmap.semantics.effects import hoist
from qasmap.semantics.expressions import literal_of, value_as, value_of
from qasmap.semantics.operands import qubits_of
from qasmap.semantics.operators import conversion
from qasmap.semantics.quantum import measure_into
from qasmap.semantics.symbols import Qubits, Routine, Symbol, SymbolKind
from qasmap.semantics.variables import assigned_names, new_variable, store
from qasmap.semantics.writer import Writer
from qasmap.syntax import Section, nodes
from qasmap.syntax.node import descendants

_RESULT = "return"
"""The name, which no variable can have, of the place where a subroutine leaves its result."""
_ATOM = re.compile(r"[\w.]+")
_INNERMOST = re.compile(r" \(in '\w+'\)$")
_LONGEST_REPEATED = 200
"""An argument's text stands at each use, so it could multiply at each level of calls."""


def acts_on_qubits(context: Context, expression: nodes.Expression) -> bool:
    parts = descendants(expression)
    measures = any(isinstance(part, nodes.Measure) for part in parts)
    return measures or any(routine.is_inlined for routine in context.routines_called_by(parts))


def measured_value(context: Context, measure: nodes.Measure) -> Expression:
    qubits = qubits_of(context, measure.operand)
    result = _temporary(
        context, "measured", Type("bit", len(qubits.members)) if qubits.is_array else BIT
    )
    measure_into(context, qubits.members, result, result.name, measure)
    context.substitutions[measure.span] = result.name
    return result


def duration_of(context: Context, node: nodes.DurationOf) -> Expression:
    writer = Writer(context.writer.budget, is_expanding=True)
    context.checker.statement(replace(context, writer=writer, is_dry=True), node.block)
    if not writer.physical and any(operation.qubits for operation in writer.operations):
        context.obstacle(node, "the duration depends on where the qubits are; name them with '$'")
    return Compute("unknown durationof", (Constant(tuple(writer.operations), VOID),), DURATION)


def call(context: Context, node: nodes.Call) -> Expression:
    symbol = context.resolve(node.name, "function", lambda each: each.routine)
    routine = symbol.routine
    assert routine is not None
    if len(node.arguments) != len(routine.parameters):
        wanted = counted(len(routine.parameters), "argument")
        message = f"'{symbol.name}' takes {wanted}, not {len(node.arguments)}"
        raise ProblemError(node.span, Code.TYPE, message)
    formals = dict(zip(node.arguments, routine.parameters, strict=True))
    arguments = context.each(lambda each: _argument(context, each, formals[each]), node.arguments)
    given = [qubit for each in arguments if isinstance(each, Qubits) for qubit in each.members]
    context.writer.budget.spend(len(given) // 2)
    if len(set(given)) < len(given):
        raise ProblemError(node.span, Code.TYPE, "a qubit is given twice")
    if routine.is_inlined and not context.is_dry:
        return _inline(context, symbol, routine, node, arguments)
    values = tuple(each for each in arguments if not isinstance(each, Qubits))
    result = Compute(f"call {symbol.name}", values, routine.result)
    return hoist(context, node, result) if routine.has_effects else result


def return_statement(context: Context, statement: nodes.Return) -> None:
    routine = context.inside.routine if isinstance(context.inside, Symbol) else None
    if routine is None:
        return
    if (statement.value is None) != (routine.result == VOID):
        wanted = "nothing" if statement.value else routine.result
        raise ProblemError(statement.span, Code.TYPE, f"this subroutine returns {wanted}")
    slot = context.lookup(_RESULT)
    result, value = slot.value if slot else None, None
    if (
        isinstance(statement.value, nodes.Measure)
        and isinstance(result, Load)
        and result.type.kind == "bit"
    ):
        qubits = qubits_of(context, statement.value.operand).members
        measure_into(context, qubits, result, result.name, statement)
    elif statement.value:
        value = value_as(context, routine.result, statement.value)
        if isinstance(result, Load):
            store(context, result, value)
            text = f"{result.name} = {context.render(statement.value.span)};"
            context.writer.mark(STORE, text, result, value)
    if context.is_dry:
        context.writer.mark(RETURN, context.render(statement.span), value=value)
    context.jumps.jump("return", context.writer, context.new_name)


def _argument(
    context: Context, node: nodes.Expression, formal: Type | Qubits
) -> Expression | Qubits:
    if isinstance(formal, Qubits):
        qubits = qubits_of(context, node)
        if len(qubits.members) != len(formal.members):
            message = f"expected {counted(len(formal.members), 'qubit')}, not {len(qubits.members)}"
            raise ProblemError(node.span, Code.TYPE, message)
        return qubits._replace(is_array=formal.is_array)
    value = value_of(context, node)
    conversion(value, formal, node.span)
    if formal.kind in ("float", "angle"):
        warn_of_lost_remainders(context, node)
    if formal.shape:
        store(context, value, None)
    return value


def _inline(
    caller: Context,
    symbol: Symbol,
    routine: Routine,
    node: nodes.Call,
    arguments: list[Expression | Qubits],
) -> Expression:
    definition, writer = routine.definition, caller.writer
    assert definition is not None and not isinstance(symbol.home, str)
    if caller.call_depth >= MAX_CALL_DEPTH:
        raise caller.obstacle(
            node, f"subroutines on qubits call each other more than {MAX_CALL_DEPTH} deep"
        )
    writer.budget.expect(Budget(copies=routine.least_copies))
    if not caller.call_depth:
        caller.taken_names.take_words_of(caller.text)
    findings = Findings(
        learned=caller.findings.learned,
        remote_problems=caller.findings.remote_problems,
        notices=caller.findings.notices,
    )
    callee = caller.body_of(
        symbol,
        home=symbol.home,
        text=routine.text,
        base=routine.base,
        findings=findings,
        call_depth=caller.call_depth + 1,
        is_copy=True,
    )
    result: Expression = Constant(None, VOID)
    if routine.result != VOID:
        result = _temporary(caller, f"{symbol.name}_result", routine.result)
        caller.substitutions[node.span] = result.name
        callee.add(Symbol(_RESULT, SymbolKind.VARIABLE, symbol.home, value=result))

    # The body is searched on each call, even if it returns at once.
    writer.budget.spend(copies=len(routine.text) // 200)
    assigned = assigned_names(callee, definition.body)
    with caller.taken_names.scope(), writer.expanding(), writer.scope():
        for parameter, formal, given, value in zip(
            definition.parameters, routine.parameters, node.arguments, arguments, strict=True
        ):
            if isinstance(value, Qubits):
                callee.declare(parameter.name, SymbolKind.QUBITS, parameter, qubits=value)
            else:
                assert isinstance(formal, Type)
                is_assigned = parameter.name.text in assigned
                bound, substitute = _bind(caller, given, value, formal, parameter.name, is_assigned)
                fields = {"value": bound, "type": formal, "substitute": substitute}
                callee.declare(parameter.name, SymbolKind.VARIABLE, parameter, **fields)
        with callee.jumps.once("return", writer, callee.new_name):
            run_all(callee, definition.body)
    _blame_call(caller, symbol, node, findings)
    return result


def _bind(
    caller: Context,
    given: nodes.Expression,
    value: Expression,
    formal: Type,
    name: nodes.Name,
    is_assigned: bool,
) -> tuple[Expression, str]:
    """What a classical parameter stands for: the argument itself where that is safe, or a copy."""
    text = caller.render(given.span)
    if formal.shape:
        return value, text
    converted = conversion(value, formal, given.span)
    calls = any(
        isinstance(part, Compute) and part.operator.startswith("call") for part in walk(value)
    )
    reads_array = any(part.type.shape for part in walk(value))
    is_long = len(text) > _LONGEST_REPEATED
    if is_assigned or calls or reads_array or (is_long and not isinstance(converted, Constant)):
        copy = new_variable(caller, caller.new_name(name.text), formal)
        store(caller, copy, converted)
        caller.writer.has_locals = True
        caller.writer.mark(STORE, f"{formal} {copy.name} = {text};", copy, converted)
        return copy, copy.name
    if not is_long and (value.type == formal or value.type.kind == formal.kind == "float"):
        return value, text if _ATOM.fullmatch(text) else f"({text})"
    if isinstance(converted, Constant):
        is_whole = formal.kind in ("int", "uint")
        return replace(converted, type=INT) if is_whole else converted, literal_of(converted)
    return converted, f"{formal}({text})"


def _temporary(context: Context, wish: str, of: Type) -> Load:
    variable = context.new_temporary(wish, of)
    context.writer.mark(STORE, f"{of} {variable.name};", variable, Constant(zero(of), of))
    return variable


def _blame_call(caller: Context, symbol: Symbol, node: nodes.Call, findings: Findings) -> None:
    """Report the first problem of an inlined body at its call, whose arguments caused it."""
    for problem in findings.problems[:1]:
        if problem.severity is not Severity.ERROR and isinstance(symbol.home, Section):
            caller.findings.remote_problems.append((symbol.home, problem))
        message = problem.message
        if not _INNERMOST.search(message):
            message += f" (in '{symbol.name}')"
        span = node.span.shifted(caller.base)
        caller.findings.problems.append(replace(problem, span=span, message=message))
        raise AlreadyReportedError

"""Which check each kind of statement gets."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Instruction, Statement, flow
from qasmap.circuit.classical import Compute, Expression, FaultError
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.semantics import (
    control,
    declarations,
    definitions,
    duplicates,
    effects,
    extensions,
    groups,
    inlining,
    loops,
    nonstandard,
    pragmas,
    quantinuum,
    quantum,
    variables,
)
from qasmap.semantics.budget import copies_of
from qasmap.semantics.context import Context
from qasmap.semantics.expressions import value_of
from qasmap.syntax import Dialect, LongBlock, nodes
from qasmap.syntax.plain import plain_call_pattern
from qasmap.syntax.tokens import NAME
from qasmap.synthesis.modifiers import TooLargeError

FileLevel = nodes.Include | nodes.Version | nodes.Logic
_Checks = dict[type[nodes.Statement], Callable[[Context, Any], None]]

_DECLARATIONS = (
    nodes.QubitDeclaration,
    nodes.Declaration,
    nodes.Alias,
    nodes.GateDefinition,
    nodes.Subroutine,
    nodes.Extern,
    nodes.Unfinished,
)
_PASSIVE = (*_DECLARATIONS, nodes.Defcal, nodes.CalibrationGrammar, nodes.Include, nodes.Version)
_DECLARING = frozenset({*_DECLARATIONS, nodes.Annotated})
_QUANTUM = frozenset({nodes.GateCall, nodes.Measurement, nodes.Reset, nodes.Barrier, nodes.Delay})


class StatementChecker:
    def __init__(self, file_level: Callable[[Context, FileLevel], None]) -> None:
        self._checks: _Checks = _CHECKS | dict.fromkeys(get_args(FileLevel), file_level)

    def statement(self, context: Context, statement: nodes.Statement) -> None:
        """Check it and write its operations. Its problems are noted, never raised."""
        if context.jumps.leaving:
            return
        if recorder := context.scope.recorder:
            context.begin(statement.span)
            with recorder.statement(context, statement):
                self._run(context, statement)
        elif not _is_one_operation(statement):
            self._run(context, statement)
        elif context.writer.is_expanding:
            if not _plain_call(context, statement):
                self._run(context, statement)
        elif not duplicates.repeat(context, statement.span):
            before = duplicates.progress_of(context)
            if not _plain_call(context, statement):
                self._run(context, statement)
            duplicates.remember(context, statement.span, before)

    def _run(self, context: Context, statement: nodes.Statement) -> None:
        writer, start, kind = context.writer, len(context.writer.operations), type(statement)
        if context.is_copy:
            writer.budget.spend(copies=copies_of(statement.span))
        context.begin(statement.span)
        context.hoisting_limit = effects.hoisting_limit(context, statement)
        if kind in _DECLARING:
            context.attempt(partial(self._check, context), statement)
            if isinstance(statement, _DECLARATIONS):
                context.declare_broken(statement.name)
            return
        # Values that a statement hoists out of its expressions live in a scope round it.
        outer = writer.enter_scope()
        context.attempt(partial(self._check, context), statement)
        writer.leave_scope(outer, start)
        if len(writer.operations) == start and not writer.is_expanding and kind not in _PASSIVE:
            writer.remnants[statement.span.shifted(context.base)] = ""

    def effect(self, context: Context, expression: nodes.Expression) -> Expression:
        if isinstance(expression, nodes.Measure):
            return inlining.measured_value(context, expression)
        if isinstance(expression, nodes.DurationOf):
            return inlining.duration_of(context, expression)
        assert isinstance(expression, nodes.Call)
        with groups.marked(context, expression.span):
            return inlining.call(context, expression)

    def _check(self, context: Context, statement: nodes.Statement) -> None:
        if nonstandard.is_repeated(context, statement):
            return
        try:
            self._checks[type(statement)](context, statement)
        except (FaultError, UndefinedValueError) as error:
            raise ProblemError(statement.span, Code.TYPE, str(error)) from None
        except TooLargeError as error:
            raise ProblemError(statement.span, Code.UNSUPPORTED, str(error)) from None


def _plain_call(context: Context, statement: nodes.Statement) -> bool:
    """Write the statement, if it is a call that the fast path knows."""
    if type(statement) is not nodes.GateCall:
        return False
    span = statement.span
    found = plain_call_pattern(context.dialect).fullmatch(context.text, *span)
    return bool(found and quantum.plain_call(context, found.groups(), span))  # type: ignore[arg-type]


def _is_one_operation(statement: nodes.Statement) -> bool:
    """Whether it is a quantum statement, or one with a condition."""
    if type(statement) is nodes.If and not statement.otherwise:
        return type(statement.then) in _QUANTUM
    return type(statement) in _QUANTUM


def _if(context: Context, statement: nodes.If) -> None:
    (control.qasm2_if if context.dialect is Dialect.QASM2 else control.branch)(context, statement)


def _for(context: Context, loop: nodes.For) -> None:
    with groups.marked(context, Span(loop.span.start, loop.body.span.start)):
        loops.for_loop(context, loop)


def _jump(context: Context, statement: nodes.Jump) -> None:
    if statement.keyword == "end":
        context.writer.mark(flow.END, "end;")
    else:
        context.jumps.jump(statement.keyword, context.writer, context.new_name)


def _evaluation(context: Context, statement: nodes.Evaluation) -> None:
    expression = statement.expression
    name = expression.name if isinstance(expression, nodes.Call) else expression
    if isinstance(name, nodes.Name) and nonstandard.is_gate(context, name.text):
        # `h;` reads as an expression, but is a gate call with no qubits.
        arguments = expression.arguments if isinstance(expression, nodes.Call) else ()
        quantum.gate_call(context, nodes.GateCall(statement.span, name, arguments, ()))
        return
    value = value_of(context, expression)
    is_inlined = inlining.acts_on_qubits(context, expression) and not isinstance(value, Compute)
    if not is_inlined:
        context.writer.mark(flow.OTHER, context.render(statement.span), value=value)


def _gate_call(context: Context, call: nodes.GateCall) -> None:
    (quantinuum.classical if quantinuum.is_call(context, call) else quantum.gate_call)(
        context, call
    )


def _assignment(context: Context, statement: nodes.Assignment) -> None:
    is_vendors = context.dialect is Dialect.QASM2
    (quantinuum.classical if is_vendors else variables.assignment)(context, statement)


def _calibration(context: Context, statement: nodes.Cal) -> None:
    """Keep a `cal` block as it is, and refuse it if a name that it may capture is replaced."""
    named = list(filter(None, map(context.lookup, re.findall(NAME, statement.body))))
    for symbol in named:
        if symbol.substitute not in (None, symbol.name):
            why = f"it names '{symbol.name}', which a copy of it would lack"
            raise context.obstacle(statement, why)
    values = tuple(symbol.value for symbol in named if symbol.value)
    kept = Statement(statement.span.of(context.text), mentions=values)
    context.writer.add(Instruction(flow.OTHER, statement=kept))


def _annotations(context: Context, annotated: nodes.Annotated) -> None:
    """Put the annotations on the statement's first operation, or leave them on a declaration."""
    writer, statement = context.writer, annotated.statement
    start = len(writer.operations)
    context.checker.statement(context, statement)
    texts = tuple(annotation.text.rstrip() for annotation in annotated.annotations)
    stays = isinstance(statement, _PASSIVE) and not isinstance(statement, nodes.QubitDeclaration)
    if len(writer.operations) > start:
        # The grammar has no annotation on a bare block.
        while writer.operations[start].gate is flow.SCOPE:
            start += 1
        first = writer.operations[start]
        writer.operations[start] = first._replace(
            instruction=first.instruction._replace(annotations=texts)
        )
    elif stays and statement.span.shifted(context.base) not in writer.remnants:
        return
    for annotation in annotated.annotations if not writer.is_expanding else ():
        writer.remnants[annotation.span.shifted(context.base)] = ""


_CHECKS: _Checks = {
    nodes.GateCall: _gate_call,
    nodes.Measurement: quantum.measurement,
    nodes.Reset: quantum.reset,
    nodes.Barrier: quantum.barrier,
    nodes.Delay: quantum.delay,
    nodes.QubitDeclaration: declarations.qubit_declaration,
    nodes.Declaration: declarations.declaration,
    nodes.Alias: declarations.alias,
    nodes.Assignment: _assignment,
    nodes.Evaluation: _evaluation,
    nodes.GateDefinition: definitions.gate_definition,
    nodes.Ancilla: extensions.ancilla,
    nodes.Subroutine: definitions.subroutine,
    nodes.Extern: definitions.extern,
    nodes.Defcal: definitions.defcal,
    nodes.Cal: _calibration,
    nodes.Block: control.block,
    LongBlock: control.block,
    nodes.Box: control.box,
    nodes.If: _if,
    nodes.Switch: control.switch,
    nodes.For: _for,
    nodes.While: loops.while_loop,
    nodes.Jump: _jump,
    nodes.Return: inlining.return_statement,
    nodes.Pragma: pragmas.pragma,
    nodes.Annotated: _annotations,
    nodes.CalibrationGrammar: lambda _context, _statement: None,
    nodes.Unfinished: lambda _context, _statement: None,
}

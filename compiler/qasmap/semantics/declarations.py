"""Registers and gate definitions → symbols."""

from functools import partial

from qasmap.circuit import Gate, Operation, Register
from qasmap.circuit.gates import BARRIER
from qasmap.limits import MAX_BITS, MAX_NESTING, MAX_QUBITS
from qasmap.problems import Code, ProblemError, Span
from qasmap.semantics.calls import called_instruction
from qasmap.semantics.context import AlreadyReportedError, Context, unsupported
from qasmap.semantics.expressions import whole_number
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import Dialect, nodes


def declare_register(
    context: Context,
    kind: SymbolKind,
    statement: nodes.QubitDeclaration | nodes.Declaration,
    size: nodes.Expression | None,
    span: Span,
) -> None:
    if kind is SymbolKind.QUBITS:
        start, limit, noun = context.scope.qubit_count, MAX_QUBITS, "qubits"
    else:
        start, limit, noun = context.scope.bit_count, MAX_BITS, "bits"
    count = whole_number(context, size) if size else 1
    place = (size or statement).span
    if count < (context.dialect is Dialect.QASM3):
        raise ProblemError(place, Code.INDEX, "a register's size must be positive")
    if start + count > limit:
        raise ProblemError(place, Code.TOO_WIDE, f"qasmap takes at most {limit:,} {noun}")
    register = Register(statement.name.text, start, count, span, is_array=size is not None)
    context.declare(statement.name, kind, statement, register=register)


def define_gate(context: Context, definition: nodes.GateDefinition) -> None:
    qubits = {name.text: number for number, name in enumerate(definition.qubits)}
    body = None
    try:
        for names, kind in (
            (definition.parameters, SymbolKind.GATE_PARAMETER),
            (definition.qubits, SymbolKind.GATE_QUBIT),
        ):
            for name in names:
                context.declare(name, kind, name)
        if definition.body:
            check = partial(_body_operation, context, qubits)
            checked = (context.attempt(check, each) for each in definition.body.statements)
            body = tuple(operation for operation in checked if operation)
    finally:
        context.locals.clear()
    parameters = tuple(name.text for name in definition.parameters)
    gate = Gate(definition.name.text, parameters, tuple(qubits), body)
    if gate.nesting > MAX_NESTING:
        message = f"gate definitions nest more than {MAX_NESTING} deep"
        raise ProblemError(definition.name.span, Code.UNSUPPORTED, message)
    context.declare(definition.name, SymbolKind.GATE, definition, gate=gate)


def _body_operation(
    context: Context, numbers: dict[str, int], statement: nodes.Statement
) -> Operation:
    def qubit(expression: nodes.Expression) -> int:
        if not isinstance(expression, nodes.Name):
            message = "a gate's body can name only the gate's own qubits, without an index"
            raise ProblemError(expression.span, Code.TYPE, message)
        return numbers[context.resolve(expression, SymbolKind.GATE_QUBIT).name]

    match statement:
        case nodes.Barrier():
            return BARRIER.on(
                *dict.fromkeys(context.each(qubit, statement.operands) or numbers.values())
            )
        case nodes.GateCall():
            instruction = context.attempt(partial(called_instruction, context), statement)
            qubits = context.each(qubit, statement.operands)
            if instruction is None:
                raise AlreadyReportedError
            if len(set(qubits)) < len(qubits):
                message = "a gate cannot take the same qubit twice"
                raise ProblemError(statement.span, Code.TYPE, message)
            return instruction.on(*qubits)
        case nodes.Evaluation():
            raise not_a_call(context, statement)
    raise unsupported(statement, "anything but gate calls in a gate's body is")


def not_a_call(context: Context, statement: nodes.Evaluation) -> ProblemError:
    """The error for `h;`, which OpenQASM 3's grammar reads as an expression."""
    match statement.expression:
        case (nodes.Name() as name) | nodes.Call(name=name):
            called_instruction(
                context, nodes.GateCall(statement.span, name, _arguments(statement), ())
            )
    return unsupported(statement, "classical expressions are")


def _arguments(statement: nodes.Evaluation) -> tuple[nodes.Expression, ...]:
    return statement.expression.arguments if isinstance(statement.expression, nodes.Call) else ()

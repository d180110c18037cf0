"""What real tools write beyond the specifications, read as each tool means it."""

import re
from collections.abc import Iterable
from dataclasses import replace

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Gate, Instruction, Parameter, Statement
from qasmap.circuit.classical import DURATION, INT, Compute, Constant, Expression
from qasmap.circuit.gates import CU, DELAY, GPHASE, ID
from qasmap.circuit.operation import OPERAND
from qasmap.circuit.parameter import Variable
from qasmap.circuit.well_known import QIBO_CU3, QISKIT_DELAY, WELL_KNOWN, well_known_gate
from qasmap.semantics.context import Context
from qasmap.semantics.library import INCLUDABLE, QISKIT_FUNCTIONS, UNDECLARED
from qasmap.semantics.notices import Notice, missing_definition
from qasmap.semantics.operators import operate
from qasmap.semantics.symbols import Symbol, SymbolKind
from qasmap.syntax import Dialect, Section, nodes
from qasmap.syntax.node import descendants
from qasmap.syntax.splitter import after_trivia
from qasmap.syntax.tokens import TokenKind

_REPEATED_BY_BQSKIT = re.compile(r"creg\s|gate (?:iswap|rzx|ecr|identity\d+|circuitgate_\d+)\b")
_STIM_FEEDBACK = re.compile(r"if \((?:ms|rec|sweep)\[\d+\]\) \{\s+[XYZxyz] q\[\d+\];\s+\}")
_PAULI_GATE = re.compile(r"pauli(?:_\d+)?")
_PAULI_STRING = re.compile("[IXYZ]+")
_TWO = Constant(2, INT)
_LONGEST_REPEATED = 10_000


def read_as(context: Context, span: Span, text: str, message: str) -> None:
    """Note that this part of the statement is read as `text`, which its fix writes."""
    context.substitutions[span] = text
    context.notice(Notice(span, message, f"Change to '{text}'", (span, text), subject=message))


# Gates


def is_gate(context: Context, name: str) -> bool:
    symbol = context.lookup(name)
    return bool(symbol.gate) if symbol else name == "global_phase"


def called_gate(context: Context, call: nodes.GateCall) -> Symbol:
    """The gate that `call` names, even if the file relies on its reader to know it."""
    name = call.name
    if not context.lookup(name.text) and (well_known := _well_known(context, call)):
        return well_known
    symbol = context.resolve(name, SymbolKind.GATE, lambda each: each.gate)
    if symbol.gate is QIBO_CU3:
        message = "Qibo's 'cu3' lacks a phase that other tools give it; it is read as Qibo's"
        context.notice(missing_definition(name.span, name.text, QIBO_CU3, message))
    return symbol


def _well_known(context: Context, call: nodes.GateCall) -> Symbol | None:
    """The well-known gate that `call` names. One with a single meaning joins the scope."""
    name = call.name.text
    hadamard = context.scope.gate("h")
    if not (hadamard and hadamard.home in INCLUDABLE):
        return None
    gate = well_known_gate(name, len(call.arguments))
    if gate is None:
        return None
    message = f"'{name}' is not defined in {hadamard.home}; it is read as the well-known gate"
    context.notice(missing_definition(call.name.span, name, gate, message))
    symbol = Symbol(name, SymbolKind.GATE, UNDECLARED, gate=gate, is_extension=True)
    if name in WELL_KNOWN:
        context.scope.add(symbol)
        context.findings.declared.append(symbol)
    return symbol


def standard_calls(
    context: Context, call: nodes.GateCall, is_guarded: bool
) -> list[nodes.GateCall]:
    """The calls that say in standard OpenQASM what `call` means: nearly always itself alone."""
    name, arguments, operands = call.name.text, call.arguments, call.operands
    symbol = context.scope.gate(name)
    gate = symbol and symbol.gate

    def rename(text: str, message: str) -> list[nodes.GateCall]:
        read_as(context, call.name.span, text, message)
        return [call.replace(name=nodes.Name(call.name.span, text))]

    if not symbol and name in ("X", "Y", "Z") and _STIM_FEEDBACK.fullmatch(context.text):
        return rename(name.lower(), f"Stim writes '{name}' for the gate '{name.lower()}'")
    if not symbol and name == "global_phase" and context.dialect is Dialect.QASM3:
        return rename(GPHASE.name, "Qiskit's 'global_phase' is read as 'gphase'")
    if gate is CU and len(arguments) == 3 and context.dialect is Dialect.QASM2:
        return rename("cu3", "'cu' takes 4 parameters; with 3 it is read as 'cu3', as Cirq does")
    is_alone = context.dialect is Dialect.QASM2 and not (is_guarded or context.local_scopes)
    if gate is ID and len(operands) > 1 and is_alone and not arguments:
        text = " ".join(f"id {each.span.of(context.text)};" for each in operands)
        message = "'id' takes 1 qubit, but Qibo writes it on several"
        fix = "Write an 'id' for each qubit", (call.span, text)
        context.notice(Notice(call.span, message, *fix, subject=message))
        return [call.replace(operands=(each,)) for each in operands]
    match arguments:
        case (nodes.Name(span=span, text=text),) if gate and _is_pauli_label(context, gate, text):
            read_as(context, span, "0", "Qiskit writes a label here, which the gate does not use")
            return [call.replace(arguments=(nodes.Literal(span, TokenKind.INTEGER, "0"),))]
    return [call]


def _is_pauli_label(context: Context, gate: Gate, text: str) -> bool:
    return (
        bool(_PAULI_GATE.fullmatch(gate.name) and _PAULI_STRING.fullmatch(text))
        and not context.lookup(text)
        and gate.body is not None
        and not any(each.instruction.parameters for each in gate.body)
    )


def stims_record(context: Context, name: nodes.Name) -> Expression | None:
    """The register `rec`, if `name` is the undefined `ms` by which Stim calls it in a condition."""
    if name.text != "ms" or context.lookup("ms") or not _STIM_FEEDBACK.fullmatch(context.text):
        return None
    if not (record := context.lookup("rec")):
        return None
    read_as(context, name.span, "rec", "Stim writes 'ms' for its register 'rec'")
    return record.value


# Functions


def qiskit_function(context: Context, call: nodes.Call, argument: Expression) -> Expression:
    """The value of one of `QISKIT_FUNCTIONS`, whose one argument has been checked."""
    name, (node,) = call.name.text, call.arguments

    def of(operator: str, *operands: Expression) -> Expression:
        return operate(operator, name, operands, call.span)

    if argument.type.kind == "complex":
        raise ProblemError(call.span, Code.TYPE, f"'{name}' cannot take {argument.type}")
    if name == "abs":
        value = of("sqrt", of("pow", argument, _TWO))
    elif name == "sign":
        half = of("/", of("arctan", argument), _TWO)
        value = of("+", of("floor", half), of("ceiling", half))
    else:
        value = argument if name == "conj" else of(f"arc{name[1:]}", argument)
    form = QISKIT_FUNCTIONS[name]
    substitute = form.format(context.render(node.span))
    is_repeatable = len(substitute) <= _LONGEST_REPEATED and not any(
        routine.has_effects or routine.is_inlined
        for routine in context.routines_called_by(descendants(node))
    )
    if name == "sign" and not is_repeatable:
        message = "'sign' is not OpenQASM, and this argument cannot be written twice; name it"
        raise ProblemError(call.span, Code.UNSUPPORTED, message)
    context.substitutions[call.span] = substitute
    message = f"OpenQASM 3 has no '{name}'; it is read as {form.format('x')}, as Qiskit means it"
    fix = (
        f"Write '{name}' in standard functions",
        (call.span, form.format(node.span.of(context.text))),
    )
    context.notice(Notice(call.span, message, *fix, subject=name))
    return value


# Definitions


def intended_gate(context: Context, definition: nodes.GateDefinition, gate: Gate) -> Gate:
    """The gate that Qiskit means by a definition which cannot say it, or else `gate`."""
    shape = gate.name, len(gate.parameters), len(gate.qubits)
    if shape == ("delay", 1, 1) and gate.is_opaque:
        return QISKIT_DELAY
    if gate.qubits:
        return gate
    if shape == ("global_phase", 1, 0) and not (definition.body and definition.body.statements):
        gate = replace(gate, phase=Parameter.named(gate.parameters[0]))
    span = Span(definition.span.start, definition.name.span.end)
    message = "a gate needs a qubit; this one is read as a global phase"
    context.notice(Notice(span, message, "Use 'gphase'", (definition.span, ""), subject=gate))
    return gate


def global_phase(context: Context, call: nodes.GateCall, instruction: Instruction) -> Instruction:
    """A call of a gate on no qubits, as `gphase`."""
    gate = instruction.gate

    def phase(arguments: Iterable[Parameter]) -> Parameter:
        return gate.phase.bind(dict(zip(gate.parameters, arguments, strict=True)))

    end = call.name.span.end
    if call.arguments or context.text.startswith("(", after_trivia(context.text, end)):
        rest = call.duration.span.start if call.duration else call.span.end
        stop = call.operands[0].span.start if call.operands and not call.duration else rest
        end = context.text.rindex(")", 0, stop) + 1
    head, angle = Span(call.name.span.start, end), phase(instruction.parameters)
    typed = (each.span.of(context.text) for each in call.arguments)
    text = phase(Parameter(each, Variable(each), is_integer=True) for each in typed).text
    context.substitutions[head] = f"gphase({angle.text})"
    message = "this gate has no qubits, and is read as a global phase"
    context.notice(Notice(head, message, "Use 'gphase'", (head, f"gphase({text})"), subject=gate))
    return GPHASE(angle)


def qiskit_delay(duration: Parameter) -> Instruction:
    length = duration.value
    is_whole = isinstance(length, float) and length.is_integer()
    samples = f"{length:.0f}" if is_whole else repr(length)
    value = Compute(f"unknown {samples}dt", (), DURATION)
    text = f"delay({duration.text}) {OPERAND};"
    return Instruction(DELAY, statement=Statement(text, value=value, is_boundary=False))


def is_repeated(context: Context, statement: nodes.Statement) -> bool:
    """Whether it is a declaration that BQSKit writes again for each use, word for word."""
    if not isinstance(statement, nodes.GateDefinition | nodes.Declaration):
        return False
    first = context.scope.symbols.get(statement.name.text)
    if not (first and isinstance(first.home, Section) and context.dialect is Dialect.QASM2):
        return False
    text = statement.span.of(context.text)
    if text != first.span.of(first.home.text) or not _REPEATED_BY_BQSKIT.match(text):
        return False
    span, message = statement.name.span, "this repeats an earlier declaration, and is ignored"
    fix = "Remove the repeated declarations", (statement.span, "")
    context.notice(Notice(span, message, *fix, subject=message))
    return True

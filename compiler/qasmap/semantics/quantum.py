"""Gate calls, measurements, resets, barriers and delays → operations."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.base.words import counted
from qasmap.circuit import Condition, Instruction, Kind, Statement
from qasmap.circuit.classical import (
    BIT,
    INT,
    Compute,
    Constant,
    Expression,
    Load,
    bits_read,
    walk,
)
from qasmap.circuit.flow import OTHER
from qasmap.circuit.gates import BARRIER, DELAY, GPHASE, MEASURE, RESET
from qasmap.circuit.operation import OPERAND
from qasmap.circuit.parameter import Apply, Term, Variable
from qasmap.circuit.well_known import QISKIT_DELAY
from qasmap.semantics import nonstandard
from qasmap.semantics.ancillas import FIRST_SHARED, Pool
from qasmap.semantics.budget import copies_of
from qasmap.semantics.context import AlreadyReportedError, Context, Reference
from qasmap.semantics.expressions import length_of_time, select, size
from qasmap.semantics.operands import broadcast, qubits_of
from qasmap.semantics.parameters import parameter
from qasmap.semantics.plain import names_in_plain_call
from qasmap.semantics.variables import assignable, store
from qasmap.syntax import Dialect, nodes
from qasmap.syntax.plain import PlainCall
from qasmap.synthesis.modifiers import controlled, inverted, powered, specialised


def gate_call(context: Context, call: nodes.GateCall, condition: Condition | None = None) -> None:
    for each in nonstandard.standard_calls(context, call, is_guarded=condition is not None):
        _standard_call(context, each, condition)


def plain_call(context: Context, call: PlainCall, span: Span) -> bool:
    """Write the call by the fast path, if that can. `span` is its text's."""
    writer, calls = context.writer, context.plain_calls
    resolved, is_physical = calls[call], "$" in call[2]
    if resolved is None or (is_physical and isinstance(context.inside, nodes.GateDefinition)):
        return False
    if context.is_copy:
        writer.budget.spend(copies=copies_of(span))
    context.begin(span)
    writer.add(resolved[0], resolved[1:])
    if is_physical:
        writer.physical = writer.physical or writer.hole
    if context.call_depth:
        # The definition has its references.
        return True
    for name_span, name in names_in_plain_call(context.text, *span):
        symbol = calls.lookup(name)
        assert symbol is not None
        context.findings.references.append(Reference(name_span.shifted(context.base), symbol))
    return True


def _standard_call(context: Context, call: nodes.GateCall, condition: Condition | None) -> None:
    is_phase = call.name.text == GPHASE.name and not context.lookup(GPHASE.name)
    if is_phase and context.dialect is Dialect.QASM2:
        # PennyLane writes it. With no modifiers it can never show, so mapping leaves it out.
        context.each(partial(parameter, context), call.arguments)
        context.each(partial(qubits_of, context), call.operands)
        return
    instruction = context.attempt(partial(_instruction, context), call)
    if instruction is None:
        context.each(partial(qubits_of, context), call.operands)
        raise AlreadyReportedError
    rows = broadcast(context, call.operands)
    if needs := instruction.gate.ancillas:
        pool = context.pool or Pool(context.scope.qubit_count, FIRST_SHARED)
        rows = (pool.lend(needs, row) for row in rows)
    is_applied = context.scope.is_for_running or isinstance(context.inside, nodes.GateDefinition)
    if not call.operands and not is_applied:
        context.writer.mark(OTHER, context.render(call.span))
        return
    reads = {bit for each in instruction.parameters for bit in _bits_in(each.value)}
    if reads:
        context.writer.budget.spend(members=len(reads))
        condition = condition or Condition("", (), Constant(1, BIT))
        condition = condition._replace(bits=tuple(sorted(reads.union(condition.bits))))
    context.writer.add(instruction._replace(condition=condition), rows)


def measurement(
    context: Context, statement: nodes.Measurement, condition: Condition | None = None
) -> None:
    qubits = context.attempt(partial(qubits_of, context), statement.measure.operand)
    target = statement.target and assignable(context, statement.target)
    if qubits is None:
        raise AlreadyReportedError
    if statement.target and isinstance(target, Load | Compute):
        text = context.render(statement.target.span)
        measure_into(context, qubits.members, target, text, statement, condition)
    else:
        context.writer.budget.spend(members=len(qubits.members))
        context.writer.add(Instruction(MEASURE), ((qubit,) for qubit in qubits.members))


def measure_into(
    context: Context,
    qubits: Sequence[int],
    target: Expression,
    text: str,
    node: nodes.Node,
    condition: Condition | None = None,
) -> None:
    """Measure each qubit into its bit of `target`, which the mapped file writes as `text`."""
    of = target.type
    if of.shape or of.kind not in ("bit", "bool"):
        raise ProblemError(node.span, Code.TYPE, f"a measurement gives bits, not {of}")
    width = 1 if of.size is None else of.size
    if width != len(qubits):
        message = f"cannot measure {counted(len(qubits), 'qubit')} into {counted(width, 'bit')}"
        raise ProblemError(node.span, Code.TYPE, message)
    context.writer.budget.spend(members=2 * width if width > 1 else 0)
    store(context, target, None)
    if (bits := circuit_bits(target, node)) is not None:
        calls = map(_measure_into_bit, bits)
        conditioned = (call._replace(condition=condition) for call in calls)
        context.writer.add_each(conditioned if condition else calls, zip(qubits, strict=True))
        return
    for number, qubit in enumerate(qubits):
        bit = Compute("index", (target, Constant(number, INT)), BIT) if of.size else target
        bit_text = f"{text}[{number}]" if of.size else text
        statement = Statement(f"{bit_text} = measure {OPERAND};", bit)
        context.writer.add(Instruction(MEASURE, statement=statement), [(qubit,)])


@lru_cache(maxsize=2**14)
def _measure_into_bit(bit: int) -> Instruction:
    return Instruction(MEASURE, bits=(bit,))


def circuit_bits(value: Expression, node: nodes.Node) -> Sequence[int] | None:
    """The bits of the circuit that `value` names, if it names only such bits."""
    match value:
        case Load() if value.bits or value.type.size == 0:
            return value.bits
        case Compute("index", (whole, Constant(index))) if bits := circuit_bits(whole, node):
            return [bits[each] for each in select(index, len(bits), node)]
    return None


def reset(context: Context, statement: nodes.Reset, condition: Condition | None = None) -> None:
    context.writer.add(
        Instruction(RESET, condition=condition), broadcast(context, [statement.operand])
    )


def barrier(context: Context, statement: nodes.Barrier, condition: Condition | None = None) -> None:
    context.writer.add(
        Instruction(BARRIER, condition=condition), [_all_qubits(context, statement.operands)]
    )


def delay(context: Context, statement: nodes.Delay) -> None:
    length = length_of_time(context, statement.duration)
    text = f"delay[{context.render(statement.duration.span)}] {OPERAND};"
    varies = any(isinstance(part, Load) for part in walk(length))
    kept = Statement(text, value=length, is_boundary=varies)
    context.writer.add(
        Instruction(DELAY, statement=kept), [_all_qubits(context, statement.operands)]
    )


def _all_qubits(context: Context, operands: Sequence[nodes.Expression]) -> tuple[int, ...]:
    """The qubits of all the operands; with none, every qubit."""
    named = context.each(partial(qubits_of, context), operands)
    if named:
        return tuple(dict.fromkeys(chain.from_iterable(each.members for each in named)))
    if isinstance(context.inside, nodes.GateDefinition):
        return tuple(range(len(context.inside.qubits)))
    return tuple(range(context.scope.qubit_count))


def _instruction(context: Context, call: nodes.GateCall) -> Instruction:
    gate, is_pinned = GPHASE, False
    if context.dialect is Dialect.QASM2 or call.name.text != GPHASE.name:
        symbol = nonstandard.called_gate(context, call)
        gate, is_pinned = symbol.gate or gate, symbol.is_pinned
    _require_count(call, "parameter", len(gate.parameters), len(call.arguments))
    powers = [each.argument for each in call.modifiers if each.keyword == "pow" and each.argument]
    exponents = context.each(partial(parameter, context), powers)
    check = partial(parameter, context, any_type=gate.is_opaque)
    instruction = specialised(gate(*context.each(check, call.arguments)))
    if gate is QISKIT_DELAY and not context.inside:
        _require_count(call, "qubit", 1, len(call.operands))
        return nonstandard.qiskit_delay(*instruction.parameters)
    if gate.kind is Kind.UNITARY and not gate.qubits and gate is not GPHASE:
        instruction = nonstandard.global_phase(context, call, instruction)
    for modifier in reversed(call.modifiers):
        if modifier.keyword == "pow":
            instruction = powered(instruction, exponents.pop())
        else:
            instruction = _modify(context, instruction, modifier, len(call.operands))
    if call.operands and not instruction.gate.qubits and gate.kind is not Kind.BARRIER:
        raise ProblemError(call.span, Code.TYPE, "a global phase takes no qubits")
    if gate.kind is Kind.BARRIER:
        return instruction
    _require_count(call, "qubit", len(instruction.gate.operands), len(call.operands))
    if (
        call.modifiers
        and instruction.gate.is_opaque
        and len(call.operands) > 2
        and not context.inside
    ):
        raise context.obstacle(call, "it acts on more than two qubits, and cannot be decomposed")
    if call.duration and isinstance(context.inside, nodes.GateDefinition):
        message = "a gate's body cannot hold a duration; a subroutine can"
        raise ProblemError(call.duration.span, Code.UNSUPPORTED, message)
    length = length_of_time(context, call.duration) if call.duration else None
    if call.operands and (call.duration or is_pinned):
        head = context.render(Span(call.span.start, call.operands[0].span.start)).rstrip()
        kept = Statement(f"{head} {OPERAND};", None, length, is_pinned, is_pinned)
        return instruction._replace(statement=kept)
    return instruction


def _modify(
    context: Context, call: Instruction, modifier: nodes.Modifier, width: int
) -> Instruction:
    if modifier.keyword == "inv":
        return inverted(call)
    count = size(context, modifier.argument) if modifier.argument else 1
    if count > width:
        message = f"{counted(count, 'control')}, but only {counted(width, 'qubit')}"
        raise ProblemError(modifier.span, Code.TYPE, message)
    return controlled(call, count, negated=modifier.keyword == "negctrl")


def _require_count(call: nodes.GateCall, noun: str, wanted: int, given: int) -> None:
    if wanted != given:
        takes = f"takes {counted(wanted, noun)}"
        here = " with these modifiers" if call.modifiers and noun == "qubit" else ""
        raise ProblemError(call.span, Code.TYPE, f"'{call.name.text}' {takes}{here}, not {given}")


def _bits_in(term: Term) -> Iterator[int]:
    if isinstance(term, Variable) and term.expression:
        yield from bits_read(term.expression)
    elif isinstance(term, Apply):
        for operand in term.operands:
            yield from _bits_in(operand)

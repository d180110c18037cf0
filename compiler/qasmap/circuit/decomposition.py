"""Decomposition: replacing calls by the bodies of their gates, or by other sequences."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Longs
from qasmap.base.limits import MAX_OPERATIONS
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.operation import Gate, Instruction, Kind, Operation
from qasmap.circuit.parameter import ZERO, Parameter, UndefinedValueError

Rule = Callable[[Instruction], Iterable[Operation]]
"""What replaces an instruction. Qubit k stands for the operation's k-th operand."""


def body_of(call: Instruction) -> Iterator[Operation]:
    """The gate's definition, with the call's parameters and condition."""
    arguments = dict(zip(call.gate.parameters, call.parameters, strict=True))
    origin, annotations = call.origin, call.annotations
    for instruction, qubits, span in call.gate.body or ():
        parameters = tuple(parameter.bind(arguments) for parameter in instruction.parameters)
        condition = None if instruction.gate.kind is Kind.BARRIER else call.condition
        inner = instruction._replace(
            parameters=parameters,
            condition=condition,
            role=call.role,
            origin=instruction.origin or origin,
            annotations=annotations,
        )
        yield Operation(inner, qubits, span)
        origin, annotations = origin and origin._replace(is_first=False), ()


def phase_of(call: Instruction) -> Parameter:
    """The global phase that `body_of` leaves out."""
    return call.gate.phase.bind(dict(zip(call.gate.parameters, call.parameters, strict=True)))


def is_global_phase(operation: Operation) -> bool:
    return operation.gate.kind is Kind.UNITARY and not operation.qubits


def total_phase(operations: Iterable[Operation]) -> Parameter:
    """The sum of the global phases among these operations."""
    phases = (phase_of(each.instruction) for each in operations if is_global_phase(each))
    return reduce(Parameter.plus, phases, ZERO)


def decompose(
    operation: Operation, is_chosen: Callable[[Instruction], bool], rule: Rule = body_of
) -> Iterator[Operation]:
    """Replace a chosen call by its body, and so on down. The parts inherit the call's span."""
    call, qubits, span = operation
    if call.gate.body is None or not is_chosen(call):
        yield operation
        return
    for inner, operands, _ in rule(call):
        part = Operation(inner, tuple([qubits[each] for each in operands]), span)
        yield from decompose(part, is_chosen, rule)


def decompose_gates(
    operations: list[Operation], is_chosen: Callable[[Gate], bool]
) -> list[Operation]:
    """Decompose the calls of the chosen gates in a list, except timed and calibrated ones."""

    def is_decomposed(call: Instruction) -> bool:
        return call.gate.body is not None and not call.statement and is_chosen(call.gate)

    room = MAX_OPERATIONS
    for call, _, span in operations:
        if is_decomposed(call) and (room := room - call.gate.size) < 0:
            raise _too_long(span)
    result: list[Operation] = []
    for operation in operations:
        try:
            result += decompose(operation, is_decomposed)
        except UndefinedValueError as error:
            raise _undefined(operation, error) from None
    return result


def decompose_wide_gates(circuit: Circuit) -> Circuit:
    """Decompose the gates on three or more qubits, and those with ancillas."""
    refuse_if_too_long(circuit)
    is_wide = circuit.where(_is_wide)
    result = expand(circuit, is_wide, lambda call: decompose(call.on_operands(), _is_wide))
    for row in np.flatnonzero(result.where(_is_wide)).tolist():
        call, qubits, span = result[row]
        message = (
            f"'{call.gate.name}' acts on {len(qubits)} qubits and is opaque, "
            "so it cannot be decomposed into gates that a chip runs"
        )
        raise ProblemError(span, Code.UNSUPPORTED, message)
    return result


def refuse_if_too_long(circuit: Circuit) -> None:
    sizes = [min(each.gate.size, MAX_OPERATIONS + 1) for each in circuit.instructions]
    is_over = np.cumsum(np.array(sizes, np.int64)[circuit.codes]) > MAX_OPERATIONS
    if is_over.any():
        raise _too_long(circuit[int(is_over.argmax())].span)


def expand(circuit: Circuit, chosen: NDArray[np.bool_], rule: Rule) -> Circuit:
    """Apply `rule` to the `chosen` operations. The new ones inherit their spans and sources."""
    if not chosen.any():
        return circuit
    library, first_rows, lengths = _templates(circuit, chosen, rule)

    owners, steps = _unfold(np.where(chosen, lengths[circuit.codes], 1))
    is_new = chosen[owners]
    codes, widths = circuit.codes[owners], circuit.widths[owners]
    rows = (first_rows[codes] + steps)[is_new]
    codes[is_new] = library.codes[rows] + len(circuit.instructions)
    widths[is_new] = library.widths[rows]

    holders, operands = _unfold(widths)
    on_new = is_new[holders]
    operands[on_new] = library.qubits[
        np.repeat(library.starts[rows], widths[is_new]) + operands[on_new]
    ]
    return replace(
        circuit,
        instructions=[*circuit.instructions, *library.instructions],
        codes=codes,
        starts=np.concatenate([[0], np.cumsum(widths)]).astype(np.int32),
        qubits=circuit.qubits[circuit.starts[owners[holders]] + operands],
        spans=circuit.spans[owners],
        sources=circuit.sources_or_rows[owners],
    )


def _templates(
    circuit: Circuit, chosen: NDArray[np.bool_], rule: Rule
) -> tuple[Circuit, Longs, Longs]:
    """All replacements in one circuit, with each code's first row in it and its length."""
    first_rows, lengths = np.zeros((2, len(circuit.instructions)), np.int64)
    operations: list[Operation] = []
    known: dict[Instruction, tuple[int, int]] = {}
    for code in np.unique(circuit.codes[chosen]).tolist():
        instruction = circuit.instructions[code]
        if instruction not in known:
            first_row = len(operations)
            try:
                operations += rule(instruction)
            except UndefinedValueError as error:
                raise _undefined(circuit[int(np.argmax(circuit.codes == code))], error) from None
            known[instruction] = first_row, len(operations) - first_row
        first_rows[code], lengths[code] = known[instruction]
    return Circuit.of(operations), first_rows, lengths


def _unfold(lengths: NDArray[np.integer]) -> tuple[Longs, Longs]:
    """For lists of these lengths laid end to end: each item's list, and its index in that list."""
    lists = np.repeat(np.arange(len(lengths)), lengths)
    return lists, np.arange(len(lists)) - (np.cumsum(lengths) - lengths)[lists]


def _is_wide(call: Instruction) -> bool:
    return len(call.gate.qubits) > 2 or call.gate.is_inlined


def _too_long(span: Span) -> ProblemError:
    message = f"with its gates decomposed, the circuit has more than {MAX_OPERATIONS:,} operations"
    return ProblemError(span, Code.UNSUPPORTED, message)


def _undefined(call: Operation, error: UndefinedValueError) -> ProblemError:
    return ProblemError(call.span, Code.TYPE, f"in the body of '{call.gate.name}': {error}")

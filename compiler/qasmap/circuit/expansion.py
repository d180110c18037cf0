"""Replacing operations by sequences of others."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Longs
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.operation import Instruction, Kind, Operation
from qasmap.circuit.parameter import Parameter, UndefinedValueError

Rule = Callable[[Instruction], Iterable[Operation]]
"""What takes an instruction's place. Qubit k stands for the operation's k-th operand."""


def expand(circuit: Circuit, chosen: NDArray[np.bool_], rule: Rule) -> Circuit:
    """Apply `rule` to the `chosen` operations. The new ones inherit their spans and sources."""
    if not chosen.any():
        return circuit
    library, first_rows, lengths = _templates(circuit, chosen, rule)

    owners, steps = _runs(np.where(chosen, lengths[circuit.codes], 1))
    is_new = chosen[owners]
    codes, widths = circuit.codes[owners], circuit.widths[owners]
    rows = (first_rows[codes] + steps)[is_new]
    codes[is_new] = library.codes[rows] + len(circuit.instructions)
    widths[is_new] = library.widths[rows]

    holders, operands = _runs(widths)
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
                span = circuit[int(np.argmax(circuit.codes == code))].span
                message = f"in the body of '{instruction.gate.name}': {error}"
                raise ProblemError(span, Code.TYPE, message) from None
            known[instruction] = first_row, len(operations) - first_row
        first_rows[code], lengths[code] = known[instruction]
    return Circuit.of(operations), first_rows, lengths


def _runs(lengths: NDArray[np.integer]) -> tuple[Longs, Longs]:
    """For runs of these lengths laid end to end: each item's run, and its place in that run."""
    runs = np.repeat(np.arange(len(lengths)), lengths)
    return runs, np.arange(len(runs)) - (np.cumsum(lengths) - lengths)[runs]

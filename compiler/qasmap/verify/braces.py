"""Removing the braces and statements that make no difference to a program whose names are resolved.

{ const int n = 2; if (c) { x a; y b; } }      →      if (c) x a; if (c) y b;
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qasmap.circuit import Circuit, Condition, Instruction, Kind, Operation, flow
from qasmap.circuit.classical import BOOL, Compute, Expression, walk
from qasmap.verify.conditions import condition_of
from qasmap.verify.statements import is_inert
from qasmap.verify.values import Call


def without_needless_braces(circuit: Circuit) -> Circuit:
    kept: list[Operation] = []
    starts: list[int | None] = []
    """Where each unclosed block starts in `kept`; None for bare braces."""
    for operation in circuit:
        gate = operation.gate
        if gate is flow.SCOPE:
            starts.append(None)
        elif gate is flow.CLOSE:
            if (start := starts.pop()) is not None:
                block = [*kept[start:], operation]
                kept[start:] = _as_conditions(block) if _is_simple_branch(block) else block
        elif not is_inert(operation.instruction):
            starts += [len(kept)] * (gate in flow.OPENERS)
            kept.append(operation)
    return Circuit.of(kept).with_registers_of(circuit)


def with_branches_as_conditions(circuit: Circuit, numbers: Iterable[int]) -> Circuit:
    """Remove the braces of some `if` blocks, counted from 0, or raise `ValueError`."""
    openers = np.flatnonzero(circuit.where(lambda each: each.gate is flow.IF)).tolist()
    blocks, changes = flow.blocks(circuit), dict[int, Instruction]()
    is_kept = np.ones(len(circuit), np.bool_)
    for number in set(numbers):
        start, stop = blocks[openers[number]].markers
        block = [circuit[row] for row in range(start, stop + 1)]
        if not _is_simple_branch(block):
            raise ValueError("a block is more than conditioned gates")
        changes.update(enumerate((each.instruction for each in _as_conditions(block)), start + 1))
        is_kept[[start, stop]] = False
    return circuit.with_instructions(changes).take(np.flatnonzero(is_kept))


def _is_simple_branch(block: Sequence[Operation]) -> bool:
    """Whether it is an `if` of plain operations, whose test would turn out alike before each."""
    test = _test_of(block[0])
    if test is None or any(isinstance(e, Call) and e.function.has_effects for e in walk(test)):
        return False
    calls = [each.instruction for each in block[1:-1] if each.gate is not flow.ELSE]
    if any(call.statement or (call.condition and call.condition.text) for call in calls):
        return False
    tested = set(condition_of("", test).bits)
    return all(tested.isdisjoint(call.bits) for call in calls[:-1])


def _as_conditions(block: Sequence[Operation]) -> Iterator[Operation]:
    test = _test_of(block[0])
    assert test is not None
    condition: Condition = condition_of("if", test)
    for operation in block[1:-1]:
        if operation.gate is flow.ELSE:
            condition = condition_of("else", Compute("!", (test,), BOOL))
        elif operation.gate.kind is Kind.BARRIER:
            yield operation
        else:
            call = operation.instruction._replace(condition=condition)
            yield operation._replace(instruction=call)


def _test_of(opener: Operation) -> Expression | None:
    statement = opener.instruction.statement
    return statement.value if statement and opener.gate is flow.IF else None

"""Gathering a circuit's gates into blocks that are nothing but Clifford gates and rotations."""

from collections.abc import Iterator, Sequence

from qasmap.circuit import Operation


def gather_blocks(
    operations: Sequence[Operation], belongs: Sequence[bool]
) -> Iterator[tuple[list[int], list[int]]]:
    """The positions of each block's operations, and of the others that follow it.

    A gate passes what does not belong unless they share a qubit, and never passes a boundary.
    """
    block, others, closed = list[int](), list[int](), set[int]()
    is_bounded = False
    for position, (call, qubits, _) in enumerate(operations):
        if not belongs[position]:
            others.append(position)
            closed.update(qubits)
            is_bounded |= call.is_boundary
            continue
        if is_bounded or not closed.isdisjoint(qubits):
            yield block, others
            block, others, closed, is_bounded = [], [], set(), False
        block.append(position)
    yield block, others

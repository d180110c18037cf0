"""Collecting the operations of one top-level statement, each with its place in the text."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import repeat

from qasmap.base.problems import NOWHERE, Span
from qasmap.circuit import Gate, Instruction, Operation, Statement
from qasmap.circuit.classical import Expression
from qasmap.circuit.flow import CLOSE, SCOPE
from qasmap.circuit.operation import Origin
from qasmap.semantics.budget import Budget

CLOSING = Instruction(CLOSE, statement=Statement("}"))


@dataclass
class Writer:
    budget: Budget
    operations: list[Operation] = field(default_factory=list)
    hole: Span = NOWHERE
    """The text of the main file that new operations take the place of."""
    is_expanding: bool = False
    """Statements are being copied, as in unrolling and inlining, so they all share one hole."""
    origin: Origin | None = None
    remnants: dict[Span, str] = field(default_factory=dict)
    """Statements that mapping removes or expands, each with the text left in its place."""
    physical: Span | None = None
    """The first statement that names a `$` qubit."""
    has_locals: bool = False
    """The innermost `scope` has declared something."""
    can_splice: bool = False
    """The operations are only for the circuit, so one may stand for many. See `splices.py`."""
    has_splices: bool = False

    def add(self, instruction: Instruction, rows: Iterable[tuple[int, ...]] = ((),)) -> None:
        for qubits in rows:
            self.budget.spend(len(qubits) // 2 or 1)
            if self.origin and (self.origin.is_first or instruction.origin != self.origin):
                instruction = instruction._replace(origin=self.origin)
                self.origin = self.origin._replace(is_first=False)
            self.operations.append(tuple.__new__(Operation, (instruction, qubits, self.hole)))

    def add_each(self, calls: Iterable[Instruction], rows: Iterable[tuple[int]]) -> None:
        """Add an operation on each qubit, with an instruction of its own."""
        if self.origin:
            for call, row in zip(calls, rows, strict=True):
                self.add(call, [row])
            return
        start = len(self.operations)
        self.operations += map(Operation, calls, rows, repeat(self.hole))
        self.budget.spend(len(self.operations) - start)

    def mark(
        self,
        marker: Gate,
        text: str,
        target: Expression | None = None,
        value: Expression | None = None,
    ) -> None:
        self.add(Instruction(marker, statement=Statement(text, target, value)))

    def wrap(self, start: int, opener: Gate, statement: Statement) -> None:
        """Make a block of the operations from number `start` on."""
        first, last = self.operations[start].span, self.operations[-1].span
        self.operations.insert(
            start, Operation(Instruction(opener, statement=statement), (), first)
        )
        self.operations.append(Operation(CLOSING, (), last))

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Put braces round what is written here, if it declares names that must not leak."""
        start, outer = len(self.operations), self.enter_scope()
        try:
            yield
        finally:
            self.leave_scope(outer, start)

    def enter_scope(self) -> bool:
        outer, self.has_locals = self.has_locals, False
        return outer

    def leave_scope(self, outer: bool, start: int) -> None:
        """`outer` is what `enter_scope` returned, when there were `start` operations."""
        if self.has_locals and len(self.operations) > start:
            self.wrap(start, SCOPE, Statement("{"))
        self.has_locals = outer

    @contextmanager
    def expanding(self) -> Iterator[None]:
        outer = self.is_expanding, self.origin
        self.is_expanding = True
        try:
            yield
        finally:
            self.is_expanding, self.origin = outer

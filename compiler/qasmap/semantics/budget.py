"""What a file has used of the limits that hold for the whole of it."""

from dataclasses import dataclass, replace

from qasmap.base.limits import MAX_COPIES, MAX_MEMBERS, MAX_OPERATIONS, MAX_QUBITS
from qasmap.base.problems import Span

TOO_MANY_OPERATIONS = f"the circuit grows past {MAX_OPERATIONS:,} operations by here"
TOO_MANY_QUBITS = f"qasmap takes at most {MAX_QUBITS:,} qubits"
_CHARACTERS_PER_COPY = 50


def copies_of(statement: Span) -> int:
    """What one copy of it counts for, apart from the statements that it holds or calls."""
    return 1 + (statement.end - statement.start) // _CHARACTERS_PER_COPY


class NoRoomError(Exception):
    """The file has grown past a limit. The analysis reports that, and reads no further."""


@dataclass(slots=True)
class Budget:
    operations: int = 0
    copies: int = 0
    """Statements that are checked again: in unrolled loops, inlined calls and repeated includes."""
    members: int = 0
    """Qubits and bits that the text does not name one by one."""

    def spend(self, operations: int = 0, copies: int = 0, members: int = 0) -> None:
        self.operations += operations
        self.copies += copies
        self.members += members
        if self.operations > MAX_OPERATIONS:
            raise NoRoomError(TOO_MANY_OPERATIONS)
        if self.copies > MAX_COPIES:
            raise NoRoomError(
                f"loops, calls and includes copy more than {MAX_COPIES:,} statements by here"
            )
        if self.members > MAX_MEMBERS:
            raise NoRoomError(
                f"loops, registers and slices stand for more than {MAX_MEMBERS:,} qubits and bits "
                "by here"
            )

    def has_room_for(self, cost: "Budget") -> bool:
        return (
            self.operations + cost.operations <= MAX_OPERATIONS
            and self.copies + cost.copies <= MAX_COPIES
            and self.members + cost.members <= MAX_MEMBERS
        )

    def take(self, cost: "Budget") -> bool:
        """Spend `cost` if there is room for all of it."""
        if fits := self.has_room_for(cost):
            self.spend(cost.operations, cost.copies, cost.members)
        return fits

    def expect(self, cost: "Budget") -> None:
        """Refuse now, if there is no room for work that is sure to come."""
        replace(self).spend(cost.operations, cost.copies, cost.members)

    def times(self, count: int) -> "Budget":
        return Budget(self.operations * count, self.copies * count, self.members * count)

    def since(self, earlier: "Budget") -> "Budget":
        return Budget(
            self.operations - earlier.operations,
            self.copies - earlier.copies,
            self.members - earlier.members,
        )

"""What a file has used of the limits that hold for the whole of it."""

from dataclasses import dataclass

from qasmap.limits import MAX_COPIES, MAX_MEMBERS, MAX_OPERATIONS

TOO_MANY_OPERATIONS = f"the circuit grows past {MAX_OPERATIONS:,} operations by here"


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
                f"registers and slices stand for more than {MAX_MEMBERS:,} qubits and bits by here"
            )

    def take(self, cost: "Budget") -> bool:
        """Spend `cost` if there is room for all of it."""
        fits = (
            self.operations + cost.operations <= MAX_OPERATIONS
            and self.copies + cost.copies <= MAX_COPIES
            and self.members + cost.members <= MAX_MEMBERS
        )
        if fits:
            self.spend(cost.operations, cost.copies, cost.members)
        return fits

    def since(self, earlier: "Budget") -> "Budget":
        return Budget(
            self.operations - earlier.operations,
            self.copies - earlier.copies,
            self.members - earlier.members,
        )

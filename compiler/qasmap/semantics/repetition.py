"""The fast path for loops of gate calls in which only the qubits change from trip to trip.

    for int i in [0:98] { cp(w) q[i], q[i + 1]; rx(w) q[i]; }

It knows only success: the general path takes the first trip, and words every error.
"""

from collections.abc import Sequence
from itertools import repeat

from qasmap.circuit import Operation
from qasmap.circuit.classical import Type, Value
from qasmap.semantics.context import Context
from qasmap.semantics.control import statements_of
from qasmap.semantics.trips import NotPlainError, Trips
from qasmap.syntax import Section, nodes


def repeat_trip(
    context: Context, loop: nodes.For, of: Type, trip: list[Operation], values: Sequence[Value]
) -> bool:
    """Write `trip` again for each of `values`, or else nothing. `of` is their variable's type."""
    writer, statements = context.writer, statements_of(loop.body)
    if context.scope.recorder or not trip or len(trip) != len(statements):
        return False
    try:
        trips = Trips(context, loop.name.text, of, values)
        columns = [trips.rows_of(statement) for statement in statements]
        width = sum(len(operation.qubits) for operation in trip)
        writer.budget.spend(operations=len(values) * len(trip), members=len(values) * width)
        rows = [row for one_trip in zip(*columns, strict=True) for row in one_trip]
    except (NotPlainError, IndexError, ZeroDivisionError):
        return False
    if any(len(set(row)) < len(row) for row in rows):
        return False
    calls = [operation.instruction for operation in trip]
    if not isinstance(context.home, Section):
        # An included line has no origin of its own, and carries on that of its caller.
        calls = [call._replace(origin=writer.origin) for call in calls]
    writer.operations += map(Operation, calls * len(values), rows, repeat(writer.hole))
    return True

"""How `simulate --plan` reads."""

from collections.abc import Iterator

from qasmap.base.errors import printable
from qasmap.base.words import counted
from qasmap.cli.tables import aligned
from qasmap.simulate.forecast import Schedule
from qasmap.simulate.planning import SimulationPlan
from qasmap.simulate.sizes import size_text, time_text

_COLUMNS = "stage", "gates", "kernels", "sweeps", "read", "written", "compute", "disk", "time"
_MOST_STAGES = 40


def plan_text(plan: SimulationPlan) -> str:
    lines = [printable(f"{counted(plan.qubits, 'entangled qubit')} on {plan.machine}")]
    memory = f"{size_text(plan.memory_bytes)} in {plan.precision} precision"
    if plan.disk_bytes:
        slices = 2 ** (plan.qubits - plan.local_qubits)
        lines += [
            f"state:  {size_text(plan.state_bytes)} on disk, "
            f"in {slices:,} slices of {plan.local_qubits} qubits",
            f"disk:   {size_text(plan.disk_bytes)} at most, of {size_text(plan.disk_available)} "
            f"available{': it does not fit' if plan.disk_bytes > plan.disk_available else ''}",
        ]
    lines.append(f"memory: {memory}")
    if plan.has_branches:
        lines.append("Measurements branch the circuit. This is one way; shots may take others too.")
    for schedule in plan.schedules:
        lines += ["", *_schedule_lines(schedule)]
    return "".join(f"{line}\n" for line in lines)


def _schedule_lines(schedule: Schedule) -> Iterator[str]:
    yield (
        f"Schedule of {schedule.planner}: {counted(len(schedule.stages), 'stage')}, "
        f"{counted(schedule.deferred_gates, 'gate')} deferred, "
        f"{counted(schedule.disk_transfers, 'disk transfer')} "
        f"({size_text(schedule.bytes_transferred)}), {time_text(schedule.seconds)}"
    )
    rows = [list(_COLUMNS)]
    for number, each in enumerate(schedule.stages[:_MOST_STAGES], 1):
        counts = (f"{count:,}" for count in (number, each.gates, each.kernels, each.sweeps))
        sizes = (size_text(size) if size else "-" for size in (each.bytes_read, each.bytes_written))
        times = each.compute_seconds, each.disk_seconds, each.seconds
        rows.append([*counts, *sizes, *(time_text(time) if time else "-" for time in times)])
    yield from (line.rstrip("\n") for line in aligned(rows))
    if len(schedule.stages) > _MOST_STAGES:
        yield f"and {counted(len(schedule.stages) - _MOST_STAGES, 'more stage')}"

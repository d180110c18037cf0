"""The plan of a whole simulation, without running it."""

from dataclasses import dataclass

from qasmap.simulate.branches import DryRun
from qasmap.simulate.budget import bytes_in_memory, bytes_on_disk
from qasmap.simulate.forecast import Schedule, forecast
from qasmap.simulate.machine import Machine
from qasmap.simulate.stages import Shape, Stage, plan_stages
from qasmap.simulate.storage import STORED
from qasmap.simulate.sycamore import paper_stages


@dataclass(frozen=True)
class SimulationPlan:
    machine: str
    qubits: int
    """Those in the state vector."""
    local_qubits: int
    precision: str
    memory_bytes: int
    state_bytes: int
    """On disk, if it is there."""
    disk_bytes: int
    """With the slices that are under way."""
    disk_available: int
    has_branches: bool
    """The schedule is then for one way through the circuit's measurements."""
    schedules: list[Schedule]
    """qasmap's own is first."""


def plan(preview: DryRun, shape: Shape, machine: Machine) -> SimulationPlan:
    tuning, stages = machine.tuning(shape), list[Stage]()
    for kernels, ending in preview.segments:
        stages += plan_stages(kernels, stages[-1].after if stages else None, ending, shape, tuning)
    schedules = [forecast("qasmap", stages, shape, machine)]

    run = preview.start
    if machine.nodes > 1 and len(preview.segments) == 1:
        qubit_of = {run.wires.slots.get(wire, -1): qubit for qubit, wire in enumerate(run.wire_of)}
        kernels = [each.relabel(qubit_of) for each in run.wires.queue]
        if published := paper_stages(kernels, shape, tuning):
            schedules.append(forecast("Pednault et al.", published, shape, machine))

    is_on_disk = shape.slices > 1
    return SimulationPlan(
        machine.name,
        shape.width,
        shape.local,
        shape.precision,
        bytes_in_memory(shape),
        (STORED.itemsize if is_on_disk else shape.amplitude_bytes) << shape.width,
        bytes_on_disk(shape) * is_on_disk,
        machine.disk,
        preview.has_branches,
        schedules,
    )

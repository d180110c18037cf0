"""What a row of stages would transfer, and how long it would take on a machine."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmap.simulate.machine import Machine
from qasmap.simulate.stages import Shape, Stage
from qasmap.simulate.storage import STORED
from qasmap.simulate.sweeps import Sweep
from qasmap.simulate.tuning import UNIT_FLOPS, Tuning


@dataclass(frozen=True)
class StageForecast:
    gates: int
    """With each run of gates on a pair of qubits as one."""
    kernels: int
    sweeps: int
    """With several nodes, exchanges between all of them."""
    bytes_read: int
    bytes_written: int
    compute_seconds: float
    disk_seconds: float
    seconds: float


@dataclass(frozen=True)
class Schedule:
    planner: str
    deferred_gates: int
    stages: list[StageForecast]
    disk_transfers: int
    """How often the whole state is read or written."""
    bytes_transferred: int
    seconds: float


def forecast(planner: str, stages: Sequence[Stage], shape: Shape, machine: Machine) -> Schedule:
    priced = [_forecast_stage(each, shape, machine, machine.tuning(shape)) for each in stages]
    transferred = sum(each.bytes_read + each.bytes_written for each in priced)
    return Schedule(
        planner,
        stages[0].bipartition.deferred if stages[0].bipartition else 0,
        priced,
        transferred // (STORED.itemsize << shape.width),
        transferred,
        sum(each.seconds for each in priced),
    )


def _forecast_stage(stage: Stage, shape: Shape, machine: Machine, tuning: Tuning) -> StageForecast:
    written = STORED.itemsize << shape.width if shape.slices > 1 else 0
    read = 0 if stage.bipartition else written
    is_shared = machine.nodes > 1

    def seconds(sweeps: Sequence[Sweep], passes: int, width: int) -> float:
        flops = UNIT_FLOPS * sum(tuning.cost(each) for sweep in sweeps for each in sweep.kernels)
        moving = passes * shape.amplitude_bytes / machine.sweep_rate
        return (flops / machine.gigaflops / 1e9 + moving) * 2**width

    passes = len(stage.sweeps)
    if is_shared:
        # Nodes exchange between sweeps, and on the way to and from the disk, in any order wanted.
        passes = sum(bool(each.kernels) for each in stage.sweeps[1:]) + bool(read) + bool(written)
    computing, all_sweeps = seconds(stage.sweeps, passes, shape.width), list(stage.sweeps)
    if bipartition := stage.bipartition:
        flops = 8 << bipartition.index_qubits + shape.width
        filling = 0 if is_shared else seconds((), 1, shape.width)
        computing += max(filling, flops / machine.contraction_gigaflops / 1e9)
        for half in bipartition.low, bipartition.high:
            computing += seconds(half.sweeps, len(half.sweeps), half.width)
            all_sweeps += half.sweeps

    streaming = read / machine.read_rate + written / machine.write_rate
    # One slice's worth of the lesser has nothing to hide behind.
    hidden = 0 if is_shared else min(computing, streaming) * (1 - 1 / shape.slices)
    kernels = sum(len(each.kernels) for each in all_sweeps)
    total = computing + streaming - hidden
    return StageForecast(stage.gates, kernels, passes, read, written, computing, streaming, total)

"""A state far larger than its memory: `python -m benchmarks.simulation_disk SCRATCH`.

Runs a Sycamore-pattern circuit in a process of its own, and sets its
time beside the plan's, the same arithmetic with no disk, and the same bytes with no arithmetic.
Then runs the circuit followed by its inverse, which must end where it began. Leaves no files.
"""

import argparse
import re
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import qasmap
from examples.sycamore import sycamore
from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.cli.plan import plan_text
from qasmap.semantics import analyze
from qasmap.simulate.branches import Query, dry_run
from qasmap.simulate.budget import Budget
from qasmap.simulate.engine import Engine, allocate_state
from qasmap.simulate.probe import disk_rates
from qasmap.simulate.sizes import parse_size, size_text
from qasmap.simulate.stages import LayoutGoal, plan_stages
from qasmap.simulate.trajectory import Trajectory
from qasmap.simulate.tuning import Tuning

SLICES_TIMED = 4


def mirrored(text: str) -> str:
    """A Sycamore circuit and then its inverse."""
    head, register, body = re.split(r"(qreg .*\n)", text)
    undo = {"sqrt_x": "rx(-pi/2)", "sqrt_y": "ry(-pi/2)", "sqrt_w": "u3(-pi/2, -pi/4, pi/4)"}
    inverse = "".join(reversed(body.splitlines(keepends=True)))
    inverse = re.sub(r"fsim\((.*), (.*)\)", r"fsim(-\1, -\2)", inverse)
    return head + register + body + re.sub("sqrt_.", lambda name: undo[name[0]], inverse)


def run(text: str, **options: object) -> tuple[qasmap.Simulation, float, int]:
    """With its seconds, and the most memory that its process held."""
    start = time.perf_counter()
    result = qasmap.simulate_circuit(text, **options)
    return result, time.perf_counter() - start, resource.getrusage(0).ru_maxrss * 1024


def run_apart(text: str, **options: object) -> tuple[qasmap.Simulation, float, int]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run, text, **options).result()


def arithmetic_seconds(text: str, memory: int) -> float:
    """Every stage on a few slices that stay in memory, scaled to all the slices."""
    preview = dry_run(Trajectory(analyze(text).circuit, {}), Query([], True), Cancellation())
    shape = Budget(memory, is_double=False).shape(preview.width)
    stages = plan_stages(preview.segments[0][0], None, LayoutGoal(), shape, Tuning())
    state, bipartition = allocate_state(shape.local, False), stages[0].bipartition
    assert bipartition
    state[:], count = 0, min(SLICES_TIMED, shape.slices)
    with Engine(core_count(), Cancellation()) as engine:
        halves, start = engine.halves(bipartition, False), time.perf_counter()
        for number in range(count):
            engine.contract(bipartition, halves, state, number)
            for stage in stages:
                engine.run(stage.sweeps, state, number)
    return (time.perf_counter() - start) * shape.slices / count


def time_it(text: str, memory: int, scratch: Path) -> None:
    plan = qasmap.plan_simulation(text, memory=memory, scratch=scratch)
    (schedule,) = plan.schedules
    print(plan_text(plan), flush=True)
    result, seconds, held = run_apart(text, shots=1000, memory=memory, scratch=scratch)
    print(f"run: {seconds:.0f} s, {seconds / schedule.seconds:.2f}x the plan's", end="; ")
    print(f"{size_text(held)}, {held / memory:.2f}x the budget; norm {result.norm:.8f}", flush=True)

    arithmetic = arithmetic_seconds(text, memory)
    read_rate, write_rate = disk_rates(scratch, plan.state_bytes)
    streaming = sum(
        each.bytes_read / read_rate + each.bytes_written / write_rate for each in schedule.stages
    )
    print(f"disk: reads {size_text(read_rate)}/s, writes {size_text(write_rate)}/s")
    print(f"arithmetic alone {arithmetic:.0f} s, streaming alone {streaming:.0f} s", end="; ")
    print(f"the run took {seconds / max(arithmetic, streaming):.2f}x the larger", flush=True)


def mirror_it(text: str, qubits: int, memory: int, scratch: Path) -> None:
    zeros, options = "0" * qubits, {"memory": memory, "scratch": scratch}
    (schedule,) = qasmap.plan_simulation(mirrored(text), **options).schedules
    result, _, held = run_apart(mirrored(text), amplitudes=[zeros], **options)
    print(f"mirrored: {len(schedule.stages)} stages, {size_text(held)}", end=", ")
    print(f"norm {result.norm:.8f}, amplitude of all zeros {result.amplitudes[zeros]:.8f}")
    assert result.qubits == qubits
    assert abs(result.amplitudes[zeros] - 1) < 1e-4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--qubits", type=int, default=32)
    parser.add_argument("--cycles", type=int, default=20)
    parser.add_argument("--memory", type=parse_size, default="2GiB")
    parser.add_argument("--only", choices=["time", "mirror"])
    given = parser.parse_args()
    text = sycamore(given.qubits, given.cycles)
    with TemporaryDirectory(dir=given.scratch) as scratch:
        if given.only != "mirror":
            time_it(text, given.memory, Path(scratch))
        if given.only != "time":
            mirror_it(text, given.qubits, given.memory, Path(scratch))


if __name__ == "__main__":
    main()

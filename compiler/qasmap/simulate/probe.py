"""Timing this computer for a second or two, so that a plan can be priced for it."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from qasmap.base.files import FileError
from qasmap.simulate.bipartition import Bipartition, Half
from qasmap.simulate.engine import IS_COMPILED, Engine, aligned_empty, allocate_state
from qasmap.simulate.host import free_space, nearest_folder
from qasmap.simulate.kernel import Kernel
from qasmap.simulate.machine import Machine
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import open_piece
from qasmap.simulate.sweeps import Sweep
from qasmap.simulate.tuning import UNIT_FLOPS, Tuning

_WIDEST = 24 if IS_COMPILED else 20
_KERNELS = 12
_INDEX_QUBITS = 4
_TRIAL_BYTES, _FILE_BYTES = 512 << 20, 32 << 20


def this_machine(shape: Shape, memory: int, scratch: Path, engine: Engine) -> Machine:
    tuning = Tuning()
    width = max(tuning.least_swept, min(shape.local, _WIDEST))
    state = allocate_state(width, shape.is_double)
    state[:] = 1

    size = min(tuning.active, width - tuning.lanes)
    active = (*range(tuning.run), *range(width - size + tuning.run, width))
    lanes = tuple(range(tuning.run, tuning.run + tuning.lanes))
    fourier = np.fft.fft(np.eye(4), norm="ortho")[None]
    pairs = ((active[each % size], active[(each + 4) % size]) for each in range(_KERNELS))
    kernels = tuple(Kernel(pair, (), fourier) for pair in pairs)
    moving = _seconds(lambda: engine.run([Sweep(active, active, lanes, ())], state))
    both = _seconds(lambda: engine.run([Sweep(active, active, lanes, kernels)], state))
    computing = max(both - moving, both / 2)

    low, high = (Half([], 0, each, ()) for each in (width - width // 2, width // 2))
    halves = [
        np.ones((1, 1 << _INDEX_QUBITS, 1 << each.local), state.dtype) for each in (low, high)
    ]
    joining = _seconds(
        lambda: engine.contract(Bipartition(low, high, _INDEX_QUBITS, 0), halves, state)
    )

    free, rates = free_space(scratch), (math.inf, math.inf)
    if shape.slices > 1 and free > 2 * _TRIAL_BYTES:
        try:
            rates = disk_rates(scratch, _TRIAL_BYTES)
        except OSError as error:
            cause = str(error.strerror or error).lower()
            raise FileError(scratch, f"{cause}, so its speed cannot be tried") from None
    return Machine(
        "this machine",
        memory,
        free,
        *rates,
        sweep_rate=state.nbytes / moving,
        gigaflops=_KERNELS * UNIT_FLOPS * len(state) / computing / 1e9,
        contraction_gigaflops=(8 << _INDEX_QUBITS) * len(state) / joining / 1e9,
    )


def disk_rates(scratch: Path, size: int) -> tuple[float, float]:
    """The bytes per second of reading and of writing, as slices are read and written."""
    noise = aligned_empty(_FILE_BYTES // 8, np.float64)
    np.random.default_rng(0).random(out=noise)
    with TemporaryDirectory(prefix="qasmap-", dir=nearest_folder(scratch)) as folder:

        def transfer(mode: str) -> None:
            for number in range(size // _FILE_BYTES):
                with open_piece(Path(folder, str(number)), mode, is_unbuffered=True) as file:
                    if mode == "r":
                        file.readinto(noise.data)
                    else:
                        file.write(noise.data)
                        os.fsync(file.fileno())

        writing, reading = _seconds(lambda: transfer("w"), 1), _seconds(lambda: transfer("r"), 1)
    return size / reading, size / writing


def _seconds(work: Callable[[], object], tries: int = 3) -> float:
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)

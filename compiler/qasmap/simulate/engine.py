"""Running sweeps and bipartitions on amplitudes in memory, on several threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from threadpoolctl import ThreadpoolController

from qasmap.base.arrays import FloatTable
from qasmap.base.cancellation import Cancellation
from qasmap.circuit.matrices import EXCHANGE
from qasmap.simulate.bipartition import Bipartition, Half
from qasmap.simulate.kernel import Amplitudes, Kernel, permute_bits
from qasmap.simulate.sweeps import Sweep

try:
    from qasmap.simulate import _sweep

    IS_COMPILED = True
except ImportError:
    IS_COMPILED = False

Progress = Callable[[float], None]
"""Is told what share of the work is done."""

_PAGE, _HUGE_PAGE = 4096, 2 << 20
_LINE_BYTES = 64
_TASK_SIZE = 1 << 18
_LEAST_TILE_ROWS = 64


def ignore(_: float) -> None:
    """Discard a report of progress."""


def aligned_empty(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialized array that starts on a page, as unbuffered files need, or a huge page."""
    size = count * np.dtype(dtype).itemsize
    boundary = _HUGE_PAGE if size >= _HUGE_PAGE // 8 else _PAGE
    room = np.empty(size + boundary, np.uint8)
    return room[-room.ctypes.data % boundary :][:size].view(dtype)


def allocate_state(width: int, is_double: bool) -> Amplitudes:
    return aligned_empty(1 << width, np.complex128 if is_double else np.complex64)


class Engine(ExitStack):
    """The threads that run sweeps, until it is closed. Results do not depend on their number."""

    def __init__(self, threads: int, cancellation: Cancellation, is_portable: bool = False) -> None:
        super().__init__()
        self.threads, self.cancellation, self._is_portable = threads, cancellation, is_portable
        self._pool = self.enter_context(ThreadPoolExecutor(threads, "qasmap-simulate"))
        self._own = threading.local()

    def run(
        self,
        sweeps: Sequence[Sweep],
        state: Amplitudes,
        number: int = 0,
        progress: Progress = ignore,
    ) -> None:
        """Apply the sweeps to a slice, whose `number` gives the values of the global qubits."""
        local = len(state).bit_length() - 1
        upper = {local + bit: number >> bit & 1 for bit in range(64 - local)}
        for done, sweep in enumerate(sweeps, 1):
            kernels = [each.given(upper) if each.mask >> local else each for each in sweep.kernels]
            if IS_COMPILED and sweep.lanes:
                self._sweep(sweep, kernels, state)
            else:
                for kernel in *kernels, *_exchanges(sweep):
                    self.cancellation.check()
                    kernel.apply(state)
            progress(done / len(sweeps))

    def halves(self, bipartition: Bipartition, is_double: bool) -> list[Amplitudes]:
        tables = []
        for half in bipartition.low, bipartition.high:
            state = allocate_state(half.width, is_double)
            state[0], state[1:] = 1, 0
            self.run(half.sweeps, state)
            tables.append(state.reshape(-1, 1 << bipartition.index_qubits, 1 << half.local))
        return tables

    def contract(
        self,
        bipartition: Bipartition,
        halves: Sequence[Amplitudes],
        state: Amplitudes,
        number: int = 0,
    ) -> None:
        """Fill a slice with the sum, over the index, of the products of the halves."""
        low, high = (
            halves[0][_row(bipartition.low, number)],
            halves[1][_row(bipartition.high, number)].T,
        )
        table = state.reshape(len(high), -1)
        rows = min(len(high), max(_LEAST_TILE_ROWS, _TASK_SIZE // table.shape[1]))
        columns = min(table.shape[1], _TASK_SIZE // rows)
        multiply = np.matmul if bipartition.index_qubits else np.multiply

        def fill(tile: int) -> None:
            down, across = divmod(tile, table.shape[1] // columns)
            these, those = np.s_[down * rows :], np.s_[across * columns :]
            out = table[these, those][:rows, :columns]
            multiply(high[these][:rows], low[:, those][:, :columns], out=out)

        with ExitStack() as stack:
            if bipartition.index_qubits:
                stack.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self.each(fill, len(state) // (rows * columns))

    def survey(self, state: Amplitudes, page: int) -> FloatTable:
        """The sum and the largest of the probabilities in each page of 2 ** `page` amplitudes."""
        figures = np.empty((len(state) >> page, 2))
        pages = min(len(figures), max(1, _TASK_SIZE >> page))

        def look(task: int) -> None:
            part = state.reshape(-1, pages << page)[task]
            rows = figures.reshape(-1, pages, 2)[task]
            if IS_COMPILED:
                _sweep.survey(part, rows, part.dtype == np.complex128, self._is_portable)
            else:
                probabilities = probabilities_of(part).reshape(pages, -1)
                rows[:, 0], rows[:, 1] = probabilities.sum(axis=1), probabilities.max(axis=1)

        self.each(look, len(figures) // pages)
        return figures

    def each(self, work: Callable[[int], None], count: int) -> None:
        """Do `work` for each number below `count`. Whichever thread is free takes the next."""
        numbers, is_stopped = iter(range(count)), False

        def serve() -> None:
            for number in numbers:
                self.cancellation.check()
                if is_stopped:
                    return
                work(number)

        helpers = [self._pool.submit(serve) for _ in range(min(self.threads, count) - 1)]
        try:
            serve()
        except BaseException:
            is_stopped = True
            raise
        for helper in helpers:
            helper.result()

    def _sweep(self, sweep: Sweep, kernels: list[Kernel], state: Amplitudes) -> None:
        is_double = state.dtype == np.complex128
        # A vector holds half as many doubles.
        lanes = sweep.lanes[: len(sweep.lanes) - is_double]
        encoded = tuple(map(partial(_encode, lanes, state.dtype), kernels))
        positions = bytes(sweep.active), bytes(sweep.destinations), bytes(lanes)
        size = _LINE_BYTES << len(sweep.active)

        def run_block(block: int) -> None:
            if len(getattr(self._own, "scratch", ())) < size:
                self._own.scratch = aligned_empty(size, np.uint8)
            flags = is_double, self._is_portable
            _sweep.sweep(state, self._own.scratch, *flags, *positions, encoded, block, block + 1)

        self.each(run_block, len(state) >> len(sweep.active) + len(lanes))


def probabilities_of(amplitudes: Amplitudes) -> NDArray[np.float64]:
    return np.square(amplitudes.real, dtype=float) + np.square(amplitudes.imag, dtype=float)


def _encode(
    lanes: Sequence[int], dtype: DTypeLike, kernel: Kernel
) -> tuple[bytes, bytes, bytes, bool, bytes]:
    """The kernel as the fields of `Kernel` in `c/sweep.h`."""
    matrices, size = kernel.matrices.astype(dtype), kernel.matrices.shape[1]
    selectors = [each for each in kernel.selectors if each not in lanes]
    by_lane = len(selectors) < len(kernel.selectors)
    if by_lane:
        numbers = np.arange(1 << len(lanes) + len(selectors))
        matrices = matrices[permute_bits(numbers, [*lanes, *selectors], kernel.selectors)]
    matrices = matrices.reshape(1 << len(selectors), -1, size, size)
    is_identity = (matrices == np.eye(size)).all(axis=(1, 2, 3))
    parts = matrices[..., None].view(matrices.real.dtype).transpose(0, 3, 2, 4, 1)
    return bytes(kernel.targets), bytes(selectors), parts.tobytes(), by_lane, is_identity.tobytes()


def _exchanges(sweep: Sweep) -> Iterator[Kernel]:
    """The sweep's permutation, as swaps."""
    goals = dict(zip(sweep.active, sweep.destinations, strict=True))
    for position in sweep.active:
        while (goal := goals[position]) != position:
            yield Kernel((position, goal), (), EXCHANGE[None])
            goals[position], goals[goal] = goals[goal], goal


def _row(half: Half, number: int) -> int:
    return permute_bits(number, range(64), half.global_positions)


@cache
def _libraries() -> Any:
    """The control of numpy's own threads, which would compete with ours."""
    return ThreadpoolController()

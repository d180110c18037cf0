"""The start of a circuit as two halves that are simulated apart (Pednault et al., section 2).

A gate between the halves is a sum of products. Each half gets an *index* qubit or two that say
which term it took, and the sum is deferred until the halves are multiplied into the whole state.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qasmap.circuit import Matrix
from qasmap.simulate.backlog import WINDOW, Backlog, shrink_sets
from qasmap.simulate.kernel import NEGLIGIBLE, Kernel, mask_of, members, positions_in
from qasmap.simulate.sweeps import Layout, Sweep, plan_sweeps
from qasmap.simulate.tuning import Tuning

# Takes state 0 to the plain sum of both.
_SPREAD = np.array([[[1, 0], [1, 0]]], np.complex128)


class Half(NamedTuple):
    """A half's sweeps, which leave a table by its global qubits, index and local qubits."""

    sweeps: list[Sweep]
    width: int
    local: int
    global_positions: tuple[int, ...]
    """Where its global qubits are in a slice's number."""


class Bipartition(NamedTuple):
    low: Half
    high: Half
    index_qubits: int
    deferred: int
    """How many gates between the halves it takes in."""


class Split(NamedTuple):
    """A candidate bipartition. Index qubits are numbered on from the state's own."""

    sides: tuple[int, int]
    index_qubits: int
    taken: list[Kernel]
    rest: list[Kernel]

    @property
    def crossing(self) -> list[Kernel]:
        return [each for each in self.taken if all(each.mask & side for side in self.sides)]

    def kernels_of(self, side: int) -> Iterator[Kernel]:
        first_index = sum(self.sides).bit_length()
        for kernel in self.taken:
            if not kernel.mask & ~side:
                yield kernel
            elif kernel.mask & side:
                place = 0 if side >> kernel.qubits[0] & 1 else 1
                terms = _terms(kernel)[place]
                indexes = range(first_index, first_index + len(terms) // 2)
                yield from (Kernel([index], (), _SPREAD) for index in indexes)
                yield Kernel([kernel.qubits[place]], indexes, terms)
                first_index = indexes.stop

    def cost(self, tuning: Tuning) -> float:
        """The cost for each amplitude of the halves, their contraction and the other kernels."""
        width = sum(self.sides).bit_length()
        cost = sum(map(tuning.cost, self.rest)) + tuning.contraction_cost * 2**self.index_qubits
        for side in self.sides:
            share = 2.0 ** (side.bit_count() + self.index_qubits - width)
            cost += share * sum(tuning.cost(each) for each in self.taken if each.mask & side)
        return cost

    def plan(self, local: int, upper: Layout, tuning: Tuning) -> tuple[Bipartition, Layout]:
        """The bipartition for slices without the qubits `upper`, and the layout that it leaves."""
        width, outside = sum(self.sides).bit_length(), mask_of(upper)
        indexes = list(range(width, width + self.index_qubits))
        halves, layout = [], list[int]()
        for side in sorted(self.sides, key=lambda side: -(side & ~outside).bit_count()):
            inner, outer = members(side & ~outside), members(side & outside)
            order = inner + indexes + outer
            numbers = positions_in(order)
            kernels = (each.relabel(numbers) for each in self.kernels_of(side))
            # The order of its local qubits does not matter, so long as we know it.
            ending = {at: at for at in range(len(inner), len(order))}
            sweeps, after = plan_sweeps(
                kernels, tuple(numbers.values()), len(order), ending, tuning
            )
            halves.append(Half(sweeps, len(order), len(inner), tuple(map(upper.index, outer))))
            layout += (order[number] for number in after[: len(inner)])
        assert len(layout) == local
        low, high = halves
        return Bipartition(low, high, self.index_qubits, len(self.crossing)), (*layout, *upper)


def split(kernels: Sequence[Kernel], width: int, side: int, index_qubits: int) -> Split:
    """Run all that the halves can, deferring the first gates between them while indexes last."""
    other, used = (1 << width) - 1 & ~side, 0

    def accepts(kernel: Kernel) -> bool:
        nonlocal used
        if not (kernel.mask & side and kernel.mask & other):
            return True
        if used == index_qubits or len(kernel.qubits) > 2:
            return False
        needed = len(_terms(kernel)[0]) // 2
        fits = used + needed <= index_qubits
        used += needed * fits
        return fits

    backlog = Backlog(kernels)
    taken = backlog.take(accepts)
    return Split((side, other), used, taken, list(backlog.kernels))


def splits(kernels: Sequence[Kernel], width: int, widest: int, tuning: Tuning) -> Iterator[Split]:
    """The cheapest split for each number of index qubits, with no half wider than `widest`."""
    kernels = by_layer(kernels)
    start = kernels[: WINDOW // 4]
    sides = list(dict.fromkeys(_sides(start, width, widest, tuning)))
    most = max(tuning.stage_cost * (widest < width - 3), len(start) / 8) * 2
    for count in range(width):
        fitting = [each for each in sides if each.bit_count() + count <= widest]
        if not fitting or tuning.contraction_cost * 2**count > most:
            return
        best = min(
            (split(start, width, each, count) for each in fitting),
            key=lambda each: each.cost(tuning),
        )
        if best.index_qubits == count:
            yield split(kernels, width, best.sides[0], count)


def by_layer(kernels: Sequence[Kernel]) -> list[Kernel]:
    """The same circuit, with each kernel as early as it can be."""
    depths: Counter[int] = Counter()
    layers = {}
    for kernel in kernels:
        layers[kernel] = layer = max((depths[qubit] for qubit in kernel.qubits), default=0)
        for qubit in kernel.qubits:
            depths[qubit] = layer + (len(kernel.qubits) > 1)
    return sorted(kernels, key=layers.__getitem__)


def _sides(kernels: Sequence[Kernel], width: int, widest: int, tuning: Tuning) -> Iterator[int]:
    """Candidates for the larger half: sets that can run much alone, and narrow cuts."""
    everything, least = (1 << width) - 1, (width + 1) // 2
    weights = Counter(cone for _, cone in Backlog(kernels).cones(widest, with_selectors=True))
    for sets in shrink_sets(weights, everything, least, 0, 0, tuning.beam(width) or 1):
        yield sets[0]
    laplacian = np.zeros((width, width))
    for kernel in kernels:
        laplacian[np.ix_(kernel.qubits, kernel.qubits)] -= 1
    laplacian -= np.diag(laplacian.sum(axis=1))
    order = np.argsort(np.linalg.eigh(laplacian)[1][:, 1].round(9), kind="stable").tolist()
    for size in range(least, min(widest, least + 2) + 1):
        yield from (mask_of(order[:size]), mask_of(order[-size:]))


@lru_cache(maxsize=256)
def _terms(kernel: Kernel) -> tuple[Matrix, Matrix]:
    """A kernel on two qubits as a sum of two or four products: each qubit's factors."""
    table = kernel.matrix.reshape(2, 2, 2, 2).transpose(1, 3, 0, 2).reshape(4, 4)
    first, weights, second = np.linalg.svd(table)
    count = 4 if weights[2] > NEGLIGIBLE else 2
    return (first * weights).T[:count].reshape(-1, 2, 2), second[:count].reshape(-1, 2, 2)

"""Multiplying neighbouring kernels into one of up to five qubits, where that is less work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from qasmap.simulate.backlog import Backlog
from qasmap.simulate.kernel import Kernel, product
from qasmap.simulate.tuning import Tuning

WIDEST = 5
_WIDEST_DIAGONAL = 10
_WINDOW = 96
_MOST_TRIED = 64


def fuse(kernels: Iterable[Kernel], tuning: Tuning) -> Iterator[Kernel]:
    backlog = Backlog(kernels)
    while backlog:
        yield product(_cluster(backlog, tuning) if backlog.kernels[0].targets else _table(backlog))


def _table(backlog: Backlog) -> list[Kernel]:
    """The first diagonal kernels that fit one table of phases, whose width costs nothing."""
    qubits = 0

    def fits(kernel: Kernel) -> bool:
        nonlocal qubits
        if kernel.targets or (qubits | kernel.mask).bit_count() > _WIDEST_DIAGONAL:
            return False
        qubits |= kernel.mask
        return True

    return backlog.take(fits, _WINDOW)


def _cluster(backlog: Backlog, tuning: Tuning) -> list[Kernel]:
    """The first kernel, with those round it that bring its cost down the most."""
    costs: dict[int, float] = defaultdict(float)
    targets: dict[int, int] = defaultdict(int)
    for kernel, cone in backlog.cones(WIDEST, _WINDOW, with_selectors=True):
        # Left alone, a diagonal kernel would share a table.
        costs[cone] += tuning.cost(kernel) / (1 if kernel.targets else _WIDEST_DIAGONAL)
        targets[cone] |= kernel.target_mask

    def gain(qubits: int) -> float:
        apart, moved = 0.0, 0
        for cone, cost in costs.items():
            if not cone & ~qubits:
                apart, moved = apart + cost, moved | targets[cone]
        return apart / tuning.kernel_costs[moved.bit_count()]

    candidates = [backlog.kernels[0].mask]
    for qubits in candidates:
        grown = (qubits | cone for cone in costs if cone & qubits)
        for each in grown if len(candidates) < _MOST_TRIED else ():
            if each.bit_count() <= WIDEST and each not in candidates:
                candidates.append(each)
    best = max(candidates, key=gain)
    return backlog.take(lambda kernel: not kernel.mask & ~best, _WINDOW)

"""The kernels still to run, and which qubits would let most of them run now.

Stages, sweeps and fusion all ask this, of a slice, a block and a kernel. Sets of qubits are masks.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from qasmap.simulate.kernel import Kernel, members

# Looking no further keeps planning linear in the length of a circuit.
WINDOW = 2048


class Backlog:
    def __init__(self, kernels: Iterable[Kernel]) -> None:
        self.kernels = deque(kernels)

    def __len__(self) -> int:
        return len(self.kernels)

    def take(self, accepts: Callable[[Kernel], bool], window: int = WINDOW) -> list[Kernel]:
        """Remove what `accepts` agrees to, of the kernels that wait for nothing left behind."""
        taken: list[Kernel] = []
        left: list[Kernel] = []
        changed = used = 0
        while self.kernels and len(left) < window:
            kernel = self.kernels.popleft()
            if not (kernel.target_mask & used or kernel.mask & changed) and accepts(kernel):
                taken.append(kernel)
            else:
                left.append(kernel)
                changed |= kernel.target_mask
                used |= kernel.mask
        self.kernels.extendleft(reversed(left))
        return taken

    def take_on(self, qubits: int) -> list[Kernel]:
        """Remove all that can run with its targets among `qubits`."""
        return self.take(lambda kernel: not kernel.target_mask & ~qubits)

    def cones(
        self, most: int, window: int = WINDOW, *, with_selectors: bool = False
    ) -> Iterator[tuple[Kernel, int]]:
        """Each kernel with the qubits that it and all before it need, if at most `most`."""
        since_change: dict[int, int] = {}
        since_use: dict[int, int] = {}
        for kernel in islice(self.kernels, window):
            cone = kernel.mask if with_selectors else kernel.target_mask
            for qubit in kernel.targets:
                cone |= since_use.get(qubit, 0)
            for qubit in kernel.selectors:
                cone |= since_change.get(qubit, 0)
            for qubit in kernel.targets:
                since_change[qubit] = since_use[qubit] = cone
            for qubit in kernel.selectors:
                since_use[qubit] = since_use.get(qubit, 0) | cone
            if cone.bit_count() <= most:
                yield kernel, cone

    def choices(self, qubits: int, size: int, old: int, kept: int, beam: int) -> list[int]:
        """Sets of `size` of the `qubits`, with at least `kept` of the `old`; the best first.

        With no `beam`, there is only the set that the first kernels ask for.
        """
        first_fit = self._first_fit(qubits, size, old, kept, WINDOW if beam else WINDOW // 8)
        if not beam:
            return [first_fit]
        weights = Counter(cone for _, cone in self.cones(size))
        *_, found = shrink_sets(weights, qubits, size, old, kept, beam)

        def worth(chosen: int) -> int:
            return sum(count for cone, count in weights.items() if not cone & ~chosen)

        # The search may have lost every kernel, which the first fit never does.
        return sorted(dict.fromkeys([*filter(worth, found), first_fit]), key=worth, reverse=True)

    def finishing(self, qubits: int, size: int, old: int, kept: int, beam: int) -> list[int]:
        """Like `choices`, but the sets that leave the most qubits with no kernel to wait for."""
        if not beam or len(self) > WINDOW:
            return []
        last = {qubit: cone for kernel, cone in self.cones(64) for qubit in kernel.targets}
        weights = Counter(cone for cone in last.values() if cone.bit_count() <= size)
        *_, found = shrink_sets(weights, qubits, size, old, kept, beam)
        return [each for each in found if any(not cone & ~each for cone in weights)]

    def _first_fit(self, qubits: int, size: int, old: int, kept: int, window: int) -> int:
        chosen = 0
        for _, cone in self.cones(size, window):
            both = chosen | cone
            if both.bit_count() <= size and (both & ~old).bit_count() <= size - kept:
                chosen = both
        spare = members(old & ~chosen) + members(qubits & ~old & ~chosen)
        return chosen | sum(1 << qubit for qubit in spare[: size - chosen.bit_count()])


def shrink_sets(
    weights: Counter[int], qubits: int, size: int, old: int, kept: int, beam: int
) -> Iterator[list[int]]:
    """A beam search that gives up one qubit at a time, so as to lose the fewest cones.

    Yields the best sets of each size, from all `qubits` down to `size`.
    """
    cones = np.fromiter(weights, np.uint64, len(weights))
    counts = np.fromiter(weights.values(), np.float32, len(weights))
    without = ~np.array([1 << qubit for qubit in members(qubits)], np.uint64)
    sets = np.array([qubits], np.uint64)
    yield sets.tolist()
    for count in range(qubits.bit_count() - 1, size - 1, -1):
        sets = np.unique(sets[:, None] & without)
        sets = sets[(np.bitwise_count(sets) == count) & (np.bitwise_count(sets & old) >= kept)]
        worth = np.einsum("sc,c->s", (cones & ~sets[:, None]) == 0, counts)
        sets = sets[np.argsort(-worth, kind="stable")[:beam]]
        yield sets.tolist()

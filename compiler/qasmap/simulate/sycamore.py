"""The schedule that Pednault et al. (2019) give for Sycamore's 53 and 54 qubits on Summit.

Only the paper's choices of qubits are here (its section 4). Which gates each lets run, and how
many kernels those make, is worked out from the circuit at hand.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from qasmap.simulate.backlog import Backlog
from qasmap.simulate.bipartition import by_layer, split
from qasmap.simulate.fusion import fuse
from qasmap.simulate.kernel import Kernel, mask_of, members
from qasmap.simulate.stages import Shape, Stage
from qasmap.simulate.sweeps import Sweep
from qasmap.simulate.tuning import Tuning

_LOCAL = 45
_FIRST_HALF = 27
_BROKEN = 27
# By layer: whether the partner of a qubit in a row of four is in the row below, and to the right.
_DIRECTIONS = {"A": (0, 1), "B": (1, 0), "C": (0, 0), "D": (1, 1)}


class _Slicing(NamedTuple):
    """The qubits that number a stage's slices, and those that number the nodes in each phase."""

    on_disk: int
    across_nodes: tuple[int, ...]


def _qubits(*spans: tuple[int, int]) -> int:
    return mask_of(qubit for first, last in spans for qubit in range(first, last + 1))


def _slicings(width: int) -> Iterator[_Slicing]:
    more = width - 53
    ends, middle = _qubits((0, 3 + more), (49 + more, 52 + more)), _qubits((23, 30 + more))
    top, bottom = _qubits((4 + more, 16 + more)), _qubits((36 + more, 48 + more))
    yield _Slicing(ends, (_qubits((4 + more, 10), (43, 48 + more)), top, bottom))
    yield from cycle(
        [
            _Slicing(middle, (_qubits((40 + more, 52 + more)), _qubits((0, 12)))),
            _Slicing(ends, (bottom, top)),
        ]
    )


def couplers(width: int, layers: str = "ABCD") -> list[tuple[int, int]]:
    """Sycamore's couplers. Its 12 rows have five and four qubits in turn; 53 qubits lack one.

    A narrower chip is the first of the 54 qubits.
    """
    pairs = [
        (9 * row + 5 + column, 9 * (row + below) + column + right)
        for below, right in (_DIRECTIONS[layer] for layer in layers)
        for row in range(6 - below)
        for column in range(4)
    ]
    if width == 53:
        pairs = [(a - (a > _BROKEN), b - (b > _BROKEN)) for a, b in pairs if _BROKEN not in (a, b)]
    return [pair for pair in pairs if max(pair) < width]


def paper_stages(kernels: Sequence[Kernel], shape: Shape, tuning: Tuning) -> list[Stage] | None:
    """The paper's stages. None unless the circuit has its couplers, numbering and size of slice."""
    if shape.width not in (53, 54) or shape.local != _LOCAL:
        return None
    lattice = set(map(mask_of, couplers(shape.width)))
    if {each.mask for each in kernels if len(each.qubits) > 1} != lattice:
        return None
    first_half = (1 << _FIRST_HALF) - 1
    # It defers each gate between the halves in the first four cycles, at two index qubits each.
    crossing = sum(bool(each & first_half and each & ~first_half) for each in lattice)
    start = split(by_layer(kernels), shape.width, first_half, 2 * crossing)
    backlog, stages = Backlog(start.rest), list[Stage]()
    for on_disk, across_nodes in _slicings(shape.width):
        bipartition, gates, sweeps = None, len(backlog), []
        if not stages:
            bipartition, _ = start.plan(_LOCAL, tuple(members(on_disk)), tuning)
            gates += len(start.taken)
        for phase, sliced in enumerate(cycle(across_nodes)):
            group = backlog.take_on(~on_disk & ~sliced)
            if not group and phase >= len(across_nodes):
                break
            sweeps.append(Sweep((), (), (), tuple(fuse(group, tuning))))
        stages.append(Stage(bipartition, (), sweeps, (), gates - len(backlog)))
        if not backlog or not stages[-1].gates:
            break
    return None if backlog else stages

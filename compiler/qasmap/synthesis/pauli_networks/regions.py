"""The part of a chip that a network runs on, and what a Pauli string costs there.

A string costs 2 x (the nodes of its Steiner tree) - (its weight) - 1: the fewest CX that bring it
down to one qubit. A node is *inner* to a string if the tree is as large with it as without it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.synthesis.cx_networks import Graph, complete_graph
from qasmap.target.coupling_graph import coupling_graph

LARGEST_MESH = 20
_MOST_SEEDS = 8


class Shape(IntEnum):
    TREE = 0
    """Coupler k joins node k + 1 to its parent, which is a lower node."""
    MESH = 1
    """Any connected graph of up to `LARGEST_MESH` nodes."""
    COMPLETE = 2


@dataclass(frozen=True, eq=False)
class Region:
    qubits: tuple[int, ...]
    """The qubit of each node."""
    couplers: IntTable
    """Pairs of nodes, the lower first."""
    shape: Shape
    graph: Graph
    """Every coupler between its nodes, although a tree's search uses only some."""

    @staticmethod
    def of(qubits: Sequence[int], chip: Graph) -> "Region":
        """Each qubit must have an earlier neighbor. In a tree, the last of those is its parent."""
        nodes = {qubit: node for node, qubit in enumerate(qubits)}
        graph = tuple(tuple(sorted(nodes[b] for b in chip[a] if b in nodes)) for a in qubits)
        couplers = [(a, b) for b, neighbors in enumerate(graph) for a in neighbors if a < b]
        size, shape = len(qubits), Shape.MESH
        if len(couplers) == size * (size - 1) // 2:
            shape = Shape.COMPLETE
        elif len(couplers) == size - 1 or size > LARGEST_MESH:
            shape, couplers = Shape.TREE, list({b: (a, b) for a, b in couplers}.values())
        return Region(tuple(qubits), np.array(couplers, np.int32).reshape(-1, 2), shape, graph)

    @property
    def work_per_move(self) -> int:
        """What the search spends on one state, in units of about ten nanoseconds."""
        size = len(self.qubits)
        return 40 + 2 * size * (2 + size // 32) + len(self.couplers)

    @cached_property
    def distances(self) -> IntTable:
        return coupling_graph(len(self.qubits), self.couplers.tolist()).distances

    @cached_property
    def steiner_sizes(self) -> Ints:
        """For each set of a mesh's nodes, the size of the smallest connected set that holds it."""
        size = len(self.qubits)
        neighbors = [0] * size
        for a, b in self.couplers.tolist():
            neighbors[a] |= 1 << b
            neighbors[b] |= 1 << a
        reach = np.zeros(1, np.int32)
        for node in range(size):
            reach = np.concatenate([reach, reach | neighbors[node] | 1 << node])
        sets = np.arange(1 << size, dtype=np.int32)
        component = sets & -sets
        for _ in range(size):
            component = reach[component] & sets
        sizes = np.where(component == sets, np.bitwise_count(sets), size).astype(np.int32)
        for node in range(size):
            halves = sizes.reshape(-1, 2, 1 << node)
            np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
        return sizes

    @cached_property
    def inner_nodes(self) -> Ints:
        """For each set of a mesh's nodes, the set of its inner nodes."""
        inner = np.zeros_like(self.steiner_sizes)
        for node in range(len(self.qubits)):
            halves = self.steiner_sizes.reshape(-1, 2, 1 << node)
            is_inner = (halves[:, :1] == halves[:, 1:]).astype(np.int32)
            inner.reshape(-1, 2, 1 << node)[:] |= is_inner << node
        return inner


def candidate_regions(chip: Graph, distances: IntTable, size: int) -> list[Region]:
    """A ball, one that has a ring in it, and a path: which is best depends on the circuit."""
    reached = (distances < len(chip)).sum(axis=1)
    remoteness = np.sort(distances, axis=1)[:, :size].sum(axis=1, dtype=np.int64)
    seeds = [each for each in remoteness.argsort(kind="stable").tolist() if reached[each] >= size]
    regions: dict[bytes, Region] = {}
    grow: Callable[[Graph, IntTable, int, int], list[int]]
    for grow in _ball, _ball_with_ring, _path:
        grown = (grow(chip, distances, seed, size) for seed in seeds[:_MOST_SEEDS])
        found = [Region.of(qubits, chip) for qubits in grown if len(qubits) == size]
        if found:
            best = min(found, key=lambda each: int(each.distances.sum()))
            regions.setdefault(np.sort(best.distances, axis=None).tobytes(), best)
    return list(regions.values())


@cache
def plain_region(size: int, shape: Shape) -> Region:
    """A path if `shape` is a tree, and otherwise a complete graph."""
    if shape is Shape.COMPLETE:
        return Region.of(range(size), complete_graph(size))
    return Region.of(range(size), tuple((node - 1, node + 1) for node in range(size)))


def region_around(chip: Graph, distances: IntTable, qubits: Sequence[int]) -> Region | None:
    """These qubits, and those on the shortest paths that join them."""
    region, left = [qubits[0]], set(qubits[1:])
    while left:
        ends = sorted(left)
        gaps = distances[np.ix_(region[::-1], ends)]
        if gaps.min() >= len(chip):
            return None
        row, column = divmod(int(gaps.argmin()), len(ends))
        qubit, end = region[-1 - row], ends[column]
        while qubit != end:
            qubit = min(chip[qubit], key=distances[end].__getitem__)
            region.append(qubit)
        left.remove(end)
    return Region.of(region, chip)


def _ball(chip: Graph, distances: IntTable, seed: int, size: int) -> list[int]:
    return _grow(chip, distances, [seed], size)


def _ball_with_ring(chip: Graph, distances: IntTable, seed: int, size: int) -> list[int]:
    ring = min(_rings(chip, seed), key=len, default=[])
    return _grow(chip, distances, ring, size) if 0 < len(ring) <= size <= LARGEST_MESH else []


def _rings(chip: Graph, seed: int) -> Iterator[list[int]]:
    """Short cycles through the seed: where two branches of a breadth-first search meet."""
    paths, queue = {seed: [seed], **{each: [each] for each in chip[seed]}}, list(chip[seed])
    for qubit in queue:
        for other in chip[qubit]:
            if other not in paths and len(paths[qubit]) < LARGEST_MESH // 2:
                paths[other] = [*paths[qubit], other]
                queue.append(other)
            elif other in paths and paths[other][0] not in (seed, paths[qubit][0]):
                yield [seed, *paths[qubit], *reversed(paths[other])]
                return


def _grow(chip: Graph, distances: IntTable, qubits: list[int], size: int) -> list[int]:
    """Add the neighbor that is nearest to all the others, again and again."""
    remoteness = distances[qubits].sum(axis=0, dtype=np.int64)
    frontier = {other for qubit in qubits for other in chip[qubit]} - set(qubits)
    while len(qubits) < size:
        qubit = min(sorted(frontier), key=remoteness.__getitem__)
        qubits.append(qubit)
        remoteness += distances[qubit]
        frontier = frontier.union(chip[qubit]).difference(qubits)
    return qubits


def _path(chip: Graph, distances: IntTable, seed: int, size: int) -> list[int]:
    """A depth-first search that keeps near the seed. Its dead ends stay on as short branches."""
    qubits, stack = {seed: None}, [seed]
    while len(qubits) < size:
        if free := [each for each in chip[stack[-1]] if each not in qubits]:
            stack.append(min(free, key=distances[seed].__getitem__))
            qubits[stack[-1]] = None
        else:
            stack.pop()
    return list(qubits)

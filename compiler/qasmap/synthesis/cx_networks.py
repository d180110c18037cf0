"""CX networks on a graph that pass through given parities and end in a given linear map.

The parities are visited in the order of Gray-synth (Amy, Azimzadeh and Mosca, 2018), each gathered
along a Steiner tree (Nash, Gheorghiu and Mosca, 2020). The rest is Gaussian elimination along such
trees. On a complete graph every tree is a star, and this is plain Gray-synth.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache

Pair = tuple[int, int]
Graph = tuple[tuple[int, ...], ...]
"""The neighbours of each wire. It is connected."""


@lru_cache(maxsize=8192)
def network(model: tuple[Pair, ...], parities: frozenset[int], graph: Graph) -> tuple[Pair, ...]:
    """Controls and targets with the linear map of `model`. A parity has a bit for each input."""
    builder = _Builder(model, sorted(parities), graph)
    builder.visit(range(len(parities)), set(range(len(graph))), None)
    builder.approach_outputs()
    builder.eliminate()
    return tuple(builder.gates)


@cache
def complete_graph(width: int) -> Graph:
    return tuple(tuple(each for each in range(width) if each != wire) for wire in range(width))


def values_after(gates: Iterable[Pair], width: int) -> list[int]:
    values = [1 << wire for wire in range(width)]
    for control, target in gates:
        values[target] ^= values[control]
    return values


class _Builder:
    def __init__(self, model: Sequence[Pair], parities: list[int], graph: Graph) -> None:
        self.gates: list[Pair] = []
        self._graph = graph
        self._wires = set(range(len(graph)))
        """Those that may still be used."""
        self._wanted = dict(enumerate(parities))
        """The parities that no wire has held yet, as sums of the wires' present values."""
        self._outputs = values_after(model, len(graph))
        """What each wire must end with, in the same terms."""
        self._values = values_after(reversed(model), len(graph))
        """The inverse: each wire's present value, as a sum of the outputs."""

    def visit(self, numbers: Iterable[int], rows: set[int], target: int | None) -> None:
        """Split the parities by the wire that they agree on most, so that alike ones follow."""
        wanted = self._wanted
        left = [number for number in numbers if number in wanted]
        if len(left) > 1 and rows:
            ones = {row: [each for each in left if wanted[each] >> row & 1] for row in sorted(rows)}
            row = max(ones, key=lambda row: max(len(ones[row]), len(left) - len(ones[row])))
            self.visit((each for each in left if each not in ones[row]), rows - {row}, target)
            self.visit(ones[row], rows - {row}, row if target is None else target)
            return
        for number in left:
            if number in wanted:
                wires = self._wires_in(wanted[number])
                self._gather(wires, target if target is not None and target in wires else wires[-1])

    def approach_outputs(self) -> None:
        """Take the gates that bring the wires nearer to their outputs, the best first."""
        values = self._values
        while True:
            errors = [value ^ 1 << wire for wire, value in enumerate(values)]
            change, control, target = min(
                ((error ^ values[control]).bit_count() - error.bit_count(), control, target)
                for target, error in enumerate(errors)
                for control in self._graph[target]
            )
            if change >= 0:
                return
            self._cx(control, target)

    def eliminate(self) -> None:
        """Settle one wire at a time, always one that the others can do without."""
        while any(self._values[wire] != 1 << wire for wire in self._wires):
            wire = self._leaf()
            self._gather(self._wires_in(self._outputs[wire]), wire)
            tree = self._tree(
                [each for each in self._wires if self._values[each] >> wire & 1], wire
            )
            for parent, child in tree:
                if not self._values[parent] >> wire & 1:
                    self._cx(child, parent)
            for parent, child in tree:
                self._cx(parent, child)
            self._wires.remove(wire)

    def _leaf(self) -> int:
        root = min(self._wires)
        tree = self._tree(self._wires, root)
        leaves = self._wires - {parent for parent, _ in tree}
        return min(leaves, key=lambda wire: (self._outputs[wire].bit_count(), wire))

    def _wires_in(self, parity: int) -> list[int]:
        return [wire for wire in range(len(self._graph)) if parity >> wire & 1]

    def _gather(self, wires: list[int], root: int) -> None:
        """Put the sum of `wires` on `root`."""
        counted = set(wires)
        for parent, child in self._tree(wires, root):
            if parent not in counted:
                self._cx(parent, child)
                counted.add(parent)
            self._cx(child, parent)

    def _tree(self, terminals: Collection[int], root: int) -> list[Pair]:
        """Parents and children, leaves first. It grows by the path to the nearest terminal."""
        edges: list[Pair] = []
        inside, missing = [root], set(terminals) - {root}
        while missing:
            parents, queue = dict.fromkeys(inside, -1), list(inside)
            for wire in queue:
                if wire in missing:
                    break
                for each in self._graph[wire]:
                    if each not in parents and each in self._wires:
                        parents[each] = wire
                        queue.append(each)
            missing.remove(wire)
            path = []
            while parents[wire] >= 0:
                path.append((parents[wire], wire))
                inside.append(wire)
                wire = parents[wire]
            edges = path + edges
        return edges

    def _cx(self, control: int, target: int) -> None:
        self.gates.append((control, target))
        self._values[target] ^= self._values[control]
        self._outputs = [each ^ (each >> target & 1) << control for each in self._outputs]
        for number, parity in list(self._wanted.items()):
            if parity >> target & 1:
                self._wanted[number] = parity = parity ^ 1 << control
                if parity.bit_count() == 1:
                    del self._wanted[number]

"""CX networks in which the parity of every two qubits shows on some node, at two CX a pair or less.

After Klaver et al. (arXiv:2408.10907) and Dreier et al. (arXiv:2501.14020). The qubits lie along a
spine and on the nodes that dangle from it. In round k, every node that is still in play goes from
holding x[j] + x[k - 1] to x[j] + x[k]. For that the head's parity, x[k] + x[k - 1], walks down the
spine: `cx b, a; cx a, b;` both adds it to the next node and changes places with that. A dangling
node needs only one CX. The walker ends beside x[k - 1], which decodes it, and retires as x[k].

If only qubits near in the order have to meet, the others wait beyond the spine's tail. Each round
then brings one of them into play, and takes one that has retired away.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

Pair = tuple[int, int]


class ParityNetwork(NamedTuple):
    starts: list[int]
    """The node of each qubit, in the order of their rounds."""
    gates: list[Pair]
    """The control and target of each CX."""
    ends: list[int]

    def reversed(self) -> "ParityNetwork":
        return ParityNetwork(self.ends[::-1], self.gates[::-1], self.starts[::-1])


class Comb(NamedTuple):
    spine: list[int]
    teeth: list[list[int]]
    """The nodes that dangle from each of the spine's. The last has none."""

    def nodes(self) -> list[int]:
        pairs = zip(self.spine, self.teeth, strict=True)
        return [node for joint, teeth in pairs for node in (joint, *teeth)]


def comb_along(path: Sequence[int], spare: Sequence[Sequence[int]], size: int) -> Comb | None:
    """The comb of `size` nodes with the shortest spine along `path`, if there is one.

    `spare` has the nodes that may dangle from each node.
    """
    comb, used = Comb([], []), set(path)
    for place, joint in enumerate(path):
        teeth = [node for node in spare[joint] if node not in used]
        used.update(teeth)
        room = size - len(comb.nodes()) - 1
        # The tail is a node of the spine, though it need not be one of the path.
        onward = [*teeth, *path[place + 1 : place + 2]]
        comb.spine.append(joint)
        if room <= len(onward):
            comb.teeth.append(onward[: room - 1])
            return Comb([*comb.spine, onward[-1]], [*comb.teeth, []])
        comb.teeth.append(teeth)
    return None


def parity_network(
    comb: Comb, count: int, neighbors: Sequence[Sequence[int]]
) -> ParityNetwork | None:
    """The network in which each of `count` qubits meets as many later ones as the comb has room
    for. None if the others have no room to wait.
    """
    nodes = comb.nodes()
    queues = _paths_from(comb.spine[-1], set(nodes), count - len(nodes), neighbors)
    if len(queues) < count - len(nodes):
        return None
    writer = _Writer(comb, count, len(neighbors))
    for round_, queue in enumerate([[], *queues[::-1]]):
        writer.run_round(round_, nodes[-1], queue)
    for round_, last in enumerate(nodes[-2::-1], len(queues) + 1):
        writer.run_round(round_, last, [])
    return ParityNetwork(writer.starts, writer.gates, writer.ends)


def _paths_from(
    root: int, taken: set[int], count: int, neighbors: Sequence[Sequence[int]]
) -> list[list[int]]:
    """Shortest paths from `root` to the `count` nearest nodes that are not taken."""
    paths = [[root]]
    for path in paths:
        if len(paths) > count:
            break
        fresh = [node for node in neighbors[path[-1]] if node not in taken]
        taken.update(fresh)
        paths += ([*path, node] for node in fresh)
    return paths[1 : count + 1]


class _Writer:
    def __init__(self, comb: Comb, count: int, size: int) -> None:
        self.gates: list[Pair] = []
        self.starts, self.ends = [-1] * count, list[int]()
        self._spine, self._teeth = comb.spine, [list(each) for each in comb.teeth]
        self._origins = list(range(size))
        """Where the qubit that each node stands for began."""
        self._waiting = count - len(comb.nodes())
        self._previous = -1
        """The node that holds the last qubit to retire."""
        self._depths = {node: place for place, node in enumerate(comb.spine)}
        self._depths |= {node: at + 1 for at, teeth in enumerate(comb.teeth) for node in teeth}
        # Teeth would never come into play while qubits are still joining at the tail. So each
        # qubit waits its turn on one: that from which it then reaches the head in time.
        self._lay_bys = [(at, node) for at, teeth in enumerate(comb.teeth) for node in teeth][::-1]

    def run_round(self, round_: int, last: int, queue: list[int]) -> None:
        """Walk to `last`. With a `queue` from there, trade the previous qubit for a waiting one."""
        self._use_lay_bys(round_)
        self.starts[round_] = self._origins[self._spine[0]]
        path = [*self._spine[: self._depths[last]], last]
        is_tooth = last not in self._spine
        if is_tooth:
            self._teeth[len(path) - 2].remove(last)
        for place, (here, there) in enumerate(pairwise(path)):
            self.gates += ((here, tooth) for tooth in self._teeth[place])
            if there != last or not (queue or is_tooth):
                self._step(here, there)
        if queue:
            self._trade(path[-2], queue)
        elif is_tooth:
            here, previous = path[-2], self._previous
            self._write(here, last, (previous, here), (last, here), (here, last), (previous, here))
        elif round_:
            self.gates.append((self._previous, last))
        self.ends.append(last)
        self._previous = last

    def _use_lay_bys(self, round_: int) -> None:
        length, count = len(self._spine), len(self._lay_bys)
        for due in range(max(round_, length), min(round_ + length, length + self._waiting)):
            if count:
                place, tooth = self._lay_bys[(due - length - self._waiting) % count]
                if due == round_ + place:
                    self._swap(self._spine[place], tooth)

    def _trade(self, here: int, queue: list[int]) -> None:
        """(p + q, p, y) on `here` and the queue's first two nodes becomes (y + q, q, p)."""
        self.gates.append((queue[0], here))
        self._swap(queue[0], queue[1])
        self._step(here, queue[0])
        for a, b in pairwise(queue[1:]):
            self._swap(a, b)
        self.ends[-1] = queue[-1]

    def _step(self, a: int, b: int) -> None:
        self._write(a, b, (b, a), (a, b))

    def _swap(self, a: int, b: int) -> None:
        self._write(a, b, (b, a), (a, b), (b, a))

    def _write(self, a: int, b: int, *gates: Pair) -> None:
        """Write gates by which the qubits on `a` and `b` change places."""
        self.gates += gates
        self._origins[a], self._origins[b] = self._origins[b], self._origins[a]

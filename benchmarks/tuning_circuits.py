"""Generated circuits of each kind that the beam has weights for, in two sets that share nothing."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

import networkx as nx

_TRAINING_DEVICES = ("heavy-hex:5", "grid:6x7", "ibm_rochester")
_HELD_OUT_DEVICES = ("ibm_fez", "google_willow", "rigetti_cepheus", "iqm_emerald")
_TOFFOLI = (
    "h {2}; cx {1}, {2}; tdg {2}; cx {0}, {2}; t {2}; cx {1}, {2}; tdg {2}; cx {0}, {2}; "
    "t {1}; t {2}; h {2}; cx {0}, {1}; t {0}; tdg {1}; cx {0}, {1};"
)


class Case(NamedTuple):
    kind: str
    text: str
    device: str


def _toffolis(random: Random, qubits: list[str]) -> Iterator[str]:
    """Each shares qubits with those before it, as in arithmetic."""
    recent = random.sample(qubits, 5)
    for _ in range(2 * len(qubits)):
        recent = [*dict.fromkeys([random.choice(qubits), *recent])][:5]
        yield _TOFFOLI.format(*random.sample(recent, 3))


def _ladders(random: Random, qubits: list[str]) -> Iterator[str]:
    for _ in range(40):
        support = sorted(random.sample(qubits[:14], random.randint(2, 7)), key=qubits.index)
        ladder = [f"cx {a}, {b};" for a, b in pairwise(support)]
        yield from (f"h {each};" for each in random.sample(support, 2))
        yield from (*ladder, f"rz(0.3) {support[-1]};", *reversed(ladder))


def _layers(random: Random, qubits: list[str]) -> Iterator[str]:
    for _ in range(10):
        order = random.sample(qubits, len(qubits))
        for a, b in zip(order[::2], order[1::2], strict=True):
            yield f"cx {a}, {b}; ry(0.3) {a}; ry(0.4) {b};" * random.randint(1, 3)


def _steps(graph: nx.Graph, qubits: list[str], rotation: str) -> Iterator[str]:
    edges = nx.convert_node_labels_to_integers(graph).edges
    for _ in range(2):
        yield from (rotation.format(qubits[a], qubits[b]) for a, b in edges)
        yield "rx(0.5) q;"


def _groups(random: Random, qubits: list[str]) -> Iterator[str]:
    graph = nx.random_regular_graph(random.randint(3, 5), len(qubits), seed=random)
    return _steps(graph, qubits, "cx {0}, {1}; rz(0.3) {1}; cx {0}, {1};")


def _lattices(random: Random, qubits: list[str]) -> Iterator[str]:
    rows = random.randint(3, 4)
    graph = nx.grid_2d_graph(rows, len(qubits) // rows, periodic=True)
    return _steps(graph, qubits, "cx {0}, {1}; rx(0.2) {0}; rz(0.3) {1}; cx {0}, {1};")


def _pairs(random: Random, qubits: list[str]) -> Iterator[str]:
    for a, b in combinations(qubits, 2):
        if random.random() < 0.8:
            yield f"cx {a}, {b}; ry(0.3) {b};"


KINDS: dict[str, Callable[[Random, list[str]], Iterator[str]]] = {
    "toffolis": _toffolis,
    "ladders": _ladders,
    "layers": _layers,
    "groups": _groups,
    "lattices": _lattices,
    "pairs": _pairs,
}


def cases(kind: str, count: int, is_held_out: bool) -> Iterator[Case]:
    """The held-out set has other seeds and other chips."""
    devices = _HELD_OUT_DEVICES if is_held_out else _TRAINING_DEVICES
    for number in range(count):
        random = Random(f"{kind} {number} {is_held_out}")
        width = 2 * random.randint(7, 16)
        gates = "\n".join(KINDS[kind](random, [f"q[{each}]" for each in range(width)]))
        text = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n{gates}\n'
        yield Case(kind, text, devices[number % len(devices)])

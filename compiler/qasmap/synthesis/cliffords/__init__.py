"""A Clifford operator as gates on the edges of a graph. A CX network is the case with no phases."""

from collections import Counter
from collections.abc import Sequence
from math import ceil, isqrt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.cliffords.blocks import CONTROLLED_PAULIS, PLAIN_CX, X, Z
from qasmap.synthesis.cliffords.circuits import CliffordNetwork, build_network
from qasmap.synthesis.cliffords.peeling import far_ends, peeling
from qasmap.synthesis.cliffords.search import Reduction, Settings, reduce_tableau
from qasmap.synthesis.cx_networks import Graph

if TYPE_CHECKING:
    import stim

__all__ = ["CliffordNetwork", "price_of_pairs", "synthesize_clifford"]

_WORK = 40_000_000
_WIDTH = 16
_STARTS = 4
_PROBING_SHARE = 0.1
_GREATEST_DEPTH_WEIGHT = 6.0
"""More than this makes the search so short-sighted that depth grows."""


class _Trial(NamedTuple):
    price: float
    start: int
    reduction: Reduction


def synthesize_clifford(
    tableau: "stim.Tableau",
    graph: Graph,
    cancellation: Cancellation,
    *,
    may_permute: bool = True,
    depth_weight: float = 0.0,
    effort: float = 1.0,
) -> CliffordNetwork:
    """Gates that do `tableau`, whose qubit q starts on wire q of the connected `graph`.

    A layer of CX costs as much as `depth_weight` gates. `effort` scales the work of the search,
    which at 1 is about a tenth of a second, or what one greedy pass needs if that is more.
    """
    inverse = tableau.inverse()
    blocks = _blocks(inverse)

    def attempt(start: int, settings: Settings) -> _Trial:
        rounds = peeling(graph, start)
        columns = slice(None) if may_permute else rounds[:, ::-1].diagonal()
        reduction = reduce_tableau(blocks[:, columns], graph, rounds, settings, cancellation)
        pairs = [gate[1:] for gate in reduction.gates]
        return _Trial(price_of_pairs(pairs, depth_weight), start, reduction)

    # On a CX network, CX alone are the quicker to search, but the other gates often win.
    is_linear = not (blocks & (Z | X << 2)).any()
    gate_counts = [PLAIN_CX] * is_linear + [len(CONTROLLED_PAULIS)]
    trials = list[_Trial]()
    for gate_count in gate_counts:
        greedy = Settings(gate_count, may_permute, 1, 0, min(depth_weight, _GREATEST_DEPTH_WEIGHT))
        work, probes = effort * _WORK / len(gate_counts), list[_Trial]()
        for start in far_ends(graph, _STARTS):
            probes.append(attempt(start, greedy))
            if sum(each.reduction.work for each in probes) >= _PROBING_SHARE * work:
                break
        trials += probes
        for probe in sorted(probes):
            settings = _widen(greedy, len(graph), work / (1 + probe.reduction.work), effort)
            if settings.width < (1 if trials[-1] is probes[-1] else effort * _WIDTH / 2):
                break
            trials.append(attempt(probe.start, settings))
            work -= trials[-1].reduction.work
    return build_network(inverse, min(trials, key=lambda trial: trial.price).reduction.gates)


def _widen(greedy: Settings, size: int, passes: float, effort: float) -> Settings:
    """The search that takes about as much work as so many greedy passes."""
    lookahead = min(size if greedy.may_permute else 1, 2 * isqrt(max(1, int(passes))))
    width = min(ceil(effort * _WIDTH), int(passes / (lookahead + 2)))
    return greedy._replace(width=width, lookahead=lookahead)


def _blocks(tableau: "stim.Tableau") -> NDArray[np.uint8]:
    """By wire and qubit."""
    x_to_x, x_to_z, z_to_x, z_to_z, _, _ = tableau.to_numpy()
    blocks: NDArray[np.uint8] = (x_to_x + 2 * x_to_z + 4 * z_to_x + 8 * z_to_z).T.astype(np.uint8)
    return blocks


def price_of_pairs(pairs: Sequence[Sequence[int]], depth_weight: float) -> float:
    """The count of gates on these pairs of wires, and `depth_weight` for each layer."""
    clocks = Counter[int]()
    for a, b in pairs:
        clocks[a] = clocks[b] = 1 + max(clocks[a], clocks[b])
    return len(pairs) + depth_weight * max(clocks.values(), default=0)

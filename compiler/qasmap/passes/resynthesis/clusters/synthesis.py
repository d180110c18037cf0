"""A cluster as gates on the couplers of its few qubits. Equal clusters are searched once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Instruction, Parameter, gates
from qasmap.passes.resynthesis.clusters.events import Event
from qasmap.passes.resynthesis.clusters.gathering import Cluster, members, share_axes
from qasmap.synthesis.cx_networks import Graph
from qasmap.synthesis.pauli_networks.network import NetworkGate, write_network
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import Region
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, Rotation
from qasmap.synthesis.pauli_networks.search import search
from qasmap.synthesis.pauli_networks.tableau import PauliString, Tableau

_ANGLE = Parameter.number(1.0)
"""Stands for each rotation's angle in a pattern's gates."""
_SIGNS: dict[tuple[Parameter, ...], int] = {(_ANGLE,): 0, (-_ANGLE,): 2}
_ROTATIONS = {(1, 0): gates.RX, (1, 1): gates.RY, (0, 1): gates.RZ}
_FOR_GATES = Heuristic(
    decay=1, per_level=0.09, rotation=2.0, output=0.1, ending=0.16, last=1.7, slack=3
)
_FOR_DEPTH = _FOR_GATES._replace(depth=0.4, layer_price=1.0)
_MOST_NODES = 20
_WORK = 1_500_000
"""The beam's width times the rotations and the nodes, summed over the patterns of a stage."""
_NARROWEST, _WIDTH_PER_ROTATION = 4, 32
_CLIFFORD_EFFORT = 0.1


class Pattern(NamedTuple):
    """A cluster without its angles, signs and names."""

    graph: Graph
    strings: tuple[tuple[int, int], ...]
    origins: tuple[int, ...]
    """For each node, the one whose qubit ends there."""


class Match(NamedTuple):
    pattern: Pattern
    places: list[int]
    """The physical qubit of each node."""
    rotations: list[Rotation]
    """The one that each of the pattern's strings stands for."""


class Synthesizer:
    def __init__(
        self, chip: Graph, scale: int, seeks_depth: bool, cancellation: Cancellation
    ) -> None:
        self._chip, self._work, self._cancellation = chip, scale * _WORK, cancellation
        self._heuristic = _FOR_DEPTH if seeks_depth else _FOR_GATES
        self._known: dict[Pattern, list[NetworkGate]] = {}

    def fill(self, events: Sequence[Event]) -> bool:
        """Give the clusters their gates. False if the qubits of one are too far apart."""
        if any(len(each.origins) > _MOST_NODES for each in events):
            return False
        matches = {
            each: _match(each.cluster, each.layout, each.origins, self._chip)
            for each in events
            if each.cluster and each.origins
        }
        uses = Counter(each.pattern for each in matches.values() if each.pattern not in self._known)
        total = sum(count * len(each.strings) * len(each.graph) for each, count in uses.items())
        # Later stages mostly repeat patterns, so each new one has half of the work that is left.
        self._work //= 2 if uses else 1
        for pattern, count in uses.items():
            most = _WIDTH_PER_ROTATION * len(pattern.strings) * (len(pattern.graph) - 1)
            width = max(_NARROWEST, min(self._work * count // total, most))
            if (found := self._synthesize(pattern, width)) is None:
                return False
            self._known[pattern] = found
        for event, (pattern, places, rotations) in matches.items():
            for call, nodes, number in self._known[pattern]:
                rotation, qubits = rotations[number], tuple(places[node] for node in nodes)
                event.gates.append(
                    NetworkGate(_with_angle(call, rotation), qubits, rotation.source)
                )
        return True

    def _synthesize(self, pattern: Pattern, width: int) -> list[NetworkGate] | None:
        """The gates' sources are places in the pattern's strings."""
        size = len(pattern.graph)
        clifford = Tableau(size)
        clifford.xs = [clifford.xs[each] for each in pattern.origins]
        clifford.zs = [clifford.zs[each] for each in pattern.origins]
        rotations = [
            Rotation(PauliString(xs, zs, (xs & zs).bit_count() % 4), _ANGLE, number)
            for number, (xs, zs) in enumerate(pattern.strings)
        ]
        circuit, nodes = PauliCircuit(size, rotations, clifford), list(range(size))
        problem = Problem.of(circuit, Region.of(nodes, pattern.graph), nodes, may_permute=False)
        found = search(
            problem, self._heuristic, width, 4 * size * len(rotations), self._cancellation
        )
        if found is None:
            return None
        weight = self._heuristic.layer_price
        return write_network(
            circuit, nodes, problem, found, weight, _CLIFFORD_EFFORT, self._cancellation
        ).gates


def _match(
    cluster: Cluster, layout: Mapping[int, int], origins: Mapping[int, int], chip: Graph
) -> Match:
    """`origins` has the physical qubits to use, each with the one whose qubit must end there.

    The nodes are numbered from the end that gives the least pattern, so that more are equal.
    """
    degrees = {place: sum(each in origins for each in chip[place]) for place in origins}
    commute = share_axes(cluster.rotations)
    matches = []
    for root in (place for place, degree in degrees.items() if degree == min(degrees.values())):
        places = [root]
        for place in places:
            places += [each for each in chip[place] if each in origins and each not in places]
        nodes = {place: node for node, place in enumerate(places)}
        bits = {qubit: 1 << nodes[layout[qubit]] for qubit in cluster.qubits}
        strings = [
            (sum(bits[each] for each in members(xs)), sum(bits[each] for each in members(zs)))
            for (xs, zs, _), *_ in cluster.rotations
        ]
        order = list(range(len(strings)))
        if commute:
            order.sort(key=strings.__getitem__)
        pattern = Pattern(
            tuple(tuple(sorted(nodes[b] for b in chip[a] if b in nodes)) for a in places),
            tuple(strings[each] for each in order),
            tuple(nodes[origins[place]] for place in places),
        )
        matches.append(Match(pattern, places, [cluster.rotations[each] for each in order]))
    return min(matches, key=lambda each: each.pattern)


def one_qubit_call(rotation: Rotation) -> Instruction:
    """The gate for a rotation that is on one qubit as it stands."""
    xs, zs, _ = rotation.string
    return _with_angle(_ROTATIONS[xs.bit_count(), zs.bit_count()](_ANGLE), rotation)


def _with_angle(call: Instruction, rotation: Rotation) -> Instruction:
    """A pattern's gate, with the rotation's angle and sign if it stands for that."""
    power = _SIGNS.get(call.parameters)
    if power is None:
        return call
    (xs, zs, own_power), angle, _ = rotation
    is_positive = (power + own_power - (xs & zs).bit_count()) % 4 == 0
    return call.gate(angle if is_positive else -angle)

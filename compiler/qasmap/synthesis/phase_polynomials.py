"""Finding regions of CX, swaps and phases, and resynthesising them by Gray-synth.

cx a, b;  cx b, a;  cx a, b;  cx b, a;      →  cx b, a;  cx a, b;
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from qasmap.circuit import Gate, Operation, gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import CX, Operations
from qasmap.synthesis.cx_networks import Graph, Pair, complete_graph, network
from qasmap.synthesis.rotations import FULL_TURN, PHASES, Angle, angle_of, rotation

_LINEAR = frozenset({*CNOTS, gates.SWAP})
_MOST_MEMBERS = 200
_WIDEST = 6


@dataclass(eq=False, slots=True)
class _Region:
    position: int
    """All its members can run here."""
    members: list[int] = field(default_factory=list)
    qubits: set[int] = field(default_factory=set)


def resynthesize(
    operations: Operations,
    widest: int = _WIDEST,
    graph_among: Callable[[list[int]], Graph] = lambda qubits: complete_graph(len(qubits)),
) -> Operations:
    """Resynthesise each region that can do with fewer CX on the graph among its qubits."""

    def shorten(region: Operations) -> Operations | None:
        # In the order of first use, so that regions of one shape share a cached network.
        qubits = list(dict.fromkeys([qubit for _, operands, _ in region for qubit in operands]))
        return Polynomial(region, qubits).shortened(graph_among(qubits))

    return rewrite_regions(operations, widest, shorten)


def rewrite_regions(
    operations: Operations, widest: int, rewrite: Callable[[Operations], Operations | None]
) -> Operations:
    """Offer each region of at most `widest` qubits to `rewrite`, which may decline with None."""
    regions = _regions(operations, widest)
    rewritten = [rewrite([operations[each] for each in region.members]) for region in regions]
    if all(each is None for each in rewritten):
        return operations
    # A region that moves may need earlier regions to have moved too, if they share a qubit.
    slots = [[each] for each in operations]
    needed: set[int] = set()
    for region, new in zip(reversed(regions), reversed(rewritten), strict=True):
        if new is None and needed.isdisjoint(region.qubits):
            continue
        needed |= region.qubits
        span = operations[region.position].span
        for member in region.members:
            slots[member] = []
        parts = [operations[each] for each in region.members] if new is None else new
        slots[region.position] = [Operation(call, qubits, span) for call, qubits, _ in parts]
    return [each for slot in slots for each in slot]


def _regions(operations: Operations, widest: int) -> list[_Region]:
    """The regions, in the order of their positions."""
    regions: list[_Region] = []
    owners: dict[int, _Region] = {}
    """The region that has the last operation on each qubit, if one has."""
    busy_until: dict[int, int] = {}
    for position, (call, qubits, _) in enumerate(operations):
        if call.gate in PHASES and qubits[0] in owners:
            owners[qubits[0]].members.append(position)
        elif call.gate in _LINEAR:
            a, b = qubits
            region = owners.get(a if busy_until.get(a, -1) > busy_until.get(b, -1) else b)
            if (
                region is None
                or len(region.members) >= _MOST_MEMBERS
                or len(region.qubits) + (a not in region.qubits) + (b not in region.qubits) > widest
            ):
                region = _Region(position)
                regions.append(region)
            region.members.append(position)
            region.qubits.update(qubits)
            owners[a] = owners[b] = region
            busy_until[a] = busy_until[b] = region.position
        else:
            for qubit in qubits:
                owners.pop(qubit, None)
                busy_until[qubit] = position
    return regions


class Polynomial:
    """What a region does: a linear map, and a phase on each of some parities of its inputs."""

    def __init__(self, region: Operations, qubits: Sequence[int]) -> None:
        self._qubits, self._span = qubits, region[0].span
        self._model: list[Pair] = []
        """The region's CX, on the places of their qubits in `qubits`."""
        positions = {qubit: place for place, qubit in enumerate(qubits)}
        values = [1 << place for place in range(len(qubits))]
        phases: dict[int, tuple[Angle, Gate]] = {}
        for call, operands, _ in region:
            a, b = positions[operands[0]], positions[operands[-1]]
            if a == b:
                earlier = phases.get(values[a])
                angle = earlier[0].plus(angle_of(call)) if earlier else angle_of(call)
                phases[values[a]] = angle, call.gate
                continue
            for control, target in [(a, b)] if call.gate in CNOTS else [(a, b), (b, a), (a, b)]:
                self._model.append((control, target))
                values[target] ^= values[control]
        self._phases = {
            p: each for p, each in phases.items() if not each[0].is_multiple_of(FULL_TURN)
        }
        self._parities = frozenset(parity for parity in self._phases if parity.bit_count() > 1)
        changed = {value for place, value in enumerate(values) if value != 1 << place}
        self._fewest = len(self._parities | changed)
        """No network has fewer CX."""

    def network(self, graph: Graph) -> tuple[Pair, ...]:
        return network(tuple(self._model), self._parities, graph)

    def shortened(self, graph: Graph) -> Operations | None:
        """The region with fewer CX, if a network has fewer."""
        if self._fewest == len(self._model):
            return None
        pairs = self.network(graph)
        return self.operations(pairs) if len(pairs) < len(self._model) else None

    def operations(self, pairs: Sequence[Pair]) -> Operations:
        """The network, with each phase at the first place where its parity is held."""
        qubits, span, phases = self._qubits, self._span, dict(self._phases)
        values = [1 << place for place in range(len(qubits))]

        def phase_on(place: int) -> Iterator[Operation]:
            if phase := phases.pop(values[place], None):
                yield Operation(rotation(*phase), (qubits[place],), span)

        result = [each for place in range(len(qubits)) for each in phase_on(place)]
        for control, target in pairs:
            values[target] ^= values[control]
            result += [Operation(CX, (qubits[control], qubits[target]), span), *phase_on(target)]
        return result

"""Moving a finished circuit to the region of the chip where it loses least."""

from dataclasses import replace

import numpy as np

from qasmap.base.arrays import Floats, Ints
from qasmap.base.options import Effort
from qasmap.circuit import Circuit
from qasmap.mapping.layout.matching import cheapest_match
from qasmap.mapping.mapping import Mapping
from qasmap.target import Target
from qasmap.target.infidelity import GateCounts

_BUDGETS = {Effort.FAST: 10**6, Effort.NORMAL: 10**7, Effort.BEST: 10**8}
_LARGEST_PIECE = 500
_MOST_BOUND_WORK = 200_000_000


def relocate_mapping(
    mapping: Mapping, routed: Circuit, tally: GateCounts, target: Target, effort: Effort
) -> Mapping:
    """`routed` is `mapping` carried out, and `tally` counts what that comes to in the end."""
    # Gates that cancel in the end must still be on couplers.
    pairs = routed.two_qubit_gates()[1]
    tally = replace(
        tally,
        pairs=np.concatenate([tally.pairs, pairs]),
        entanglers=np.concatenate([tally.entanglers, np.zeros(len(pairs))]),
    )
    places = best_places(tally, target, _BUDGETS[effort])
    steps = mapping.steps.copy()
    steps[:, 2:] = np.where(steps[:, 2:] < 0, -1, places[steps[:, 2:]])
    initial, final = (
        tuple(places[list(layout)].tolist())
        for layout in (mapping.initial_layout, mapping.final_layout)
    )
    return replace(mapping, initial_layout=initial, steps=steps, final_layout=final)


def best_places(tally: GateCounts, target: Target, budget: int) -> Ints:
    """A permutation of the physical qubits that keeps every pair of `tally` on a coupler."""
    graph, dead = target.graph, target.device.dead_qubits
    chip = _Chip(tally, target, budget)
    places = np.full(graph.size, -1, np.int32)
    for piece in chip.pieces:
        places[piece] = piece
    # The heaviest piece may choose first, if the others then still find room.
    fresh = np.full(graph.size, -1, np.int32)
    if len(chip.pieces) > 1 and all(chip.settle(piece, fresh) for piece in chip.pieces):
        places = min(places, fresh, key=lambda each: sum(chip.loss(p, each) for p in chip.pieces))
    for piece in chip.pieces:
        chip.settle(piece, places)
    # Qubits with nothing to lose may yet be reset, so they take the dead places last.
    unused, vacant = np.flatnonzero(places < 0), np.setdiff1d(np.arange(graph.size), places)
    places[sorted(unused, key=dead.__contains__)] = sorted(vacant, key=dead.__contains__)
    return places


class _Chip:
    """A piece is a set of qubits that the circuit's couplers join. Each moves as one."""

    def __init__(self, tally: GateCounts, target: Target, budget: int) -> None:
        self.tally = tally
        self.graph = graph = target.graph
        self.losses, self.dead = target.log_infidelities, target.device.dead_qubits
        keys = np.sort(tally.pairs).astype(np.int64) @ [graph.size, 1]
        couplers, owners = np.unique(keys, return_inverse=True)
        # A coupler that runs nothing in the end must still be there.
        counts = np.bincount(owners, tally.entanglers) + 1e-9
        self.uses: dict[int, dict[int, float]] = {
            qubit: {} for qubit in np.flatnonzero(tally.pulses + tally.readouts).tolist()
        }
        for coupler, count in zip(couplers.tolist(), counts.tolist(), strict=True):
            a, b = divmod(coupler, graph.size)
            self.uses.setdefault(a, {})[b] = self.uses.setdefault(b, {})[a] = count
        self.pieces = self._pieces()
        self.budget = budget // max(1, sum(len(piece) > 1 for piece in self.pieces))

    def _pieces(self) -> list[list[int]]:
        """Busiest first. Within one, each qubit is coupled to an earlier one."""

        def business(qubit: int) -> float:
            return sum(self.uses[qubit].values()) + self.tally.readouts[qubit] / 2

        pieces: list[list[int]] = []
        seen: set[int] = set()
        for root in sorted(self.uses, key=business, reverse=True):
            piece, stack = [], [root]
            while stack:
                if (qubit := stack.pop()) not in seen:
                    seen.add(qubit)
                    piece.append(qubit)
                    stack += sorted(self.uses[qubit], key=self.uses[qubit].__getitem__)
            pieces += [piece] if piece else []
        return sorted(pieces, key=lambda piece: sum(map(business, piece)), reverse=True)

    def loss(self, piece: list[int], places: Ints) -> float:
        couplers = self.losses.couplers
        twice = sum(
            n * couplers[places[a], places[b]] for a in piece for b, n in self.uses[a].items()
        )
        return float(twice / 2 + self._rents(piece, places[piece]).trace())

    def settle(self, piece: list[int], places: Ints) -> bool:
        """Move a piece to a better vacant place, if there is one. False if it is left with none."""
        is_placed = bool(places[piece[0]] >= 0)
        bound_work = len(piece) * int((np.diff(self.graph.starts).astype(np.int64) ** 2).sum())
        if len(piece) > _LARGEST_PIECE or bound_work > _MOST_BOUND_WORK:
            return is_placed
        rents = self._rents(piece, slice(None))
        others = np.delete(places, piece)
        rents[:, [*others[others >= 0].tolist(), *self.dead]] = np.inf
        ceiling = self.loss(piece, places) if is_placed else np.inf
        match = self._match(piece, rents, ceiling)
        if match is not None:
            places[piece] = match
        return is_placed or match is not None

    def _match(self, piece: list[int], rents: Floats, ceiling: float) -> Ints | None:
        if len(piece) == 1:
            return rents.argmin(axis=1).astype(np.int32) if rents.min() < ceiling else None
        uses = np.zeros((len(piece), len(piece)))
        nodes = {qubit: node for node, qubit in enumerate(piece)}
        for qubit in piece:
            for other, count in self.uses[qubit].items():
                uses[nodes[qubit], nodes[other]] = count
        return cheapest_match(self.graph, self.losses.couplers, uses, rents, ceiling, self.budget)

    def _rents(self, piece: list[int], places: Ints | slice) -> Floats:
        """What each qubit of the piece would lose by itself at each of the places."""
        pulses = np.outer(self.tally.pulses[piece], self.losses.pulses[places])
        return pulses + np.outer(self.tally.readouts[piece], self.losses.readouts[places])

"""A circuit on the chip: its dense sections as parity networks, and the rest by the router."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Objective
from qasmap.base.problems import NOWHERE
from qasmap.circuit import Circuit, Instruction, Operation, Role, flow, gates
from qasmap.circuit.decomposition import decompose, decompose_wide_gates, expand
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import is_plain, unrolled_size
from qasmap.mapping import apply_mapping, map_program
from qasmap.mapping.mapping import PlacedCircuit
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.networks.method import with_other_qubits
from qasmap.mapping.routing.networks.sweeps import find_spine, neighbor_lists
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.passes.resynthesis.parity.diagonal_form import as_operations, diagonal_form
from qasmap.passes.resynthesis.parity.playing import play
from qasmap.passes.resynthesis.parity.sections import Parts, Section, ways_to_split
from qasmap.passes.translation import simplify_for_basis
from qasmap.passes.translation.toffolis import mirror_toffolis
from qasmap.synthesis.parity_networks import ParityNetwork, comb_along, parity_network
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE

_MOST_GATES = 500_000
_LEAST_SHARE = 0.1
"""Of the circuit's CX, that its sections must have."""
_SPINES, _NARROW, _WIDE = 4, 32, 512
_SWAP = Instruction(gates.SWAP, role=Role.SWAP)


def place_parity_networks(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> PlacedCircuit | None:
    """None if little of the circuit is dense, or if the chip has no spine for it."""
    size, cx_count = unrolled_size(circuit)
    has_fixed_places = any(flow.pinned(circuit)) or circuit.where(_is_end).any()
    if size > _MOST_GATES or has_fixed_places or not cx_count:
        return None
    unrolled = decompose_wide_gates(mirror_toffolis(circuit))
    unrolled = expand(
        unrolled, unrolled.where(_holds_cx), lambda call: decompose(call.on_operands(), _holds_cx)
    )
    if not _may_be_dense(unrolled.two_qubit_gates()[1]):
        return None
    results = (
        _Placer(unrolled, target, options, cancellation).place(parts)
        for parts in ways_to_split(diagonal_form(unrolled))
        if _cx_in_sections(parts) >= _LEAST_SHARE * cx_count
    )
    return min(filter(None, results), key=lambda each: unrolled_size(each.circuit)[1], default=None)


def _cx_in_sections(parts: Parts) -> int:
    return sum(2 * each.meetings() for each in parts if isinstance(each, Section))


def _is_end(call: Instruction) -> bool:
    return call.gate is flow.END


def _holds_cx(call: Instruction) -> bool:
    gate = call.gate
    return len(gate.qubits) == 2 and gate not in CNOTS and bool(gate.body) and is_plain(call)


def _may_be_dense(pairs: IntTable) -> bool:
    """Whether some qubits have three partners each, as a chain or a tree has not."""
    distinct = np.unique(np.sort(pairs, axis=1), axis=0)
    is_busy = np.bincount(distinct.ravel()) >= 3
    return bool(2 * is_busy[distinct].all(axis=1).sum() >= 3 * max(4, is_busy.sum() / 2))


class _Placer:
    def __init__(
        self, circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
    ) -> None:
        self._circuit, self._target, self._cancellation = circuit, target, cancellation
        self._options, self._graph = options, target.graph
        self._neighbors = neighbor_lists(self._graph)
        is_near = self._graph.distances < UNREACHABLE
        self._region = np.flatnonzero(is_near[is_near.sum(axis=1).argmax()]).astype(np.int32)
        self._operations: list[Operation] = []
        self._clocks = Counter[int]()
        """How many layers of the networks so far end on each node."""
        self._networks: dict[tuple[int, int], list[ParityNetwork]] = {}

    def place(self, parts: Parts) -> PlacedCircuit | None:
        given = self._options.layout
        if self._circuit.qubit_count > len(self._region):
            return None
        if given is not None and not np.isin(given, self._region).all():
            return None
        start = layout = None if given is None else np.array(given, np.int32)
        for others, section in zip(parts[::2], [*parts[1::2], None], strict=True):
            assert not isinstance(others, Section) and not isinstance(section, list)
            piece = Circuit.of(as_operations(others)).with_registers_of(self._circuit)
            if layout is not None:
                layout = self._route(piece, layout)
            if section is None:
                break
            if (choice := self._choose(section, layout)) is None:
                return None
            network, order = choice
            goal = self._goal(order, network.starts)
            if layout is None:
                pairs = self._circuit.two_qubit_gates()[1]
                layout = with_other_qubits(goal, pairs, self._region, self._graph)
                start, layout = self._route_towards(piece, layout)
            layout = self._move(layout, goal)
            if (operations := play(section, order, network)) is None:
                return None
            self._operations += operations
            layout[order], self._clocks = network.ends, _clocks_after(self._clocks, network)
        assert start is not None and layout is not None
        if self._options.restore_layout:
            layout = self._move(layout, start)
        ends = tuple(start.tolist()), tuple(layout.tolist())
        return PlacedCircuit(Circuit.of(self._operations), *ends)

    def _choose(
        self, section: Section, layout: Ints | None
    ) -> tuple[ParityNetwork, list[int]] | None:
        """The cheapest network from `layout`, with the qubit for each of its rounds."""

        def price(choice: tuple[ParityNetwork, list[int]]) -> tuple[float, float]:
            network, order = choice
            way = 0 if layout is None else self._graph.distances[layout[order], network.starts]
            count = len(network.gates) + self._graph.swap_cost * float(np.sum(way))
            depth = max(_clocks_after(self._clocks, network).values())
            depth += 2 * self._graph.swap_cost * int(np.max(way))
            # Under any objective, a few gates are worth many layers.
            is_for_depth = self._options.objective is Objective.DEPTH
            return (depth, count) if is_for_depth else (count + depth / 4, depth)

        return min(self._choices(section, layout), key=price, default=None)

    def _choices(
        self, section: Section, layout: Ints | None
    ) -> Iterator[tuple[ParityNetwork, list[int]]]:
        order = section.order()
        heads = self._region if layout is None else layout[order]
        for window in dict.fromkeys([len(order), section.bandwidth() + 1]):
            key = len(order), window
            if key not in self._networks:
                self._networks[key] = list(self._networks_from(heads, *key))
            for network in self._networks[key]:
                if layout is None or section.turns or window < len(order):
                    yield network, order
                else:
                    yield network, self._nearest_order(order, layout, network.starts)

    def _networks_from(self, heads: Ints, count: int, window: int) -> Iterator[ParityNetwork]:
        # Teeth save gates and add layers.
        for has_teeth in (True, False) if self._options.objective is Objective.DEPTH else (True,):
            spare = self._neighbors if has_teeth else [[]] * self._graph.size
            for path in self._paths(heads, window, has_teeth):
                if not (comb := comb_along(path, spare, window)):
                    continue
                own = set(comb.nodes())
                within = [[node for node in each if node in own] for each in spare]
                for each in comb, comb_along(comb.spine[::-1], within, window):
                    if each and (network := parity_network(each, count, self._neighbors)):
                        yield from (network, network.reversed())

    def _paths(self, heads: Ints, size: int, has_teeth: bool) -> list[list[int]]:
        """A few spines from narrow beams. On a chip that is nearly full, one from a wide beam."""
        seed, graph = self._options.seed, self._graph
        find = partial(
            find_spine, cancellation=self._cancellation, retraces=False, dangling=has_teeth
        )
        paths = [find(graph, heads, size, _NARROW, seed + trial) for trial in range(_SPINES)]
        if not any(paths):
            paths = [find(graph, self._region, size, _WIDE, seed)]
        return [path for path in paths if path]

    def _nearest_order(self, qubits: list[int], layout: Ints, nodes: list[int]) -> list[int]:
        """A qubit for each node, nearest pairs first."""
        distances = self._graph.distances[layout[qubits]][:, nodes]
        order, free = dict[int, int](), set(qubits)
        for flat in distances.argsort(axis=None, kind="stable").tolist():
            row, column = divmod(flat, len(nodes))
            if column not in order and qubits[row] in free:
                order[column] = qubits[row]
                free.remove(qubits[row])
        return [order[column] for column in range(len(nodes))]

    def _goal(self, qubits: list[int], nodes: list[int]) -> Ints:
        goal = np.full(self._circuit.qubit_count, -1, np.int32)
        goal[qubits] = nodes
        return goal

    def _move(self, layout: Ints, goal: Ints) -> Ints:
        swaps = swaps_between(self._graph, layout, goal, 0, self._options.seed, self._cancellation)
        self._operations += (Operation(_SWAP, tuple(pair), NOWHERE) for pair in swaps.tolist())
        return np.array(final_layout(self._graph.size, layout, swaps), np.int32)

    def _route(self, piece: Circuit, layout: Ints, *, backwards: bool = False) -> Ints:
        """Add the piece from `layout` on, or else so that it ends there. Returns its other end."""
        if self._target.basis:
            piece = simplify_for_basis(piece, self._target)
        if backwards:
            piece = piece.take(np.arange(len(piece))[::-1])
        options = replace(self._options, layout=tuple(layout.tolist()), restore_layout=False)
        mapping = map_program(piece, self._target, options, self._cancellation)
        routed = list(apply_mapping(piece, mapping))
        self._operations += routed[::-1] if backwards else routed
        return np.array(mapping.final_layout, np.int32)

    def _route_towards(self, piece: Circuit, goal: Ints) -> tuple[Ints, Ints]:
        """Add the circuit's first piece, to end at or near `goal`. Returns both its layouts."""
        if flow.boundaries(piece):
            return goal, self._route(piece, goal)
        return self._route(piece, goal, backwards=True), goal


def _clocks_after(clocks: Counter[int], network: ParityNetwork) -> Counter[int]:
    clocks = clocks.copy()
    for a, b in network.gates:
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
    return clocks

"""A whole program as Pauli networks on one region of the chip.

Each block of gates becomes a network. Measurements, barriers and control flow stay between them,
on the qubits where the last network left their own. A Clifford or CX circuit is the case with no
rotations.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit import Circuit, Kind, flow
from qasmap.circuit.circuit import CircuitBuilder
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.mapping.mapping import PlacedCircuit
from qasmap.passes.resynthesis.layouts import complete_layout
from qasmap.synthesis.cx_networks import Graph
from qasmap.synthesis.pauli_networks.blocks import clifford_cx, cut_after_cliffords, gather_blocks
from qasmap.synthesis.pauli_networks.network import Network, write_clifford, write_network
from qasmap.synthesis.pauli_networks.placement import candidate_placements
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import (
    LARGEST_MESH,
    Region,
    candidate_regions,
    region_around,
)
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, is_rotations, recover_rotations
from qasmap.synthesis.pauli_networks.search import search
from qasmap.synthesis.pauli_networks.starts import Start, best_clifford_start, best_start
from qasmap.target import Target

MOST_QUBITS = 128
MOST_GATES = 1_000_000
_MOST_CLIFFORD_WORK = 200_000
"""The blocks times the square of the qubits. Each block ends in a Clifford."""
_WORK = {Effort.NORMAL: 100_000_000, Effort.BEST: 800_000_000}
_WIDEST_BEAM = {Effort.NORMAL: 256, Effort.BEST: 2048}
_HOPELESS = 2.5
"""Routing is likely to beat a network of this many times the circuit's CX."""
_FOR_DEPTH = Heuristic(depth=1.0, layer_price=2.0)


class _Block(NamedTuple):
    positions: list[int]
    rotations: PauliCircuit | None
    """None if it has only one-qubit gates."""
    followers: list[int]


def synthesize_pauli_networks(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> PlacedCircuit | None:
    """None if the circuit is past the budget, or if a short trial gives no hope."""
    is_wide = (circuit.widths > 1) & circuit.where(lambda each: each.gate.kind is Kind.UNITARY)
    qubits = np.unique(circuit.qubits[is_wide.repeat(circuit.widths)]).tolist()
    size, _ = unrolled_size(circuit)
    if not 1 < len(qubits) <= MOST_QUBITS or size > MOST_GATES or flow.is_pinned(circuit).any():
        return None
    if (is_wide & ~circuit.where(is_rotations)).any():
        return None
    region = None
    if options.layout is not None:
        places = [options.layout[each] for each in qubits]
        region = region_around(chip_graph(target), target.graph.distances, places)
        if region is None or len(region.qubits) > min(3 * len(qubits), MOST_QUBITS):
            return None
        # A spare qubit of the chip gets a number past the circuit's.
        logical = {physical: qubit for qubit, physical in enumerate(options.layout)}
        qubits = [logical.get(each, circuit.qubit_count + each) for each in region.qubits]
    synthesis = _Synthesis(circuit, qubits, region, options, cancellation)
    start = synthesis.choose_start(target) if synthesis.find_blocks() else None
    return start and synthesis.write(start, target)


def clifford_settings(options: MapOptions) -> tuple[float, float]:
    """For blocks with no rotations: the price of a layer in gates, and the effort for them all."""
    layer_price = 20 if options.objective is Objective.DEPTH else 2
    return layer_price, 80 if options.effort is Effort.BEST else 6


def chip_graph(target: Target) -> Graph:
    graph = target.graph
    return tuple(tuple(each.tolist()) for each in np.split(graph.neighbors, graph.starts[1:-1]))


class _Synthesis:
    """The networks act on `members`, and number them by their places in that list."""

    def __init__(
        self,
        circuit: Circuit,
        members: list[int],
        fixed_region: Region | None,
        options: MapOptions,
        cancellation: Cancellation,
    ) -> None:
        self._circuit, self._operations, self._members = circuit, list(circuit), members
        self._options, self._cancellation = options, cancellation
        self._heuristic = _FOR_DEPTH if options.objective is Objective.DEPTH else Heuristic()
        self._layer_price, self._clifford_effort = clifford_settings(options)
        self._fixed_region, self._cx = fixed_region, unrolled_size(circuit)[1]
        self._blocks: list[_Block] = []
        self._rotation_count = 0
        has_exit = circuit.where(lambda each: each.gate is flow.END).any()
        self._may_permute = (flow.depths(circuit) == 0) & (not (has_exit or options.restore_layout))

    def find_blocks(self) -> bool:
        """False if they are too many."""
        numbers = {qubit: number for number, qubit in enumerate(self._members)}
        is_plain = self._circuit.where(is_rotations).tolist()
        belongs = [
            plain and bool(qubits) and qubits[0] in numbers
            for plain, (_, qubits, _) in zip(is_plain, self._operations, strict=True)
        ]
        room = _MOST_CLIFFORD_WORK
        for positions, followers in self._parts(belongs):
            operations = [self._operations[each] for each in positions]
            rotations = None
            if any(len(qubits) > 1 for _, qubits, _ in operations):
                room -= len(numbers) ** 2
                rotations = recover_rotations(operations, numbers) if room >= 0 else None
                if rotations is None:
                    return False
                self._rotation_count += len(rotations.rotations)
            self._blocks.append(_Block(positions, rotations, followers))
        return True

    def _parts(self, belongs: list[bool]) -> Iterator[tuple[list[int], list[int]]]:
        cx = clifford_cx(self._circuit).tolist()
        for block, followers in gather_blocks(self._operations, belongs):
            *parts, last = cut_after_cliffords(block, cx, len(self._members))
            yield from ((part, []) for part in parts)
            yield last, followers

    def choose_start(self, target: Target) -> Start | None:
        """The best for the block with the most rotations, or else for the longest."""
        positions, block = max(
            ((each.positions, each.rotations) for each in self._blocks if each.rotations),
            key=lambda each: (len(each[1].rotations), len(each[0])),
        )
        if block.rotations and block.width > LARGEST_MESH and not block.has_ladders(self._cx):
            return None
        if self._fixed_region:
            starts = [Start(self._fixed_region, tuple(range(block.width)))]
        else:
            strings = block.strings if block.rotations else block.outputs
            starts = [
                Start(region, placement)
                for region in candidate_regions(
                    chip_graph(target), target.graph.distances, block.width
                )
                for placement in candidate_placements(strings, region, self._options.seed)
            ]
        if not starts:
            return None
        if block.rotations:
            hopeless = _HOPELESS * self._cx / self._rotation_count
            return best_start(block, starts, self._heuristic, hopeless, self._cancellation)
        may_permute = bool(self._may_permute[positions[0]])
        return best_clifford_start(
            block, starts, may_permute, self._layer_price, self._cancellation
        )

    def write(self, start: Start, target: Target) -> PlacedCircuit | None:
        layout = self._initial_layout(start, target)
        initial_layout = tuple(layout)
        builder, sources = CircuitBuilder(), list[int]()
        for positions, block, followers in self._blocks:
            if block:
                network = self._network(block, positions, start)
                if network is None:
                    return None
                for call, nodes, source in network.gates:
                    sources.append(positions[source])
                    qubits = [start.region.qubits[node] for node in nodes]
                    builder.append(call, qubits, self._operations[sources[-1]].span)
                start = start._replace(placement=network.final_placement)
                self._move(layout, start)
            for position in followers if block else positions + followers:
                call, logical, span = self._operations[position]
                builder.append(call, [layout[qubit] for qubit in logical], span)
                sources.append(position)
        placed = replace(builder.build(), sources=np.array(sources, np.int32))
        return PlacedCircuit(placed, initial_layout, tuple(layout))

    def _network(self, block: PauliCircuit, positions: list[int], start: Start) -> Network | None:
        """None if the search is past its budget."""
        region, placement, moves_per_rotation = start
        effort = Effort.BEST if self._options.effort is Effort.BEST else Effort.NORMAL
        heuristic, cancellation, share = self._heuristic, self._cancellation, 1 / len(self._blocks)
        problem = Problem.of(block, region, placement, bool(self._may_permute[positions[0]]))
        if not block.rotations:
            share *= 1 if self._rotation_count else self._clifford_effort
            clifford = write_clifford(
                block, placement, problem, self._layer_price, share, cancellation
            )
            return clifford.spread(len(positions))
        moves = int(max(1, moves_per_rotation) * self._rotation_count)
        # A network with more CX than the circuit began with seldom wins.
        work = _WORK[effort] // (4 if moves > self._cx else 1)
        width = min(work // moves // region.work_per_move, _WIDEST_BEAM[effort])
        most_moves = 4 * moves + block.width**2
        found = search(problem, heuristic, width, most_moves, cancellation) if width else None
        return found and write_network(
            block, placement, problem, found, heuristic.layer_price, share, cancellation
        )

    def _initial_layout(self, start: Start, target: Target) -> list[int]:
        if self._options.layout is not None:
            return list(self._options.layout)
        members = (self._members[number] for number in start.placement)
        places = dict(zip(members, start.region.qubits, strict=True))
        return complete_layout(places, self._circuit, target)

    def _move(self, layout: list[int], start: Start) -> None:
        for physical, number in zip(start.region.qubits, start.placement, strict=True):
            if self._members[number] < len(layout):
                layout[self._members[number]] = physical

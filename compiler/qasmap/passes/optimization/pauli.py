"""Pauli networks that need no chip, on the windows of a circuit where they pay.

    cx a, b;  cx b, c;  rz(s) c;  cx b, c;  cx a, b;  cx a, b;  rz(t) b;  cx a, b;
      →  cx b, a;  rz(t) a;  cx c, a;  rz(s) a;  cx c, a;  cx b, a;

A window competes with the best that the narrower windows inside it give.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.circuit import Circuit, Instruction, Operation
from qasmap.circuit.operation_lists import (
    Operations,
    cost,
    cx_count,
    is_plain,
    rewrite_basic_blocks,
    unrolled_size,
)
from qasmap.circuit.parameter import angle_variable
from qasmap.synthesis.pauli_networks.blocks import gather_windows
from qasmap.synthesis.pauli_networks.network import write_network
from qasmap.synthesis.pauli_networks.placement import candidate_placements
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import Shape, plain_region
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, recover_rotations
from qasmap.synthesis.pauli_networks.search import search
from qasmap.target import Target

_LEAST_CX, _LEAST_CX_IN_LADDERS = 4, 24
_WORK_PER_CX = 1_000
"""At an effort of 1, in the units of `Region.work_per_move`."""
_WIDEST_BEAM = 256
_MOST_GATES = 200_000
_WORTH_ROUTING = 0.9
"""The share of its CX that a rewritten program must come below."""
_HEURISTIC = Heuristic(depth=0.05, layer_price=0)


def shorten_pauli_windows(
    operations: Operations, keep: Collection[str], effort: int, cancellation: Cancellation
) -> Operations:
    """The very list, if no window pays. `effort` scales the width of the search."""
    return _Windows(Shape.COMPLETE, effort, cancellation).shorten(operations, keep, (32, 8, 4))


def rewrite_pauli_windows(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> Circuit | None:
    """The same for the ladders of a program that is yet to be routed. None if it saves little.

    Unless every pair has a coupler, a window is narrow and keeps to a path, which needs few swaps.
    """
    gates, cx = unrolled_size(circuit)
    if gates > _MOST_GATES:
        return None
    shape, sizes = (
        (Shape.COMPLETE, (32, 8)) if target.graph.distances.max() == 1 else (Shape.TREE, (8,))
    )
    effort = 16 if options.effort is Effort.BEST else 2
    windows = _Windows(shape, effort, cancellation, needs_ladders=True)
    result = rewrite_basic_blocks(circuit, lambda block: windows.shorten(block, (), sizes))
    return result if unrolled_size(result)[1] < _WORTH_ROUTING * cx else None


@dataclass(frozen=True)
class _Windows:
    shape: Shape
    effort: int
    cancellation: Cancellation
    needs_ladders: bool = False

    def shorten(
        self, operations: Operations, keep: Collection[str], sizes: Sequence[int]
    ) -> Operations:
        """Try windows of each size in turn. Returns the very list if none pays."""
        if not sizes:
            return operations
        belongs = [_belongs(call, keep) for call, _, _ in operations]
        parts, is_changed = list[Operations](), False
        for positions in gather_windows(operations, belongs, sizes[0]):
            window = [operations[each] for each in positions]
            parts.append(self._best(window, sizes[1:]) if belongs[positions[0]] else window)
            is_changed |= parts[-1] is not window
        return [each for part in parts for each in part] if is_changed else operations

    def _best(self, window: Operations, sizes: Sequence[int]) -> Operations:
        cx = _count_cx(window)
        if cx < (_LEAST_CX_IN_LADDERS if self.needs_ladders else _LEAST_CX):
            return window
        qubits = sorted({qubit for each in window for qubit in each.qubits})
        circuit = recover_rotations(window, {qubit: node for node, qubit in enumerate(qubits)})
        if circuit is None or (self.needs_ladders and not _has_whole_ladders(circuit, cx)):
            return window
        networks = [] if circuit.is_clifford_t else self._networks(circuit, window, qubits, cx)
        best = min([window, *networks], key=cost)
        if 2 * _count_cx(best) > cx:
            in_parts = self.shorten(window, (), [size for size in sizes if size < len(qubits)])
            best = min(best, in_parts, key=cost)
        return best

    def _networks(
        self, circuit: PauliCircuit, window: Operations, qubits: list[int], cx: int
    ) -> list[Operations]:
        """The best one found, if it has fewer CX than the window."""
        region = plain_region(circuit.width, self.shape)
        placements = [tuple(range(circuit.width))]
        if region.shape is not Shape.COMPLETE:
            placements = candidate_placements(circuit.strings, region, 0)
        drafts = []
        for placement in placements:
            problem = Problem.of(circuit, region, placement, may_permute=False)
            if draft := search(problem, _HEURISTIC, len(placements), cx, self.cancellation):
                drafts.append((draft, placement, problem))
        if not drafts:
            return []
        found, placement, problem = min(drafts, key=lambda each: each[0].price)
        work = self.effort * _WORK_PER_CX * cx
        width = min(work // region.work_per_move // (1 + len(found.moves)), _WIDEST_BEAM)
        if width > 1 and found.moves:
            found = min(found, search(problem, _HEURISTIC, width, cx, self.cancellation) or found)
        effort = min(1, work / 10**8)
        network, _ = write_network(circuit, placement, problem, found, 0, effort, self.cancellation)
        result = [
            Operation(call, tuple([qubits[placement[node]] for node in nodes]), window[source].span)
            for call, nodes, source in network
        ]
        return [result] if _count_cx(result) < cx else []


def _belongs(call: Instruction, keep: Collection[str]) -> bool:
    """Whether it is a standard gate on one or two qubits, with no `angle` that could wrap round."""
    gate = call.gate
    if gate.matrix is None or len(gate.qubits) > 2 or gate.name in keep or not is_plain(call):
        return False
    return not any(angle_variable(each.value) for each in call.parameters)


def _has_whole_ladders(circuit: PauliCircuit, cx: int) -> bool:
    """A window that is narrower than the ladders holds only pieces, with few rotations."""
    return len(circuit.rotations) >= circuit.width and circuit.has_ladders(cx)


def _count_cx(operations: Operations) -> int:
    return sum(cx_count(call.gate) for call, qubits, _ in operations if len(qubits) == 2)

"""Qiskit passes that map a sketch of the circuit, and then repeat its steps on the real one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import SwapGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import AnalysisPass, Layout, TransformationPass, TranspilerError

from qasmap.arrays import IntTable
from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.mapping import Mapping, apply_mapping, find_mapping
from qasmap.mapping.fidelity import moved_to_best_region
from qasmap.mapping.replay import final_layout
from qasmap.options import MapOptions, Objective
from qasmap.problems import ProblemError
from qasmap.qiskit_plugin.sketch import sketch_of
from qasmap.success import tally_of
from qasmap.verify import Outcome, compare
from qasmap_devices import Device


class Place(AnalysisPass):
    """Chooses a layout for another router."""

    def __init__(self, device: Device, options: MapOptions) -> None:
        super().__init__()
        # Only we would take the circuit's own swaps as changes of name.
        self.device, self.options = device, replace(options, keep_order=True)

    def run(self, dag: DAGCircuit) -> None:
        nodes = [node for node in dag.topological_op_nodes() if not node.is_control_flow()]
        # The sketch lacks the control flow, whose qubits must keep off dead ones all the same.
        idle = set(dag.idle_wires(ignore=["barrier"]))
        busy = [index for index, qubit in enumerate(dag.qubits) if qubit not in idle]
        mapping = _mapping(sketch_of(dag, nodes), self.device, self.options, busy)
        self.property_set["layout"] = _layout(dag, dag.qubits, mapping.initial_layout)


class Route(TransformationPass):
    """Routes a circuit that is on physical qubits."""

    DONE = "qasmap_routed"

    def __init__(self, device: Device, options: MapOptions) -> None:
        super().__init__()
        self.device, self.options = device, options

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        options = replace(self.options, layout=tuple(range(dag.num_qubits())))
        routed = dag.copy_empty_like()
        self._route(dag, routed, options)
        return routed

    def _route(self, dag: DAGCircuit, routed: DAGCircuit, options: MapOptions) -> list[int]:
        """Fills `routed`, and returns where each qubit starts: the circuit's, then the spare."""
        nodes = list(dag.topological_op_nodes())
        sketch = sketch_of(dag, nodes)
        mapping = _mapping(sketch, self.device, options)
        mapped = apply_mapping(sketch, mapping)
        layouts = mapping.initial_layout, mapping.final_layout
        verdict = compare(sketch, mapped, *layouts, Cancellation())
        if verdict.outcome is not Outcome.SAME:
            raise TranspilerError(f"qasmap's route failed verification: {verdict.reason}")
        swaps = _write(mapped, nodes, routed)

        # Swaps carry the spare qubits too.
        spare = sorted(set(range(routed.num_qubits())) - set(mapping.initial_layout))
        size = routed.num_qubits()
        ends = dict(enumerate(final_layout(size, np.arange(size, dtype=np.int32), swaps).tolist()))
        ends.update(zip(*layouts, strict=True))
        moves = Layout({routed.qubits[origin]: place for origin, place in ends.items()})
        earlier = self.property_set["final_layout"]
        self.property_set["final_layout"] = (
            earlier.compose(moves, routed.qubits) if earlier else moves
        )
        self.property_set[self.DONE] = True
        return [*mapping.initial_layout, *spare]


class PlaceAndRoute(Route):
    """Takes a circuit from virtual qubits to physical ones, with ancillas for the rest."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        routed = dag.copy_empty_like()
        routed.remove_qregs(*routed.qregs.values())
        routed.remove_qubits(*routed.qubits)
        routed.add_qreg(QuantumRegister(self.device.qubits, "q"))
        starts = self._route(dag, routed, self.options)
        name = "ancilla"
        while name in dag.qregs:
            name += "_"
        ancillas = QuantumRegister(len(starts) - dag.num_qubits(), name)
        qubits = [*dag.qubits, *ancillas]
        layout = self.property_set["layout"] = _layout(dag, qubits, starts)
        if ancillas:
            layout.add_register(ancillas)
        self.property_set["original_qubit_indices"] = {qubit: n for n, qubit in enumerate(qubits)}
        return routed


def _mapping(
    sketch: Circuit, device: Device, options: MapOptions, busy: list[int] | None = None
) -> Mapping:
    try:
        mapping = find_mapping(sketch, device, options, Cancellation(), busy)
    except ProblemError as error:
        raise TranspilerError(f"qasmap cannot map this: {error.problem.message}") from None
    if options.objective is not Objective.FIDELITY or options.layout is not None:
        return mapping
    routed = apply_mapping(sketch, mapping)
    return moved_to_best_region(mapping, routed, tally_of(routed, device), device, options.effort)


def _write(mapped: Circuit, nodes: Sequence[DAGOpNode], routed: DAGCircuit) -> IntTable:
    """Returns the swaps that were inserted."""
    swaps, qubits = [], routed.qubits
    for instruction, places, span in mapped:
        operands = [qubits[place] for place in places]
        if instruction.note == "swap":
            swaps.append(places)
            routed.apply_operation_back(SwapGate(), operands, check=False)
        else:
            node = nodes[span.start]
            routed.apply_operation_back(node.op, operands, node.cargs, check=False)
    return np.array(swaps, np.int32).reshape(-1, 2)


def _layout(dag: DAGCircuit, qubits: Sequence[object], places: Sequence[int]) -> Layout:
    layout = Layout(dict(zip(qubits, places, strict=True)))
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout

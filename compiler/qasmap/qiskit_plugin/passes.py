"""Qiskit passes that map a sketch of the circuit, and then repeat its steps on the real one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import SwapGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import AnalysisPass, Layout, TransformationPass, TranspilerError

from qasmap.base.arrays import IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit, Role
from qasmap.driver.presets import Compilation, routing_stage, run_passes
from qasmap.mapping import Mapping
from qasmap.mapping.replay import final_layout
from qasmap.qiskit_plugin.sketch import sketch_of
from qasmap.target import target_for
from qasmap.verify import Outcome, compare
from qasmap_devices import Device


class QasmapLayout(AnalysisPass):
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
        mapping, _ = _run_routing_stage(sketch_of(dag, nodes, busy), self.device, self.options)
        self.property_set["layout"] = _layout(dag, dag.qubits, mapping.initial_layout)


class QasmapRouting(TransformationPass):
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
        mapping, mapped = _run_routing_stage(sketch, self.device, options)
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
        moves = Layout({routed.qubits[origin]: physical for origin, physical in ends.items()})
        earlier = self.property_set["final_layout"]
        self.property_set["final_layout"] = (
            earlier.compose(moves, routed.qubits) if earlier else moves
        )
        self.property_set[self.DONE] = True
        return [*mapping.initial_layout, *spare]


class QasmapLayoutAndRouting(QasmapRouting):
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


def _run_routing_stage(
    sketch: Circuit, device: Device, options: MapOptions
) -> tuple[Mapping, Circuit]:
    target = target_for(device)
    passes, start = routing_stage(options, target), Compilation(sketch, options.layout)
    try:
        done = run_passes(passes, start, target, Cancellation())
    except ProblemError as error:
        raise TranspilerError(f"qasmap cannot map this: {error.problem.message}") from None
    assert done.mapping and done.routed is not None
    return done.mapping, done.routed


def _write(mapped: Circuit, nodes: Sequence[DAGOpNode], routed: DAGCircuit) -> IntTable:
    """Append the mapped circuit's real operations to `routed`, and return the inserted swaps."""
    swaps, qubits = [], routed.qubits
    for (instruction, indexes, _), source in zip(mapped, mapped.sources_or_rows, strict=True):
        operands = [qubits[index] for index in indexes]
        if instruction.role is Role.SWAP:
            swaps.append(indexes)
            routed.apply_operation_back(SwapGate(), operands, check=False)
        else:
            node = nodes[source]
            routed.apply_operation_back(node.op, operands, node.cargs, check=False)
    return np.array(swaps, np.int32).reshape(-1, 2)


def _layout(dag: DAGCircuit, qubits: Sequence[object], to_physical: Sequence[int]) -> Layout:
    layout = Layout(dict(zip(qubits, to_physical, strict=True)))
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout

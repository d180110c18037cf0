"""Qiskit passes that map a sketch of the circuit, and then repeat its steps on the real one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout, TransformationPass, TranspilerError

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit
from qasmap.driver.presets import Compilation, routing_stage, run_passes
from qasmap.mapping import Mapping
from qasmap.qiskit_plugin.sketch import Sketch
from qasmap.qiskit_plugin.writing import initial_layout, permutation, starts_and_ends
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
        source = dag_to_circuit(dag, copy_operations=False)
        with _as_transpiler_errors():
            mapping, _ = _run_routing_stage(Sketch(source).circuit(), self.device, self.options)
        self.property_set["layout"], _ = initial_layout(source, mapping.initial_layout)


class QasmapRouting(TransformationPass):
    """Routes a circuit that is on physical qubits."""

    DONE = "qasmap_routed"

    def __init__(self, device: Device, options: MapOptions, may_move: bool = False) -> None:
        """With `may_move`, it replaces a layout that dead parts make impossible to route."""
        super().__init__()
        self.device, self.options, self.may_move = device, options, may_move

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        source, layout = dag_to_circuit(dag, copy_operations=False), self.property_set["layout"]
        with _as_transpiler_errors():
            try:
                return self._route(source, tuple(range(source.num_qubits)))[0]
            except ProblemError:
                if not (self.may_move and layout) or self.property_set["final_layout"]:
                    raise
            routed, starts = self._route(source, None)
        moved = Layout({qubit: starts[old] for qubit, old in layout.get_virtual_bits().items()})
        for register in layout.get_registers():
            moved.add_register(register)
        self.property_set["layout"] = moved
        return routed

    def _route(
        self, source: QuantumCircuit, layout: tuple[int, ...] | None
    ) -> tuple[DAGCircuit, list[int]]:
        """Also returns where each qubit starts: the circuit's, and then the spare ones."""
        sketch = Sketch(source)
        logical = sketch.circuit()
        options = replace(self.options, layout=layout)
        mapping, mapped = _run_routing_stage(logical, self.device, options)
        layouts = mapping.initial_layout, mapping.final_layout
        verdict = compare(logical, mapped, *layouts, Cancellation())
        if verdict.outcome is not Outcome.SAME:
            raise TranspilerError(f"qasmap's route failed verification: {verdict.reason}")
        routed = sketch.write(mapped, self.device.qubits)

        starts, ends = starts_and_ends(mapping, self.device.qubits)
        moves, earlier = permutation(routed.qubits, starts, ends), self.property_set["final_layout"]
        self.property_set["final_layout"] = (
            earlier.compose(moves, routed.qubits) if earlier else moves
        )
        self.property_set[self.DONE] = True
        return circuit_to_dag(routed, copy_operations=False), starts


class QasmapLayoutAndRouting(QasmapRouting):
    """Takes a circuit from virtual qubits to physical ones, with ancillas for the rest."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        source = dag_to_circuit(dag, copy_operations=False)
        with _as_transpiler_errors():
            routed, starts = self._route(source, None)
        layout, numbers = initial_layout(source, starts)
        self.property_set["layout"], self.property_set["original_qubit_indices"] = layout, numbers
        return routed


@contextmanager
def _as_transpiler_errors() -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise TranspilerError(f"qasmap cannot map this: {error.problem.message}") from None


def _run_routing_stage(
    sketch: Circuit, device: Device, options: MapOptions
) -> tuple[Mapping, Circuit]:
    target = target_for(device, options.basis)
    passes, start = routing_stage(options, target), Compilation(sketch, options.layout)
    done = run_passes(passes, start, target, Cancellation())
    assert done.mapping and done.routed is not None
    return done.mapping, done.routed

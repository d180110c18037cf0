"""A mapped circuit as one of Qiskit's, on physical qubits, with its blocks and its layout."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit, QuantumRegister
from qiskit.transpiler import Layout, TranspileLayout

from qasmap.circuit import Circuit, Operation, flow
from qasmap.mapping import Mapping as Route
from qasmap.mapping.mapping import StepKind
from qasmap.mapping.replay import final_layout
from qasmap.qiskit_plugin.reading import Placed

Lookup = Callable[[int, Operation], tuple[Any, Sequence[int]]]
"""From a row and its operation to Qiskit's operation and the outermost numbers of its bits."""


def write_circuit(
    mapped: Circuit, source: QuantumCircuit, width: int, kept: Mapping[str, Placed], lookup: Lookup
) -> QuantumCircuit:
    """A circuit like `source`, on `width` qubits. `lookup` is for all but the markers."""
    writer = _Writer(mapped, QuantumRegister(width, "q"), kept, lookup)
    result = _empty_like(source, [])
    result.add_register(writer.register)
    writer.fill(result, range(len(mapped)), range(source.num_clbits))
    return result


class _Writer:
    def __init__(
        self, mapped: Circuit, register: QuantumRegister, kept: Mapping[str, Placed], lookup: Lookup
    ) -> None:
        self.mapped, self.register, self.kept, self.lookup = mapped, register, kept, lookup
        self.operations, self.blocks = list(mapped), flow.blocks(mapped)
        self.qubits = list(register)
        self.is_jump = mapped.where(lambda each: each.gate in (flow.BREAK, flow.CONTINUE))

    def fill(self, body: QuantumCircuit, rows: range, bits: Sequence[int]) -> None:
        """`bits` gives the outermost number of each of the body's."""
        clbits = dict(zip(bits, body.clbits, strict=True))
        row = rows.start
        while row < rows.stop:
            instruction, places, _ = self.operations[row]
            qubits = [self.qubits[place] for place in places]
            if not instruction.is_boundary:
                operation, own_bits = self.lookup(row, self.operations[row])
            else:
                assert instruction.statement
                placed = self.kept[instruction.statement.text]
                operation, own_bits = placed.item.operation, placed.bits
                if row in self.blocks:
                    operation, qubits = self._control_flow(row, placed, body)
                    row = self.blocks[row].markers[-1]
                elif self.is_jump[row]:
                    qubits = body.qubits
                    operation = operation.base_class(len(qubits), len(own_bits))
            item = CircuitInstruction(operation, qubits, [clbits[bit] for bit in own_bits])
            body._append(item)
            row += 1

    def _control_flow(
        self, opener: int, placed: Placed, outer: QuantumCircuit
    ) -> tuple[Any, list[Any]]:
        """The instruction with its new blocks, and its qubits: those that any of them uses."""
        close, starts = self.blocks[opener].markers[-1], self.mapped.starts
        used = np.unique(self.mapped.qubits[starts[opener] : starts[close]]).tolist()
        # Qiskit wants a jump, and each block round it, to span all the qubits of its loop.
        is_left = (
            self.operations[opener].gate not in flow.LOOPS and self.is_jump[opener:close].any()
        )
        qubits = outer.qubits if is_left else [self.qubits[place] for place in used]
        operation = placed.item.operation
        blocks = [_empty_like(block, qubits) for block in operation.blocks]
        for block, rows in zip(blocks, self._bodies(opener), strict=True):
            self.fill(block, rows, placed.bits)
        return operation.replace_blocks(blocks), qubits

    def _bodies(self, opener: int) -> Iterator[range]:
        block = self.blocks[opener]
        if self.operations[opener].gate is not flow.SWITCH:
            yield from block.bodies
            return
        case = opener + 1
        while case < block.markers[-1]:
            yield from self.blocks[case].bodies
            case = self.blocks[case].markers[-1] + 1


def _empty_like(circuit: QuantumCircuit, qubits: Sequence[Any]) -> QuantumCircuit:
    """A circuit on other qubits, with the same bits and variables."""
    empty = QuantumCircuit(
        list(qubits),
        circuit.clbits,
        *circuit.cregs,
        name=circuit.name,
        global_phase=circuit.global_phase,
        metadata=dict(circuit.metadata),
        inputs=circuit.iter_input_vars(),
        captures=circuit.iter_captures(),
    )
    for variable in circuit.iter_declared_vars():
        empty.add_uninitialized_var(variable)
    for stretch in circuit.iter_declared_stretches():
        empty.add_stretch(stretch)
    return empty


def starts_and_ends(route: Route, width: int) -> tuple[list[int], list[int]]:
    """Where each qubit starts and ends: first the circuit's, and then the spare ones."""
    spare = sorted(set(range(width)) - set(route.initial_layout))
    swaps = route.steps[route.steps[:, 0] == StepKind.SWAP, 2:].copy()
    ends = final_layout(width, np.array(spare, np.int32), swaps).tolist()
    if not set(ends).isdisjoint(route.final_layout):
        # Where a spare qubit ends depends on the branches that run. Any of them is as good.
        ends = sorted(set(range(width)) - set(route.final_layout))
    return [*route.initial_layout, *spare], [*route.final_layout, *ends]


def initial_layout(source: QuantumCircuit, starts: Sequence[int]) -> tuple[Layout, dict[Any, int]]:
    """The layout, with ancillas for the rest, and each qubit's number."""
    name = "ancilla"
    while any(register.name == name for register in source.qregs):
        name += "_"
    ancillas = QuantumRegister(len(starts) - len(source.qubits), name)
    qubits = [*source.qubits, *ancillas]
    layout = Layout(dict(zip(qubits, starts, strict=True)))
    for register in filter(len, (*source.qregs, ancillas)):
        layout.add_register(register)
    return layout, {qubit: number for number, qubit in enumerate(qubits)}


def permutation(qubits: Sequence[Any], starts: Sequence[int], ends: Sequence[int]) -> Layout:
    """Qiskit's final layout: where the state that starts on each physical qubit ends."""
    return Layout({qubits[start]: end for start, end in zip(starts, ends, strict=True)})


def set_layout(result: QuantumCircuit, source: QuantumCircuit, route: Route) -> None:
    starts, ends = starts_and_ends(route, result.num_qubits)
    moves = permutation(result.qubits, starts, ends)
    # Qiskit has no public way to set it.
    result._layout = TranspileLayout(
        *initial_layout(source, starts), moves, source.num_qubits, list(result.qubits)
    )

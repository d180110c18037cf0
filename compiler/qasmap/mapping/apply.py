"""Turning a circuit and its `Mapping` into a circuit on physical qubits."""

import cython
import numpy as np

from qasmap.circuit import Circuit, Instruction, Role, gates
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.mapping.problem import inverse_layout

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
    from qasmap.mapping.layout_tables import apply_swap
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable
    from cython.cimports.qasmap.mapping.layout_tables import apply_swap

RUN = cython.declare(cython.int, StepKind.RUN)
SWAP = cython.declare(cython.int, StepKind.SWAP)
BRIDGE = cython.declare(cython.int, StepKind.BRIDGE)


def apply_mapping(circuit: Circuit, mapping: Mapping) -> Circuit:
    """The circuit on physical qubits, with no registers.

    An inserted gate has a role, and the source and span of the operation that it enables. A swap
    that only restores the layout has neither.
    """
    writer = _Writer(circuit, mapping)
    writer.write(mapping.steps)
    return writer.circuit()


@cython.final
@cython.cclass
class _Writer:
    instructions: list[Instruction]
    bridge_codes: dict[int, int]
    source_codes: Ints
    source_starts: Ints
    source_qubits: Ints
    source_spans: IntTable
    to_physical: Ints
    to_logical: Ints
    count: cython.int
    codes: Ints
    starts: Ints
    qubits: Ints
    spans: IntTable
    sources: Ints

    def __init__(self, circuit: Circuit, mapping: Mapping) -> None:
        self.instructions = [*circuit.instructions, Instruction(gates.SWAP, role=Role.SWAP)]
        self.bridge_codes = {}
        self.source_codes, self.source_starts = circuit.codes, circuit.starts
        self.source_qubits, self.source_spans = circuit.qubits, circuit.spans
        layout = np.array(mapping.initial_layout, np.int32)
        size = max(layout.max(initial=0), mapping.steps[:, 2:].max(initial=0)) + 1
        self.to_physical, self.to_logical = layout, inverse_layout(layout, size)
        added = mapping.count(StepKind.SWAP) + 3 * mapping.count(StepKind.BRIDGE)
        self.count = 0
        self.codes = np.empty(len(circuit) + added, np.int32)
        self.starts = np.zeros(len(circuit) + added + 1, np.int32)
        self.qubits = np.empty(len(circuit.qubits) + 2 * added, np.int32)
        self.spans = np.zeros((len(circuit) + added, 2), np.int32)
        self.sources = np.empty(len(circuit) + added, np.int32)

    def circuit(self) -> Circuit:
        return Circuit(
            self.instructions,
            np.asarray(self.codes)[: self.count],
            np.asarray(self.starts)[: self.count + 1],
            np.asarray(self.qubits)[: self.starts[self.count]],
            np.asarray(self.spans)[: self.count],
            sources=np.asarray(self.sources)[: self.count],
        )

    def write(self, steps: IntTable) -> None:
        swap_code: cython.int = len(self.instructions) - 1
        step: cython.int
        for step in range(len(steps)):
            operation: cython.int = steps[step, 1]
            if steps[step, 0] == RUN:
                self._run(operation)
            elif steps[step, 0] == SWAP:
                self._write_pair(swap_code, operation, steps[step, 2], steps[step, 3])
                apply_swap(self.to_physical, self.to_logical, steps[step, 2], steps[step, 3])
            elif steps[step, 0] == BRIDGE:
                self._bridge(operation, steps[step, 2])
            else:
                a: cython.int = self._place(operation, 0)
                apply_swap(self.to_physical, self.to_logical, a, self._place(operation, 1))

    @cython.cfunc
    def _place(self, operation: cython.int, operand: cython.int) -> cython.int:
        return self.to_physical[self.source_qubits[self.source_starts[operation] + operand]]

    @cython.cfunc
    def _run(self, operation: cython.int) -> None:
        width: cython.int = self.source_starts[operation + 1] - self.source_starts[operation]
        first: cython.int = self._open(self.source_codes[operation], operation, width)
        operand: cython.int
        for operand in range(width):
            self.qubits[first + operand] = self._place(operation, operand)

    @cython.cfunc
    def _bridge(self, operation: cython.int, middle: cython.int) -> None:
        code: cython.int = self.source_codes[operation]
        if code not in self.bridge_codes:
            self.bridge_codes[code] = len(self.instructions)
            self.instructions.append(self.instructions[code]._replace(role=Role.BRIDGE))
        for _ in range(2):
            self._write_pair(self.bridge_codes[code], operation, self._place(operation, 0), middle)
            self._write_pair(self.bridge_codes[code], operation, middle, self._place(operation, 1))

    @cython.cfunc
    def _write_pair(
        self, code: cython.int, operation: cython.int, a: cython.int, b: cython.int
    ) -> None:
        first: cython.int = self._open(code, operation, 2)
        self.qubits[first], self.qubits[first + 1] = a, b

    @cython.cfunc
    def _open(self, code: cython.int, operation: cython.int, width: cython.int) -> cython.int:
        """Add an operation whose source is `operation`, and return where its qubits go."""
        first: cython.int = self.starts[self.count]
        self.codes[self.count], self.sources[self.count] = code, operation
        if operation >= 0:
            self.spans[self.count, 0] = self.source_spans[operation, 0]
            self.spans[self.count, 1] = self.source_spans[operation, 1]
        self.count += 1
        self.starts[self.count] = first + width
        return first

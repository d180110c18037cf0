"""Which qubits a multi-controlled gate may borrow: idle ones of the circuit, or the chip's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qasmap.circuit import Circuit, Kind, Register, flow
from qasmap.circuit.counts import busy_qubits
from qasmap.synthesis.borrowing import Workspace
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE

SPARE = "(spare)"
"""The register of the chip's qubits that are borrowed. No file can have this name."""


class Lender:
    """Spare qubits of the chip are numbered on from the circuit's own."""

    def __init__(
        self,
        circuit: Circuit,
        target: Target,
        layout: Sequence[int] | None,
        starts_at_zero: bool,
        may_relay: bool,
    ) -> None:
        self._circuit, self._layout, self._starts_at_zero = circuit, layout, starts_at_zero
        self._distances = target.graph.distances
        is_reachable = self._distances < UNREACHABLE
        self._island = np.flatnonzero(is_reachable[is_reachable.sum(axis=1).argmax()])
        self._has_relays = may_relay and _branches_are_apart(target)
        self._idle: list[int] = []
        self._busy: list[int] = []
        # On a chip in pieces, borrowing could join qubits that have to lie on different ones.
        fits = circuit.qubit_count <= len(self._island)
        if fits and np.isin(layout or [], self._island).all():
            busy = set(busy_qubits(circuit).tolist())
            self._idle = [qubit for qubit in range(len(self._island)) if qubit not in busy]
            # The author has timed these, or has asked for them by number.
            is_fixed = circuit.where(lambda each: each.gate.kind is Kind.DIRECTIVE)
            fixed = circuit.qubits[(is_fixed | flow.is_pinned(circuit)).repeat(circuit.widths)]
            self._busy = sorted(busy.difference(fixed.tolist()))

    def retire(self, qubit: int) -> None:
        """Lend a qubit no more, so that a last measurement of it stays the last thing on it."""
        if qubit in self._busy:
            self._busy.remove(qubit)

    def offer(self, operands: Sequence[int], fewest_clean: int) -> tuple[Workspace, list[int]]:
        """The ancillas for a gate on these qubits, the best first."""
        is_clean = self._starts_at_zero and len(self._idle) >= fewest_clean
        others = [] if is_clean else [qubit for qubit in self._busy if qubit not in operands]
        ancillas = (self._idle + others)[: 2 * len(operands)]
        has_relays = self._has_relays and len(self._idle) >= 2 * len(operands) - 5
        return Workspace(len(ancillas), is_clean, has_relays), ancillas

    def widen(self, rewritten: Circuit, width: int) -> tuple[Circuit, tuple[int, ...] | None]:
        """The circuit with a register for its spare qubits up to `width`, and the layout for it."""
        own, layout = self._circuit.qubit_count, self._layout
        rewritten = rewritten.with_registers_of(self._circuit)
        count = width - own
        if count > 0:
            registers = *rewritten.qubit_registers, Register(SPARE, own, count)
            rewritten = replace(rewritten, qubit_registers=registers)
        if layout is None or count <= 0:
            return rewritten, None if layout is None else tuple(layout)
        free = np.setdiff1d(self._island, layout)
        nearest = self._distances[free][:, list(layout)].sum(axis=1).argsort(kind="stable")
        return rewritten, (*layout, *free[nearest[:count]].tolist())


def _branches_are_apart(target: Target) -> bool:
    """Whether the chip has qubits with three neighbors, but no two of them are coupled."""
    branches = np.diff(target.graph.starts) > 2
    return bool(branches.any() and not branches[target.graph.couplers].all(axis=1).any())

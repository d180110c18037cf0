"""A mapped file, read together with its header."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints
from qasmap.base.options import Method
from qasmap.base.problems import NOWHERE, Code, Problem, ProblemError, Severity, Span
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.origins import written_spans
from qasmap.driver.mapped_file.moves import Bridge, marked_bridges, marked_swaps
from qasmap.driver.mapped_file.trace import EMPTY, UNKNOWN, Trace, at_both_ends, follow_swaps
from qasmap.driver.violations import MOST_LISTED
from qasmap.emit.header import Header, read_header
from qasmap.semantics import Analysis
from qasmap.syntax import Dialect

ACTIONS = (Kind.UNITARY, Kind.MEASURE, Kind.RESET)


@dataclass(frozen=True, eq=False)
class MappedFile:
    """Source qubits are numbered in the header's order. The file may have been edited since."""

    analysis: Analysis
    header: Header

    @cached_property
    def names(self) -> list[str]:
        return list(self.header.initial_layout)

    @property
    def declared(self) -> list[str]:
        """The last qubit of each of the source's registers, if the layouts leave out some."""
        return [*filter(None, self.header.figures_by_name.get("declared", "").split("+"))]

    @cached_property
    def swaps(self) -> NDArray[np.intp]:
        return marked_swaps(self.analysis)

    @cached_property
    def bridges(self) -> list[Bridge]:
        return marked_bridges(self.analysis)

    @cached_property
    def trace(self) -> Trace:
        """What follows from the marked swaps. It is right only if they `can_be_followed`."""
        circuit = self.analysis.circuit
        group_ends = np.arange(1, len(circuit) + 1, dtype=np.int32)
        for bridge in self.bridges:
            group_ends[bridge.rows.start : bridge.rows.stop] = bridge.rows.stop
        return follow_swaps(circuit, self.swaps, group_ends, *self._layouts)

    @cached_property
    def unmarked_swaps(self) -> int:
        """How many of the header's swaps have been merged with other gates, or edited away."""
        missing, merged = self.header.count("swaps") - len(self.swaps), self.header.count("merged")
        # If the marked ones lead to the right layout, optimisation only cancelled some in pairs.
        is_felt = merged and (self.trace.exchanges or self.trace.strays)
        return max(0, missing) + (merged if is_felt else 0)

    @property
    def can_be_followed(self) -> bool:
        """Whether the marked swaps tell where the source's qubits are."""
        return not self.unmarked_swaps and not self.trace.strays

    @property
    def unmarked_bridges(self) -> int:
        return max(0, self.header.count("bridges") - len(self.bridges))

    @property
    def borrowed(self) -> int:
        """How many spare qubits mapping's other gates use. The first release did not count them."""
        method = self.header.figures_by_name.get("method")
        return self.header.count("borrowed") or int(method == Method.STEINER)

    @property
    def may_borrow(self) -> bool:
        """Whether gates that are not marked may be mapping's own, on the spare qubits."""
        return bool(self.borrowed or self.unmarked_bridges) or not self.can_be_followed

    @cached_property
    def held(self) -> Ints:
        """For each operand, its source qubit. `EMPTY` only where that is a mistake."""
        circuit, (initial, final) = self.analysis.circuit, self._layouts
        is_lost = not self.can_be_followed
        held = at_both_ends(circuit, initial, final) if is_lost else self.trace.held.copy()
        is_mistake = self._acts_itself
        if self.may_borrow:
            # It takes two gates to use a spare qubit and to leave it as it was.
            gates = np.bincount(circuit.two_qubit_gates()[1].ravel(), minlength=len(initial))
            is_apart = ((gates < 2) & (initial == EMPTY) & (final == EMPTY))[circuit.qubits]
            held[is_apart], is_mistake = EMPTY, is_mistake & is_apart
        held[(held == EMPTY) & ~is_mistake] = UNKNOWN
        return held

    @cached_property
    def unused_qubits(self) -> list[Problem]:
        """A warning for each of the first statements that act on a qubit that holds nothing."""
        circuit, slots = self.analysis.circuit, np.flatnonzero(self.held == EMPTY)
        rows = circuit.starts.searchsorted(slots, "right") - 1
        spans = written_spans(circuit)[rows]
        problems = []
        for first in np.unique(spans[:, 0], return_index=True)[1][:MOST_LISTED].tolist():
            name = circuit.qubit_name(circuit.qubits[slots[first]])
            message = (
                f"{name} holds none of the source's qubits here{self._advice(name, rows[first])}"
            )
            span = Span(*spans[first].tolist())
            problems.append(Problem(span, Code.UNUSED_QUBIT, message, Severity.WARNING))
        return problems

    def _advice(self, name: str, row: int) -> str:
        """Where the source's qubit of the same name is, since that is the likeliest mistake."""
        if name not in self.header.initial_layout or not self.can_be_followed:
            return ""
        circuit, logical = self.analysis.circuit, self.names.index(name)
        slots = np.flatnonzero(self.trace.held[: circuit.starts[row]] == logical)
        physical = self.header.initial_layout[name]
        if len(slots):
            last = int(circuit.starts.searchsorted(slots[-1], "right")) - 1
            physical = int(circuit.qubits[slots[-1]])
            if last in self.swaps:
                physical = sum(circuit[last].qubits) - physical
        is_sure = not self.trace.exchanges and physical < circuit.qubit_count
        return f"; the source's {name} is on {circuit.qubit_name(physical)}" if is_sure else ""

    @cached_property
    def _acts_itself(self) -> NDArray[np.bool_]:
        """For each operand, whether its operation is meant for it, and does not only pass by."""
        circuit = self.analysis.circuit
        acts = circuit.where(lambda each: each.gate.kind in ACTIONS)
        acts[self.swaps] = False
        for bridge in self.bridges:
            acts[bridge.rows.start : bridge.rows.stop] = False
        operands = acts.repeat(circuit.widths)
        operands[[slot for bridge in self.bridges for slot in bridge[2:]]] = True
        return operands

    @cached_property
    def _layouts(self) -> tuple[Ints, Ints]:
        return physical_to_logical(self.header, self.analysis.circuit)


def read_mapped_file(analysis: Analysis) -> MappedFile:
    """Raises `ProblemError` if it has no header, or one that cannot be meant for it."""
    if (header := read_header(analysis.text)) is None:
        raise ProblemError(
            NOWHERE, Code.UNSUPPORTED, "it has no qasmap header, so it is not mapped"
        )
    initial, final, size = header.initial_layout, header.final_layout, header.device.qubits
    if initial.keys() != final.keys():
        message = "the header is damaged: its two layouts name different qubits"
        raise ProblemError(header.span, Code.SYNTAX, message)
    if max((*initial.values(), *final.values()), default=0) >= size:
        message = f"the header is damaged: it places a qubit outside {header.device.name}"
        raise ProblemError(header.span, Code.SYNTAX, message)
    for register in analysis.circuit.qubit_registers[:1]:
        is_version_2 = analysis.dialect is Dialect.QASM2
        if not (register.size == size if is_version_2 else analysis.circuit.is_physical):
            message = f"'{register.name}' is not the {size} qubits of the device in the header"
            raise ProblemError(register.span, Code.UNSUPPORTED, message)
    return MappedFile(analysis, header)


def as_mapped_file(analysis: Analysis) -> MappedFile | None:
    """None where `read_mapped_file` would refuse it."""
    with suppress(ProblemError):
        return read_mapped_file(analysis)
    return None


def physical_to_logical(header: Header, circuit: Circuit) -> tuple[Ints, Ints]:
    """The header's initial and final layouts."""

    def inverse(layout: Mapping[str, int]) -> Ints:
        held = np.full(max(header.device.qubits, circuit.qubit_count), EMPTY, np.int32)
        held[[layout[name] for name in header.initial_layout]] = range(len(layout))
        return held

    return inverse(header.initial_layout), inverse(header.final_layout)

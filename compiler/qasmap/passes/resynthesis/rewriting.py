"""One walk through a circuit, which replaces calls by cheaper bodies and records each step."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation, Parameter, gates
from qasmap.circuit.counts import busy_qubits
from qasmap.circuit.decomposition import body_of
from qasmap.circuit.operation_lists import Operations
from qasmap.circuit.proof_steps import Body, Part, Replacement
from qasmap.passes.resynthesis.known_states import Known, follow, simplify_on_known
from qasmap.passes.resynthesis.lending import Lender
from qasmap.synthesis import borrowing
from qasmap.synthesis.borrowing import Workspace

Confirm = Callable[[Operation, Replacement, Known], bool]
"""Whether a replacement is right. A name is only a hint of what a file's own gate does."""

_Synthesis = Callable[[int, Workspace, bool], Body]

_NAMES: list[tuple[re.Pattern[str], _Synthesis]] = [
    (re.compile(r"(c\d+x|mcx)(_\w+)?"), borrowing.controlled_x),
    (re.compile(r"(c\d+p|mcphase)(_\w+)?"), borrowing.controlled_phase),
    (re.compile(r"c\d+rz"), borrowing.controlled_rz),
]
"""What synthesis and Qiskit's exporter call their multi-controlled gates."""
_NARROWEST = 4
_NARROWEST_SURE_TO_GAIN = 7
_NARROWEST_ROTATION = 6
_FEWEST_UNKNOWN: dict[_Synthesis, tuple[Gate, ...]] = {
    borrowing.controlled_x: (gates.X, gates.CX, gates.CCX),
    borrowing.controlled_z: (gates.Z, gates.CZ),
    borrowing.controlled_phase: (gates.P, gates.CP),
    borrowing.controlled_rz: (gates.RZ, gates.CRZ),
}
"""The standard gates for one qubit, two and so on, where the others are known to be 1."""


class Strategy(Enum):
    """How readily multi-controlled gates borrow qubits, and new gates join other pairs."""

    CAUTIOUS = auto()
    """Only wide NOTs and phases borrow, whose cost is otherwise quadratic."""
    EAGER = auto()
    RELAYED = auto()
    """Eager, with a relay between two ANDs if the chip needs one to hold their chain."""


def _synthesis_for(gate: Gate) -> _Synthesis | None:
    """What the gate's name and shape suggest."""
    if len(gate.qubits) < _NARROWEST or gate.body is None or gate.ancillas:
        return None
    found = next((each for name, each in _NAMES if name.fullmatch(gate.name)), None)
    return found if len(gate.parameters) == (found is not borrowing.controlled_x) else None


def is_multi_controlled(gate: Gate) -> bool:
    return bool(_synthesis_for(gate) or (gate.modifier and gate.modifier.controls))


def has_multi_controlled(gate: Gate, found: dict[Gate, bool]) -> bool:
    if len(gate.qubits) >= _NARROWEST and gate not in found:
        inner = (has_multi_controlled(each.gate, found) for each in gate.body or ())
        found[gate] = bool(_synthesis_for(gate)) or any(inner)
    return found.get(gate, False)


class Walk:
    """Without a lender, no qubit is borrowed and no call is decomposed. `fixed` rows stay."""

    def __init__(
        self,
        circuit: Circuit,
        lender: Lender | None,
        strategy: Strategy,
        starts_at_zero: bool,
        confirm: Confirm,
        fixed: NDArray[np.bool_],
    ) -> None:
        self.operations = list(circuit)
        self.decomposed: list[int] = []
        self.replaced: dict[int, Replacement] = {}
        self._lender, self._confirm, self._has_wide = lender, confirm, dict[Gate, bool]()
        self._starts_at_zero, self._is_pinned = starts_at_zero, fixed.tolist()
        self._known = dict.fromkeys(busy_qubits(circuit).tolist() * starts_at_zero, False)
        self._position, self._is_cautious = -1, strategy is Strategy.CAUTIOUS
        self._is_nested = _nested_calls(self.operations)

    def run(self, cancellation: Cancellation) -> Iterator[Operation]:
        for operation, is_pinned in zip(self.operations, self._is_pinned, strict=True):
            cancellation.check()
            yield from self._visit(operation, is_pinned, operation.qubits not in self._is_nested)

    def _visit(self, operation: Operation, is_pinned: bool, is_balanced: bool) -> Operations:
        call, qubits, _ = operation
        gate, result = call.gate, [operation]
        if gate.kind is Kind.BARRIER:
            return result
        self._position += 1
        if gate.kind is Kind.CLASSICAL or call.is_boundary:
            self._known.clear()
        elif gate.kind is Kind.MEASURE and self._lender:
            self._lender.retire(qubits[0])
        elif gate.kind is Kind.UNITARY and qubits and not (is_pinned or call.statement):
            if replacement := self._replacement(operation, is_balanced):
                self.replaced[self._position] = replacement
                result = _instantiate(operation, replacement)
            elif self._is_worth_decomposing(gate):
                self.decomposed.append(self._position)
                parts = _on_qubits(body_of(call), operation, qubits)
                return [*chain.from_iterable(self._visit(e, False, is_balanced) for e in parts)]
        if self._starts_at_zero:
            follow(result, self._known)
        return result

    def _is_worth_decomposing(self, gate: Gate) -> bool:
        if self._lender is None or gate.body is None or gate.matrix:
            return False
        if _synthesis_for(gate) is borrowing.controlled_rz:
            return False
        is_wide = len(gate.qubits) > 2
        return has_multi_controlled(gate, self._has_wide) or (is_wide and bool(self._known))

    def _replacement(self, operation: Operation, is_balanced: bool) -> Replacement | None:
        is_free = self._known and not operation.instruction.annotations
        if is_free and (simpler := simplify_on_known(operation, self._known)):
            return simpler
        synthesis = _synthesis_for(operation.gate)
        found = synthesis and self._multi_controlled(operation, synthesis, is_balanced)
        if found is None:
            return None
        replacement, clean = found
        known = {q: self._known[q] for q in operation.qubits if q in self._known}
        return replacement if self._confirm(operation, replacement, known | clean) else None

    def _multi_controlled(
        self, operation: Operation, synthesis: _Synthesis, is_balanced: bool
    ) -> tuple[Replacement, Known] | None:
        """A body for the gate, and the ancillas that it takes to be clean."""
        call, qubits, _ = operation
        is_phase = synthesis is borrowing.controlled_phase
        if is_phase and call.parameters[0].value in (math.pi, -math.pi):
            synthesis = borrowing.controlled_z
        controls = qubits if is_phase else qubits[:-1]
        if any(self._known.get(qubit) is False for qubit in controls):
            return Replacement((), ()), {}
        unknown = [each for each in controls if each not in self._known]
        # In one order, the same controls keep their places beside the ancillas.
        qubits = *(sorted(unknown) if is_balanced else unknown), *qubits[len(controls) :]
        width, narrow = len(qubits), _FEWEST_UNKNOWN[synthesis]
        if width <= len(narrow):
            parts = [Part(narrow[width - 1], tuple(range(width)))] if width else []
            return Replacement(tuple(parts), qubits), {}
        if self._lender is None:
            return None

        is_rotation = synthesis is borrowing.controlled_rz
        narrowest: float = _NARROWEST_ROTATION if is_rotation else 0
        if self._is_cautious:
            narrowest = math.inf if is_rotation else _NARROWEST_SURE_TO_GAIN
        fewest = width - 2 if is_rotation else 1
        workspace, ancillas = self._lender.offer(operation.qubits, fewest)
        needs_clean = synthesis is borrowing.controlled_phase
        if len(operation.qubits) < narrowest or len(ancillas) < fewest:
            return None
        if needs_clean and not workspace.is_clean:
            return None
        body = synthesis(width, workspace, is_balanced)
        used = 1 + max(qubit for part in body for qubit in part.qubits) - width
        clean = dict.fromkeys(ancillas[:used] * workspace.is_clean, False)
        return Replacement(body, (*qubits, *ancillas[:used])), clean


def _nested_calls(operations: Operations) -> set[tuple[int, ...]]:
    """The operands of wide calls that begin as the next or the last does, but are not the same."""
    wide = [
        qubits
        for call, qubits, _ in operations
        if len(qubits) >= _NARROWEST and call.gate.kind is Kind.UNITARY
    ]
    nested: set[tuple[int, ...]] = set()
    for first, second in pairwise(wide):
        shared = min(len(first), len(second)) - 1
        if first != second and first[:shared] == second[:shared]:
            nested |= {first, second}
    return nested


def _instantiate(operation: Operation, replacement: Replacement) -> Operations:
    """The body's gates, which inherit the call's condition, origin and span."""
    call = operation.instruction
    formal = [Parameter.named(name) for name in call.gate.parameters]

    def inner(part: Part) -> Instruction:
        scaled = formal if part.scale == 1 else [e * Parameter.number(part.scale) for e in formal]
        return part.gate(*scaled[: len(part.gate.parameters)])

    body = tuple(inner(part).on(*part.qubits) for part in replacement.body)
    parts = body_of(call._replace(gate=replace(call.gate, body=body)))
    return _on_qubits(parts, operation, replacement.qubits)


def _on_qubits(parts: Iterator[Operation], call: Operation, qubits: tuple[int, ...]) -> Operations:
    return [
        Operation(inner, tuple(qubits[each] for each in operands), call.span)
        for inner, operands, _ in parts
    ]

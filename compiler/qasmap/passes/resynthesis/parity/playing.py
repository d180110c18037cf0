"""Putting a section's rotations into a CX network, each where a node holds its parity."""

from collections import Counter
from collections.abc import Iterator

from qasmap.base.problems import Span
from qasmap.circuit import Operation, gates
from qasmap.circuit.operation_lists import CX, Operations
from qasmap.passes.resynthesis.parity.diagonal_form import RX_QUARTER, Term
from qasmap.passes.resynthesis.parity.sections import Section
from qasmap.synthesis.parity_networks import ParityNetwork
from qasmap.synthesis.rotations import FULL_TURN, ZERO_ANGLE, Angle, rotation

_Parity = frozenset[int]
"""Of variables. Qubit q has the variable q before its turn, and ~q after it."""


def play(section: Section, order: list[int], network: ParityNetwork) -> Operations | None:
    """The section, from the network's starts to its ends. None if some parity never shows."""
    player = _Player(section, dict(zip(network.starts, order, strict=True)))
    for control, target in network.gates:
        player.run_cx(control, target)
    return None if player.terms or player.turns else player.operations


class _Player:
    def __init__(self, section: Section, qubits: dict[int, int]) -> None:
        self.operations: Operations = []
        self.turns = dict(section.turns)
        self.terms = _terms_by_parity(section)
        self._uses = Counter(variable for parity in self.terms for variable in parity)
        self._parities = {node: frozenset([qubit]) for node, qubit in qubits.items()}
        self._holders = {qubit: {node} for node, qubit in qubits.items()}
        self._span = section.items[0].span
        for node in qubits:
            self._serve(node)

    def run_cx(self, control: int, target: int) -> None:
        added = self._parities[control]
        self._parities[target] ^= added
        for variable in added:
            self._holders[variable] ^= {target}
        if term := self.terms.get(self._parities[target]):
            self._span = term[1]
        self.operations.append(Operation(CX, (control, target), self._span))
        self._serve(target)
        self._serve(control)

    def _serve(self, node: int) -> None:
        """Run the term that the node holds, and each turn that it alone can then do."""
        parity = self._parities[node]
        if term := self.terms.pop(parity, None):
            self._uses.subtract(parity)
            self.operations.append(Operation(rotation(term[0], gates.RZ), (node,), term[1]))
        for qubit in parity:
            if qubit in self.turns and not self._uses[qubit] and len(self._holders[qubit]) == 1:
                self.operations.append(Operation(RX_QUARTER, (node,), self.turns.pop(qubit)))
                self._parities[node] ^= {qubit, ~qubit}
                self._holders[~qubit] = self._holders.pop(qubit)
                self._serve(node)
                return


def _terms_by_parity(section: Section) -> dict[_Parity, tuple[Angle, Span]]:
    terms: dict[_Parity, tuple[Angle, Span]] = {}
    for parity, term in _with_parities(section):
        angle, span = terms.get(parity, (ZERO_ANGLE, term.span))
        terms[parity] = angle.plus(term.angle), span
    return {parity: term for parity, term in terms.items() if not term[0].is_multiple_of(FULL_TURN)}


def _with_parities(section: Section) -> Iterator[tuple[_Parity, Term]]:
    turned: set[int] = set()
    for item in section.items:
        if isinstance(item, Term):
            yield frozenset(~qubit if qubit in turned else qubit for qubit in item.qubits), item
        else:
            turned.update(item.qubits)

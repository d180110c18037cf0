"""Following the value of each qubit as a parity of variables."""

from qasmap.circuit import Gate
from qasmap.circuit.commutation import commuting_axes
from qasmap.circuit.operation_lists import tokens


class Values(list[int]):
    """Each qubit's parity: the xor of its variables' tokens, with 1 added if it is negated."""

    def __init__(self, width: int) -> None:
        self._tokens = tokens()
        super().__init__(next(self._tokens) for _ in range(width))

    def renew(self, gate: Gate, qubits: tuple[int, ...]) -> list[int]:
        """Give a new variable to each qubit that the gate may change, and return those qubits."""
        axes = commuting_axes(gate, len(qubits))
        changed = [qubit for qubit, axis in zip(qubits, axes, strict=True) if axis != "Z"]
        for qubit in changed:
            self[qubit] = next(self._tokens)
        return changed

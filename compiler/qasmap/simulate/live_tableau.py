"""A stabilizer state that can be looked at between gates, as a `LiveState` can."""

import math
from collections.abc import Mapping

import networkx as nx
import numpy as np
import stim

from qasmap.circuit import Matrix
from qasmap.simulate.clifford import stim_gates_of
from qasmap.simulate.live_state import QubitState

_PROBABILITY_OF_ONE = {1: 0.0, 0: 0.5, -1: 1.0}
"""By the expectation of Z."""


class LiveTableau:
    def __init__(self) -> None:
        self._simulator = stim.TableauSimulator()
        self._parts: dict[int, int] | None = None
        """Until the state changes, the number of the independent part that each qubit is in."""

    @staticmethod
    def bytes_for(qubits: int) -> int:
        return qubits**2 // 2

    def copy(self) -> "LiveTableau":
        other = LiveTableau()
        other._simulator = self._simulator.copy()
        return other

    def apply(self, matrix: Matrix, qubits: tuple[int, ...]) -> None:
        """Raises `NotCliffordError`."""
        self._parts = None
        steps = stim_gates_of(np.asarray(matrix, np.complex128).tobytes()) if qubits else ()
        for name, operands in steps:
            self._simulator.do(stim.CircuitInstruction(name, [qubits[each] for each in operands]))

    def collapse(self, qubit: int, outcome: int, _probability: float, /, *, resets: bool) -> None:
        self._parts = None
        self._simulator.postselect_z(qubit, desired_value=bool(outcome))
        if resets and outcome:
            self._simulator.x(qubit)

    def probability(self, values: Mapping[int, int]) -> float:
        result, simulator = 1.0, self._simulator.copy() if len(values) > 1 else self._simulator
        for number, (qubit, value) in enumerate(values.items(), 1):
            one = _PROBABILITY_OF_ONE[simulator.peek_z(qubit)]
            result *= one if value else 1 - one
            if result and number < len(values):
                simulator.postselect_z(qubit, desired_value=bool(value))
        return result

    def qubit_state(self, qubit: int) -> QubitState:
        peeks = self._simulator.peek_x, self._simulator.peek_y, self._simulator.peek_z
        x, y, z = (peek(qubit) for peek in peeks)
        return QubitState(_PROBABILITY_OF_ONE[z], not (x or y or z), math.atan2(y, x))

    def are_entangled(self, first: int, second: int) -> bool:
        """One-qubit gates turn the state into a graph state, whose components are its parts."""
        if self._parts is None:
            graph: nx.Graph[int] = nx.Graph()
            for step in (
                self._simulator.current_inverse_tableau().inverse().to_circuit("graph_state")
            ):
                if step.name == "CZ":
                    graph.add_edges_from((a.value, b.value) for a, b in step.target_groups())
            components = enumerate(nx.connected_components(graph))
            self._parts = {qubit: number for number, qubits in components for qubit in qubits}
        return first in self._parts and self._parts[first] == self._parts.get(second)

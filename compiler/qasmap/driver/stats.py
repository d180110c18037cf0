"""A file's resources, in total and for each of its gate definitions."""

from dataclasses import dataclass

from qasmap.circuit.resources import ResourceCounter, Resources, is_exact
from qasmap.semantics import Analysis


@dataclass(frozen=True)
class Stats(Resources):
    bits: int
    exact: bool
    """False if the run decides what is done, or if there were too many angles to follow."""
    definitions: dict[str, Resources]
    """For one call of each."""


def stats_of(analysis: Analysis) -> Stats:
    counter, circuit = ResourceCounter(), analysis.circuit
    definitions = {gate.name: counter.of_gate(gate) for gate in analysis.defined_gates}
    return Stats(
        **vars(counter.of_circuit(circuit)),
        bits=circuit.bit_count,
        exact=is_exact(circuit) and not counter.has_lost_angles,
        definitions=definitions,
    )

"""The Target: a device, with the gates that it is to be given."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Floats
from qasmap.circuit import Circuit
from qasmap.target.basis import CX_COSTS, Basis, basis_for, gate_names
from qasmap.target.coupling_graph import CX_PER_SWAP, CouplingGraph, coupling_graph
from qasmap.target.durations import Durations, durations_of
from qasmap.target.infidelity import GateCounts, LogInfidelities, gate_counts, log_infidelities
from qasmap.target.native_gates import couplers_with
from qasmap.target.weighted_paths import WeightedPaths, weighted_paths
from qasmap_devices import Device

_LEAST_WEIGHT = 1e-9


class Estimate(NamedTuple):
    """What one run of a circuit comes to. Each is None if the device does not tell."""

    success: float | None
    """The chance of no fault."""
    duration: float | None
    idle_time: float | None
    """Summed over the qubits."""


@dataclass(frozen=True, eq=False)
class Target:
    """Answers every question about the chip. Its tables are shared, so nobody may change them."""

    device: Device
    basis_choice: tuple[str, ...] | None = None
    """The option `basis`. None keeps the source's gates."""
    swap_cost: int = CX_PER_SWAP
    """In two-qubit gates."""

    @cached_property
    def graph(self) -> CouplingGraph:
        """The couplers that work and run an entangler of the basis, without their directions."""
        couplers = self.device.live_edges
        if self.basis and self.device.gates:
            couplers = tuple(each for each in couplers if self.entanglers[each] >= 0)
        graph = coupling_graph(self.device.qubits, couplers, self.swap_cost)
        costs = self.basis.pair_costs if self.basis else CX_COSTS
        if costs.double_cx > costs.cx:
            return graph
        # A swap after a CX is free here, or better. Half the saving is counted, since other gates
        # save less, and so does a CX that would have merged with another anyway.
        saving = costs.swap + costs.cx - costs.double_cx
        return replace(graph, merge_credit=saving / costs.swap / 2)

    @cached_property
    def allows(self) -> NDArray[np.bool_]:
        """A square table: whether a gate may run from the row's qubit to the column's."""
        return couplers_with(self.device, "")

    @cached_property
    def entanglers(self) -> NDArray[np.int8]:
        """A square table: the first of `Basis.entanglers` that each coupler runs, or -1."""
        table = np.full((self.device.qubits, self.device.qubits), -1, np.int8)
        for number, each in enumerate(self.basis.entanglers if self.basis else ()):
            runs = couplers_with(self.device, each.gate.name)
            table[(table < 0) & (runs | runs.T)] = number
        return table

    def runs_on_every_coupler(self, name: str) -> bool:
        """Whether the two-qubit gate runs both ways wherever routing may put it."""
        return bool(couplers_with(self.device, name)[self.entanglers >= 0].all())

    @property
    def gate_names(self) -> tuple[str, ...]:
        """Those of the chosen basis; none if none is chosen."""
        return gate_names(self.device, self.basis_choice) if self.basis_choice else ()

    @cached_property
    def basis(self) -> Basis | None:
        """Raises `OptionError` if the chosen gates cannot write every circuit."""
        return basis_for(self.device, self.basis_choice) if self.basis_choice else None

    @cached_property
    def log_infidelities(self) -> LogInfidelities:
        return log_infidelities(self.device)

    @cached_property
    def reliable_paths(self) -> WeightedPaths:
        """The most reliable path between every two qubits."""
        pulses = self.log_infidelities.pulses
        return weighted_paths(
            self.graph,
            self.log_infidelities.couplers + np.add.outer(pulses, pulses) + _LEAST_WEIGHT,
        )

    @cached_property
    def durations(self) -> Durations | None:
        return durations_of(self.device, self.gate_names)

    def waiting_errors(self, counts: GateCounts) -> Floats:
        """Per coupler: the idling error if the whole circuit waits for a slow entangler there."""
        if self.durations is None or not counts.entanglers.any():
            return np.zeros_like(self.log_infidelities.couplers)
        seconds, (a, b) = self.durations.couplers, self.graph.couplers.T
        is_live = counts.pulses + counts.readouts + counts.idle_times > 0
        rate = self.log_infidelities.idling @ is_live
        errors: Floats = rate * np.maximum(0, seconds - np.median(seconds[a, b]))
        return errors

    def estimate(self, mapped: Circuit) -> Estimate:
        counts = gate_counts(mapped, self.device, durations=self.durations)
        success = None
        if self.device.is_calibrated:
            success = math.exp(-self.log_infidelities.total(counts))
        if self.durations is None:
            return Estimate(success, None, None)
        # Sums of seconds differ in their last digits.
        return Estimate(
            success, round(counts.duration, 12), round(math.fsum(counts.idle_times), 12)
        )


@lru_cache(maxsize=8)
def target_for(device: Device, basis_choice: tuple[str, ...] | None = None) -> Target:
    return Target(device, basis_choice)

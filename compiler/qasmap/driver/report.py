"""The figures of a mapped circuit."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints
from qasmap.base.options import MapOptions
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.counts import depth, durations
from qasmap.circuit.unitary import is_swap
from qasmap.driver.costs import StatementCost
from qasmap.driver.presets import Compilation
from qasmap.target import Target

FORMAT = 1

Layout = list[int | None]
"""The device qubit of each qubit. None for an idle one that the device has no room for."""


@dataclass(frozen=True)
class Report:
    """Counts of gates and depths take a swap as three gates."""

    format: int
    device: str
    method: str
    qubits: int
    initial_layout: Layout
    final_layout: Layout
    swaps: int
    bridges: int
    two_qubit_gates: int
    gates: int
    depth: int
    partitions: int
    optimal: bool
    optimal_under: str | None
    """The moves that the proof of optimality allowed."""
    estimated_success: float | None
    seconds: float
    two_qubit_depth: int
    duration: float | None
    """In seconds, like `idle_time`. None if the device has no durations."""
    idle_time: float | None
    resynthesized: bool
    """Whether -O3 built a network on the couplers, in place of routing the source's gates."""

    def to_json(self) -> str:
        names = (field.name for field in fields(Report))
        lines = (f'  "{name}": {json.dumps(getattr(self, name))}' for name in names)
        return "{\n" + ",\n".join(lines) + "\n}\n"


def report_of(
    source: Circuit,
    done: Compilation,
    costs: list[StatementCost],
    target: Target,
    options: MapOptions,
) -> Report:
    mapping, mapped = done.mapping, done.routed if done.native is None else done.native
    assert mapping and mapped is not None
    two_qubit_gates, gates, depth, two_qubit_depth = sizes(mapped, target)
    estimate = target.estimate(done.padded or mapped)
    return Report(
        format=FORMAT,
        device=target.device.name,
        method=options.method.value,
        qubits=source.qubit_count,
        initial_layout=by_declared_qubit(mapping.initial_layout, done.logical, source),
        final_layout=by_declared_qubit(mapping.final_layout, done.logical, source),
        swaps=sum(len(cost.swaps) for cost in costs),
        bridges=sum(len(cost.bridges) for cost in costs),
        two_qubit_gates=two_qubit_gates,
        gates=gates,
        depth=depth,
        partitions=mapping.partitions,
        optimal=mapping.optimal_under is not None,
        optimal_under=mapping.optimal_under,
        estimated_success=estimate.success,
        seconds=done.search_seconds,
        two_qubit_depth=two_qubit_depth,
        duration=estimate.duration,
        idle_time=estimate.idle_time,
        resynthesized=mapping.is_network,
    )


def by_declared_qubit(layout: Sequence[int], circuit: Circuit, source: Circuit) -> Layout:
    """A layout of `circuit`, with None for each idle qubit of `source` that it leaves out."""
    if len(layout) >= source.qubit_count:
        return list(layout[: source.qubit_count])
    to_physical = {circuit.qubit_name(qubit): physical for qubit, physical in enumerate(layout)}
    return [to_physical.get(source.qubit_name(qubit)) for qubit in range(source.qubit_count)]


def sizes(mapped: Circuit, target: Target) -> tuple[int, int, int, int]:
    """Two-qubit gates, gates, depth and two-qubit depth."""
    layers, is_gate = _layers(mapped, target)
    two_qubit = layers * (is_gate & (mapped.widths == 2))
    gates = int(two_qubit.sum()), int(layers[is_gate].sum())
    return *gates, depth(mapped, layers), depth(mapped, two_qubit)


def two_qubit_weights(mapped: Circuit, target: Target) -> Ints:
    """How many two-qubit gates each operation counts as."""
    layers, is_gate = _layers(mapped, target)
    return np.where(is_gate & (mapped.widths == 2), layers, 0)


def _layers(mapped: Circuit, target: Target) -> tuple[Ints, NDArray[np.bool_]]:
    """The layers that each operation takes, and whether it is a gate."""
    layers = durations(mapped)
    layers[mapped.where(lambda instruction: is_swap(instruction.gate))] = target.swap_cost
    return layers, mapped.where(lambda instruction: instruction.gate.kind is Kind.UNITARY)

"""`--layout qubo`: the best of many short anneals."""

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.mapping.qubo.allocation import Allocation, allocation_of
from qasmap.mapping.qubo.annealer import anneal
from qasmap.options import Effort, MapOptions
from qasmap_devices import Device

_WORK = {Effort.FAST: 2_000_000, Effort.NORMAL: 20_000_000, Effort.BEST: 400_000_000}
_MOST_READS = 1000
_SWEEPS_PER_QUBIT = 20


def qubo_layout(
    circuit: Circuit, device: Device, options: MapOptions, cancellation: Cancellation
) -> tuple[int, ...]:
    allocation = allocation_of(circuit, device)
    sweep_work = 1 + 8 * len(allocation.qubits) + 4 * len(allocation.pairs)
    affordable = 1 + _WORK[options.effort] // sweep_work
    sweeps = min(affordable, usual_sweeps(allocation))
    reads = min(_MOST_READS, affordable // sweeps)
    samples = anneal(allocation, reads, sweeps, options.seed, cancellation)
    return allocation.layout(allocation.best(samples))


def usual_sweeps(allocation: Allocation) -> int:
    return _SWEEPS_PER_QUBIT * max(1, len(allocation.qubits))

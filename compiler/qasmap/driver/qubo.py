"""The placement model behind `--layout qubo`, to sample, export and look at."""

from dataclasses import dataclass, field
from typing import Any

from qasmap.base.arrays import IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.limits import MAX_QUBO_READS
from qasmap.base.options import OptionError, checked_option
from qasmap.mapping.layout.qubo import Allocation, anneal
from qasmap.mapping.layout.qubo.binary import binary_model, sample_with
from qasmap.mapping.layout.qubo.method import usual_sweeps
from qasmap.view.heat import heat_maps_svg
from qasmap_devices import Device

_BAND = 0.05


@dataclass(frozen=True)
class QuboSamples:
    """Placements, lowest energy first."""

    layouts: list[tuple[int, ...]] = field(repr=False)
    energies: list[float] = field(repr=False)
    naive_swaps: list[int] = field(repr=False)
    best: tuple[int, ...]
    """The layout with the fewest naive swaps."""
    _device: Device = field(repr=False)
    _qubits: list[int] = field(repr=False)

    def heat_maps(self) -> str:
        """An SVG of how often each qubit is used, in the lowest, middle and highest 5%."""
        count = max(1, round(_BAND * len(self.layouts)))
        last = len(self.layouts) - count
        panels = []
        for band, start in (("Lowest", 0), ("Middle", last // 2), ("Highest", last)):
            shares = [0.0] * self._device.qubits
            for layout in self.layouts[start : start + count]:
                for qubit in self._qubits:
                    shares[layout[qubit]] += 1 / count
            low, high = self.energies[start], self.energies[start + count - 1]
            panels.append((f"{band} {_BAND:.0%} of energies: {low:.4g} to {high:.4g}", shares))
        return heat_maps_svg(self._device, panels)


@dataclass(frozen=True, eq=False)
class QuboModel:
    _allocation: Allocation = field(repr=False)
    _device: Device

    def to_bqm(self, penalty: float = 1) -> Any:
        """A dimod model, whose variable `(i, j)` puts logical qubit i on physical qubit j."""
        return binary_model(self._allocation, penalty)

    def anneal(self, reads: int = 1000, *, sweeps: int | None = None, seed: int = 0) -> QuboSamples:
        """Sample with qasmap's own annealer."""
        sweeps = usual_sweeps(self._allocation) if sweeps is None else sweeps
        if not (1 <= reads <= MAX_QUBO_READS and 1 <= sweeps <= MAX_QUBO_READS):
            raise OptionError(f"reads and sweeps must be from 1 to {MAX_QUBO_READS:,}")
        seed = checked_option("seed", seed)
        return self._samples_by_energy(
            anneal(self._allocation, reads, sweeps, seed, Cancellation())
        )

    def sample(self, sampler: Any, **arguments: Any) -> QuboSamples:
        """Sample with a dimod sampler, which is called again while it breaks constraints."""
        return self._samples_by_energy(sample_with(sampler, self._allocation, **arguments))

    def _samples_by_energy(self, samples: IntTable) -> QuboSamples:
        allocation = self._allocation
        samples = samples[allocation.energies(samples).argsort(kind="stable")]
        return QuboSamples(
            [allocation.layout(sample) for sample in samples],
            allocation.energies(samples).tolist(),
            allocation.naive_swaps(samples).astype(int).tolist(),
            allocation.layout(allocation.rank_samples(samples)[0]),
            self._device,
            allocation.qubits.tolist(),
        )

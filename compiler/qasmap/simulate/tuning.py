"""What the planner believes of a machine. Nothing here is measured, so plans repeat exactly."""

from dataclasses import dataclass

from qasmap.simulate.kernel import Kernel

UNIT_FLOPS = 32
"""What a two-qubit kernel does for each amplitude."""


@dataclass(frozen=True)
class Tuning:
    """The planner's costs, per amplitude and in units of one two-qubit kernel."""

    kernel_costs: tuple[float, ...] = (0.6, 0.6, 1.0, 2.2, 3.9, 7.6)
    """By the number of targets. Arithmetic doubles with each; the smallest wait for the cache."""
    contraction_cost: float = 0.3
    """For each term of the sum that joins the halves of a bipartition."""
    stage_cost: float = 100.0
    """To write the state to disk and read it back."""
    active: int = 15
    """The qubits that a sweep's kernels act on. With the lanes, a block is 2 MiB."""
    lanes: int = 3
    run: int = 6
    """The lowest positions are in every block, so memory is read in runs of 2 ** this."""
    least_swept: int = 12
    """A narrower state is not worth compiling a sweep for."""
    least_planned: int = 21
    """A narrower state takes less time to run than to search a plan for."""

    def cost(self, kernel: Kernel) -> float:
        return self.kernel_costs[len(kernel.targets)]

    def beam(self, width: int) -> int:
        """How widely to search: a wider state repays it."""
        return 0 if width < self.least_planned else min(64, 4 << (width - self.least_planned) // 2)

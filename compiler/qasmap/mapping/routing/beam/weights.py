"""The settings of the beam's score, and the few combinations that are tried on every circuit.

A state's score is the sum, over the blocks that it has not run, of weight × (cost + reward). A
block's weight falls by a factor of e for each unit of its remoteness, and its cost is about the
number of swaps that would bring its qubits together.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class HeuristicWeights:
    by_rank: float
    """Remoteness for each block that comes first on either of its qubits."""
    in_group: float
    """The share of `by_rank` that counts where the two blocks commute."""
    by_time: float
    """Remoteness for each layer of the circuit between the front and the block."""
    lateness: float
    """Layers are as soon as possible at 0, and as late as possible at 1."""
    by_source: float
    """How far layers give way to the order of the source."""
    time_cap: float
    """The most remoteness that layers can add."""
    tail: float
    """Above 0, weights fall ever more slowly."""
    horizon: float
    """Blocks more remote than this are not seen."""
    far_step: float
    """The cost of a second swap, where the first costs 1. Further ones continue the trend."""
    unplaced: float
    """The cost of a block with a qubit that has no place yet."""
    reward: float
    flat_reward: float
    """For any block that runs, whatever its weight."""
    promise: float
    """A move that lets one block run is guessed to earn this many rewards."""
    pool: float
    """How many moves are tried out for each state that is kept."""
    focus: int
    """How many blocks of the front suggest swaps."""
    sideways: bool
    """Also try swaps that leave such a block's distance as it is."""
    merging: float = 0.0
    """The credit for a swap that directly follows a block on the same coupler."""
    depth_weight: float = 0.0
    """The penalty for a swap that lengthens the critical path."""


# Each was found by an evolution strategy on one kind of circuit. benchmarks/tune_beam.py runs one.
# fmt: off
SPARSE = HeuristicWeights(  # Arithmetic on a sparse chip.
    by_rank=0.17, in_group=0.91, by_time=0.056, lateness=0.23, by_source=1.0, time_cap=1.2,
    tail=0.22, horizon=2.0, far_step=1.2, unplaced=1.4, reward=0.084, flat_reward=0.052,
    promise=3.8, pool=1.0, focus=9, sideways=True,
)
DENSE = HeuristicWeights(  # Arithmetic on a dense chip.
    by_rank=0.025, in_group=0.32, by_time=0.034, lateness=0.94, by_source=0.74, time_cap=1.4,
    tail=0.44, horizon=1.0, far_step=0.93, unplaced=0.78, reward=0.22, flat_reward=0.13,
    promise=3.8, pool=2.3, focus=8, sideways=True,
)
LAYERS = HeuristicWeights(  # Random layers.
    by_rank=0.12, in_group=0.12, by_time=0.6, lateness=0.11, by_source=0.16, time_cap=2.4,
    tail=0.012, horizon=5.1, far_step=1.1, unplaced=1.8, reward=0.29, flat_reward=0.048,
    promise=0.74, pool=1.0, focus=24, sideways=True,
)
CHAINS = HeuristicWeights(  # Long chains of Toffoli gates.
    by_rank=0.15, in_group=0.97, by_time=0.13, lateness=1.0, by_source=0.23, time_cap=0.55,
    tail=0.75, horizon=1.6, far_step=1.0, unplaced=1.9, reward=0.12, flat_reward=0.037,
    promise=3.9, pool=1.2, focus=6, sideways=False,
)
GROUPS = HeuristicWeights(  # Large groups that commute.
    by_rank=0.51, in_group=0.083, by_time=0.005, lateness=0.89, by_source=0.09, time_cap=5.9,
    tail=0.1, horizon=6.1, far_step=0.62, unplaced=1.3, reward=2.2, flat_reward=0.026,
    promise=2.4, pool=1.4, focus=3, sideways=False,
)
LATTICES = HeuristicWeights(  # Lattices.
    by_rank=0.15, in_group=0.16, by_time=0.009, lateness=0.43, by_source=0.034, time_cap=4.7,
    tail=0.39, horizon=6.5, far_step=0.93, unplaced=0.31, reward=0.62, flat_reward=0.041,
    promise=0.46, pool=1.0, focus=53, sideways=False,
)
PAIRS = HeuristicWeights(  # Nearly all pairs.
    by_rank=0.41, in_group=0.68, by_time=0.037, lateness=0.7, by_source=0.23, time_cap=4.9,
    tail=1.1, horizon=2.3, far_step=0.89, unplaced=2.0, reward=0.14, flat_reward=0.16,
    promise=1.2, pool=1.5, focus=5, sideways=False,
)
SHALLOW = HeuristicWeights(  # Groups, lattices and nearly all pairs, for the least depth.
    by_rank=0.29, in_group=0.22, by_time=0.41, lateness=0.63, by_source=0.15, time_cap=1.7,
    tail=0.095, horizon=2.4, far_step=1.4, unplaced=0.61, reward=0.18, flat_reward=0.034,
    promise=1.7, pool=1.3, focus=3, sideways=False, depth_weight=0.81,
)
# fmt: on

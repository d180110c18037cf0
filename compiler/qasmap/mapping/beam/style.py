"""The settings of the beam's score, and the few combinations that are tried on every circuit.

A state's score is the sum, over the blocks that it has not run, of weight × (cost + reward). A
block's weight falls by a factor of e for each unit of its remoteness, and its cost is about the
number of swaps that would bring its qubits together.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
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
    haste: float = 0.0
    """The charge for a swap that lengthens the critical path."""


# Each was found by an evolution strategy on one kind of circuit.
# fmt: off
SPARSE = Style(  # Arithmetic on a sparse chip.
    by_rank=0.15, in_group=0.79, by_time=0.033, lateness=0.49, by_source=0.97, time_cap=2.2,
    tail=0.31, horizon=1.8, far_step=1.1, unplaced=1.2, reward=0.1, flat_reward=0.2,
    promise=4.2, pool=1.1, focus=4, sideways=False,
)
DENSE = Style(  # Arithmetic on a dense chip.
    by_rank=0.029, in_group=0.11, by_time=0.028, lateness=0.91, by_source=0.23, time_cap=0.89,
    tail=0.096, horizon=1.2, far_step=0.9, unplaced=1.1, reward=0.43, flat_reward=0.15,
    promise=2.8, pool=2.2, focus=7, sideways=True,
)
LAYERS = Style(  # Random layers.
    by_rank=0.21, in_group=0.15, by_time=0.55, lateness=0.036, by_source=0.031, time_cap=4.9,
    tail=0.051, horizon=5.6, far_step=1.2, unplaced=2.1, reward=0.059, flat_reward=0.08,
    promise=0.36, pool=1.1, focus=77, sideways=True,
)
CHAINS = Style(  # Long chains of Toffoli gates.
    by_rank=0.081, in_group=0.9, by_time=0.062, lateness=1.0, by_source=0.13, time_cap=0.88,
    tail=0.14, horizon=2.8, far_step=1.0, unplaced=1.6, reward=0.12, flat_reward=0.097,
    promise=3.0, pool=1.2, focus=12, sideways=False,
)
GROUPS = Style(  # Large groups that commute.
    by_rank=0.51, in_group=0.083, by_time=0.005, lateness=0.89, by_source=0.09, time_cap=5.9,
    tail=0.1, horizon=6.1, far_step=0.62, unplaced=1.3, reward=2.2, flat_reward=0.026,
    promise=2.4, pool=1.4, focus=3, sideways=False,
)
LATTICES = Style(  # Lattices.
    by_rank=0.15, in_group=0.16, by_time=0.009, lateness=0.43, by_source=0.034, time_cap=4.7,
    tail=0.39, horizon=6.5, far_step=0.93, unplaced=0.31, reward=0.62, flat_reward=0.041,
    promise=0.46, pool=1.0, focus=53, sideways=False,
)
PAIRS = Style(  # Nearly all pairs.
    by_rank=0.41, in_group=0.68, by_time=0.037, lateness=0.7, by_source=0.23, time_cap=4.9,
    tail=1.1, horizon=2.3, far_step=0.89, unplaced=2.0, reward=0.14, flat_reward=0.16,
    promise=1.2, pool=1.5, focus=5, sideways=False,
)
# fmt: on

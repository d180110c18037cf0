"""What a user can choose about a mapping."""

from dataclasses import dataclass
from enum import StrEnum


class Method(StrEnum):
    AUTO = "auto"
    SIPF = "sipf"
    SIPF_OPTIMAL = "sipf-optimal"
    BEAM = "beam"
    EXACT = "exact"


class Effort(StrEnum):
    FAST = "fast"
    NORMAL = "normal"
    BEST = "best"


class Objective(StrEnum):
    SWAPS = "swaps"
    DEPTH = "depth"


@dataclass(frozen=True)
class MapOptions:
    method: Method = Method.AUTO
    effort: Effort = Effort.NORMAL
    objective: Objective = Objective.SWAPS
    layout: tuple[int, ...] | None = None
    """Where each logical qubit starts; None leaves it to the method."""
    restore_layout: bool = False
    """End with every qubit where it started."""
    keep_order: bool = False
    """Only insert swaps: no commuting, no bridges, and the source's swaps stay gates."""
    seed: int = 0
    threads: int | None = None
    """None uses every core. The result does not depend on it."""

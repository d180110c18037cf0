"""What a user asks of the simulator, checked."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qasmap.base.options import OptionError, Precision, checked_option, whole_number
from qasmap.simulate.limits import MAX_LISTED, MAX_SHOTS
from qasmap.simulate.sizes import parse_size

DEFAULT_SHOTS = 1024


@dataclass(frozen=True)
class Request:
    shots: int | None = None
    """`DEFAULT_SHOTS` if nothing else is asked for."""
    amplitudes: str | Sequence[str] = ()
    top: int | None = None
    state: bool | str | os.PathLike[str] = False
    """True for an array, or else the file to write."""
    parameters: Mapping[str, object] = field(default_factory=dict)
    logical: bool = False
    precision: str | None = None
    memory: int | str | None = None
    scratch: str | os.PathLike[str] | None = None
    cluster: str | None = None
    seed: int = 0
    threads: int | None = None
    may_use_disk: bool = True

    def __post_init__(self) -> None:
        for name, count, most in ("shots", self.shots, MAX_SHOTS), ("top", self.top, MAX_LISTED):
            if count is not None:
                whole_number(name, count, range(1, most + 1))
        checked_option("seed", self.seed)
        if self.threads is not None:
            checked_option("threads", self.threads)
        if self.precision not in (None, *Precision):
            raise OptionError(f"the precision is single or double, not {self.precision!r}")
        if self.cluster and not self.scratch:
            raise OptionError("a cluster needs a scratch folder that all its workers can reach")

    @property
    def memory_bytes(self) -> int | None:
        try:
            return None if self.memory is None else parse_size(str(self.memory))
        except ValueError as error:
            raise OptionError(f"memory: {error}") from None

    @property
    def state_path(self) -> Path | None:
        return None if isinstance(self.state, bool) or not self.state else Path(self.state)

    @property
    def basis_states(self) -> list[str]:
        given = self.amplitudes.split(",") if isinstance(self.amplitudes, str) else self.amplitudes
        return list(dict.fromkeys(str(each).strip() for each in given))

    @property
    def wanted_shots(self) -> int:
        has_other_wishes = self.amplitudes or self.top or self.state
        return int(self.shots or (0 if has_other_wishes else DEFAULT_SHOTS))

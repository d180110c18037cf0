"""What a simulation measured.

1,024 shots of c[1:0] gave 2 outcomes
11  530   51.8%  ████████████████████
00  494   48.2%  ██████████████████▋
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from qasmap.base.errors import printable
from qasmap.base.words import counted

SHOTS = 1024
_MOST_BITS = 2**20
"""In all the outcomes that are sent: a register can have a million."""


@dataclass(frozen=True)
class Histogram:
    caption: str
    shots: int
    counts: list[tuple[str, int]]
    """The most frequent first. As an object's keys, JavaScript would reorder them."""
    text: str
    """The caption, and bars."""
    noisy: list[int] | None = None
    """With noise, the count of each of `counts`' outcomes."""


def histogram_of(counts: Mapping[str, int], legend: str, bars: str, failures: int = 0) -> Histogram:
    shots, width = sum(counts.values()), max(map(len, counts))
    outcomes = counted(len(counts), "outcome")
    caption = f"{counted(shots, 'shot')} of {printable(legend)} gave {outcomes}"
    caption += f"; {counted(failures, 'assertion')} failed" if failures else ""
    sent = islice(counts.items(), max(1, _MOST_BITS // max(1, width)))
    return Histogram(caption, shots, list(sent), f"{caption}\n{bars}".rstrip())


def with_noise(
    ideal: Histogram, device: str, rows: Sequence[tuple[str, int, int]], bars: str
) -> Histogram:
    """Each of `rows` is an outcome with its ideal and its noisy count."""
    caption = f"{ideal.caption}, and {sum(bool(row[2]) for row in rows):,} on {printable(device)}"
    sent = rows[: max(1, _MOST_BITS // max(1, len(rows[0][0])))]
    text = f"{caption}\n{bars}".rstrip()
    return Histogram(
        caption, ideal.shots, [row[:2] for row in sent], text, [row[2] for row in sent]
    )

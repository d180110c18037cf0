"""A histogram as plain text."""

from collections.abc import Mapping
from heapq import nlargest

from qasmap.base.words import counted

_MOST_ROWS = 32
_LONGEST_BAR = 40
_EIGHTHS = " ▏▎▍▌▋▊▉"


def text_histogram(weights: Mapping[str, float], most: int = _MOST_ROWS) -> str:
    """A line for each of the largest counts or probabilities, and one for the rest."""
    rows = nlargest(most, weights.items(), key=lambda row: row[1])
    total, lines = sum(weights.values()), []
    for outcome, weight in rows:
        whole, eighths = divmod(max(1, round(weight / rows[0][1] * _LONGEST_BAR * 8)), 8)
        figure = f"{weight:<11.6g}"
        if isinstance(weight, int):
            figure = f"{weight:>{len(f'{rows[0][1]:,}')},}  {weight / total:6.1%}"
        lines.append(f"{outcome}  {figure}  {'█' * whole}{_EIGHTHS[eighths]}".rstrip())
    if len(weights) > most:
        lines.append(f"and {counted(len(weights) - most, 'more outcome')}")
    return "".join(f"{line}\n" for line in lines)

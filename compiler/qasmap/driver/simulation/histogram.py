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
        figure = f"{weight:<11.6g}"
        if isinstance(weight, int):
            figure = f"{weight:>{len(f'{rows[0][1]:,}')},}  {weight / total:6.1%}"
        lines.append(f"{outcome}  {figure}  {_bar(weight / rows[0][1], _LONGEST_BAR)}")
    if len(weights) > most:
        lines.append(f"and {counted(len(weights) - most, 'more outcome')}")
    return "".join(f"{line}\n" for line in lines)


def paired_histogram(ideal: Mapping[str, int], noisy: Mapping[str, int]) -> str:
    """Both counts side by side, to one scale, for the outcomes that are frequent in either."""
    rows = paired_counts(ideal, noisy)
    shots, largest = sum(ideal.values()), max(max(row[1:]) for row in rows)
    width = max(len(rows[0][0]), 1)

    def cell(count: int) -> str:
        bar = _bar(count / largest, _LONGEST_BAR // 2) if count else ""
        return f"{count / shots:6.1%} {bar:<{_LONGEST_BAR // 2}}"

    lines = [f"{'':{width}}  {'ideal':>6} {'':{_LONGEST_BAR // 2}}  {'noisy':>6}"]
    lines += (f"{bits}  {cell(a)}  {cell(b)}".rstrip() for bits, a, b in rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        lines.append(f"and {counted(len(rows) - _MOST_ROWS, 'more outcome')}")
    return "".join(f"{line}\n" for line in lines)


def paired_counts(ideal: Mapping[str, int], noisy: Mapping[str, int]) -> list[tuple[str, int, int]]:
    """Each outcome with both its counts, the most frequent first."""
    rows = [(bits, ideal.get(bits, 0), noisy.get(bits, 0)) for bits in {**ideal, **noisy}]
    return sorted(rows, key=lambda row: (-row[1] - row[2], row[0]))


def _bar(share: float, longest: int) -> str:
    whole, eighths = divmod(max(1, round(share * longest * 8)), 8)
    return f"{'█' * whole}{_EIGHTHS[eighths]}".rstrip()

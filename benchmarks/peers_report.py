"""The tables and plots of the comparison with Qiskit and tket."""

from collections.abc import Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.page import every_row, table

PLOTTED_SUITES = ("revlib", "algorithms", "unseen")
_SERIES = {"tket": "#8c8c8c", "fast": "#e69f00", "normal": "#0072b2", "best": "#009e73"}
_LEFT, _WIDTH, _TOP, _LINE = 250, 480, 48, 16
_LARGEST_RATIO = 2.0


class Result(NamedTuple):
    swaps: int
    seconds: float
    cz: int | None = None
    cz_depth: int | None = None
    optimal: bool = False


class Row(NamedTuple):
    circuit: str
    device: str
    results: dict[str, Result]

    def ratio(self, mapper: str, figure: str = "swaps") -> float:
        """Against Qiskit, with 1 added to both. Saving more swaps than are added counts as 0."""
        ours, theirs = (getattr(self.results[each], figure) for each in (mapper, "Qiskit"))
        return (max(ours, 0) + 1) / (theirs + 1)

    def is_behind(self, mapper: str) -> bool:
        """By more than 5% and more than one swap, behind the better of Qiskit and tket."""
        rival = min(self.results["Qiskit"].swaps, self.results["tket"].swaps)
        return self.results[mapper].swaps > max(1.05 * rival, rival + 1)


def cells(row: Row) -> list[str]:
    swaps = (f"{result.swaps}{'†' * result.optimal}" for result in row.results.values())
    qiskit, ours = row.results["Qiskit"], row.results["normal"]
    seconds = (f"{qiskit.seconds:.3f}", f"{ours.seconds:.3f}")
    return [row.circuit, row.device, *swaps, *seconds, str(qiskit.cz), str(ours.cz)]


def _summary(mapper: str, rows: Sequence[Row]) -> list[object]:
    def total(name: str, figure: str) -> float:
        return sum(getattr(row.results[name], figure) for row in rows)

    def mean(figure: str) -> str:
        if getattr(rows[0].results[mapper], figure) is None:
            return ""
        return f"{geometric_mean(row.ratio(mapper, figure) for row in rows):.3f}"

    seconds = total(mapper, "seconds")
    is_rival = mapper in ("Qiskit", "tket")
    return [
        mapper,
        f"{total(mapper, 'swaps'):,}",
        mean("swaps"),
        f"{seconds:.3f}",
        f"{seconds / total('Qiskit', 'seconds'):.2f}",
        "" if is_rival else sum(row.is_behind(mapper) for row in rows),
        "" if is_rival else total(mapper, "optimal"),
        mean("cz"),
        mean("cz_depth"),
    ]


def suite_section(suite: str, rows: Sequence[Row], page: Path, threads: int, seeds: int) -> str:
    """The suite's Markdown. Its plot, if it has one, is written beside `page`."""
    mappers = list(rows[0].results)
    header = ["", "swaps", "ratio", "seconds", "ratio", "behind", "proved", "CZ", "CZ depth"]
    parts = [table(header, (_summary(mapper, rows) for mapper in mappers))]
    clock = "one thread, CPU time" if threads == 1 else f"{threads} threads, wall time"
    tried = "one seed" if seeds == 1 else f"the median of {seeds} seeds"
    rivals = f"Qiskit {version('qiskit')} with {tried}; pytket {version('pytket')}"
    parts.append(f"{len(rows)} rows; {clock}; {rivals}.\n")
    if suite in PLOTTED_SUITES:
        image = Path("images", f"peers-{suite}.svg")
        (page.parent / image).parent.mkdir(exist_ok=True)
        (page.parent / image).write_text(_plot(rows), encoding="utf-8")
        parts.append(f"![Swaps against Qiskit's on each row of {suite}]({image.as_posix()})\n")
    header = ["circuit", "device", *mappers, "Qiskit s", "normal s", "Qiskit CZ", "normal CZ"]
    parts.append(every_row(f"peers-{suite}", "Every row", header, map(cells, rows)))
    return "\n".join(parts)


def _plot(rows: Sequence[Row]) -> str:
    """A line for each row, with a dot for each mapper. Qiskit is the upright at 1."""

    def across(ratio: float) -> str:
        return f"{_LEFT + _WIDTH * min(ratio, _LARGEST_RATIO) / _LARGEST_RATIO:.1f}"

    bottom = _TOP + _LINE * len(rows)
    shapes = ['<rect width="100%" height="100%" fill="#fff"/>']
    for index, (mapper, colour) in enumerate(_SERIES.items()):
        x = _LEFT + 90 * index
        shapes.append(f'<circle cx="{x}" cy="14" r="4" fill="{colour}"/>')
        shapes.append(f'<text x="{x + 9}" y="18">{mapper}</text>')
    for ratio, label in ((0, "0"), (0.5, "0.5"), (1, "Qiskit"), (1.5, "1.5"), (2, "≥ 2")):
        colour = "#333" if ratio == 1 else "#ddd"
        shapes.append(f'<path d="M{across(ratio)} {_TOP - 8}V{bottom - 8}" stroke="{colour}"/>')
        for y in (_TOP - 12, bottom + 6):
            shapes.append(f'<text x="{across(ratio)}" y="{y}" text-anchor="middle">{label}</text>')
    for index, row in enumerate(sorted(rows, key=lambda row: row.ratio("normal"))):
        y, label = _TOP + _LINE * index, escape(f"{row.circuit} on {row.device}")
        shapes.append(f'<text x="{_LEFT - 10}" y="{y + 4}" text-anchor="end">{label}</text>')
        shapes.append(f'<path d="M{_LEFT} {y}h{_WIDTH}" stroke="#f0f0f0"/>')
        for mapper, colour in _SERIES.items():
            x = across(row.ratio(mapper))
            shapes.append(f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}" fill-opacity=".85"/>')
    caption = "swaps, as a multiple of Qiskit's (fewer is better)"
    shapes.append(f'<text x="{across(1)}" y="{bottom + 24}" text-anchor="middle">{caption}</text>')
    size = f'width="{_LEFT + _WIDTH + 24}" height="{bottom + 34}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" '
    return "\n".join([opening + 'font-size="11">', *shapes, "</svg>\n"])

"""Writing results into the manual."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
PAGE = DOCS / "benchmarks.md"
ROWS = DOCS / "benchmark-rows"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def replace_section(page: Path, name: str, text: str) -> None:
    """Put `text` between the page's marks for `name`, or at its end if it has none."""
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->\n"
    old = page.read_text(encoding="utf-8") if page.exists() else ""
    before, _, rest = old.partition(start)
    page.write_text(before + start + text + end + rest.partition(end)[2], encoding="utf-8")


def every_row(
    name: str, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> str:
    """Write a long table to a file of its own, and return the page's link to it."""
    (ROWS / f"{name}.md").write_text(f"# {title}\n\n{table(header, rows)}", encoding="utf-8")
    return f"[{title}]({ROWS.name}/{name}.md)\n"

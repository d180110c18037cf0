"""Writing results into the manual."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
PAGE = DOCS / "benchmarks.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def replace_section(page: Path, name: str, text: str) -> None:
    """Put `text` between the page's marks for `name`, or at its end if it has none."""
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->\n"
    old = page.read_text(encoding="utf-8") if page.exists() else ""
    before, _, rest = old.partition(start)
    page.write_text(before + start + text + end + rest.partition(end)[2], encoding="utf-8")

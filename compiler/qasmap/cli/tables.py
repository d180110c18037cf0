"""Columns of figures, as plain text."""

from collections.abc import Iterator


def aligned(rows: list[list[str]]) -> Iterator[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *numbers in rows:
        cells = [label.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]
        yield "  ".join(cells).rstrip() + "\n"

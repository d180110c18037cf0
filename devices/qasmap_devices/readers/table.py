"""Tables as spreadsheets save them: any separator, decimal commas, titles and empty rows.

No message quotes a cell, since the file may have been named by mistake.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from qasmap_devices.errors import DeviceError

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?(?: ?%)?"
_MISSING = frozenset({"", "-", "--", "n/a", "#n/a", "na", "nan", "none", "null", "undefined"})
_SEPARATORS = ",;\t|"
_TITLE_ROWS = 10
_LONGEST_NAME = 200
_MOST_COLUMNS = 2**14
"""As many as a spreadsheet has."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Empty where there is no such column, or the cell says that it has no value."""
        text = self.cells[column] if column is not None and column < len(self.cells) else ""
        return "" if text.lower() in _MISSING else text

    def fault(self, message: str) -> DeviceError:
        return DeviceError(message, line=self.line)

    def rate(self, text: str, what: str) -> float:
        if re.fullmatch(NUMBER, text):
            digits = text.replace(",", ".").rstrip(" %")
            rate = float(f"{float(digits) / 100:.15g}") if "%" in text else float(digits)
            if 0 <= rate <= 1:
                return rate
        raise self.fault(f"{what} must be a number from 0 to 1")


@dataclass(frozen=True)
class Table:
    header: Row
    """In lower case."""
    body: Iterator[Row]

    def column(self, *patterns: str) -> int | None:
        """The column whose whole name matches the earliest of `patterns`."""
        for pattern in patterns:
            found = [i for i, name in enumerate(self.header.cells) if re.fullmatch(pattern, name)]
            if len(found) > 1:
                places = f"number {found[0] + 1} and number {found[1] + 1}"
                raise self.header.fault(f"two columns hold the same figure: {places}")
            if found:
                return found[0]
        return None


def find_table(text: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The separator is the one that makes a header of one of the first rows."""
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        try:
            for row in islice(rows, _TITLE_ROWS + 1):
                cells = (cell[:_LONGEST_NAME].lower() for cell in row.cells)
                names = [" ".join(cell.replace("_", " ").split()) for cell in cells]
                if is_header(names):
                    return Table(Row(row.line, names), _under(row, rows))
        except DeviceError:
            continue
    return None


def _under(header: Row, rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise row.fault(
                f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}: "
                "put quotes around cells that hold the separator"
            )
        if row.cells != header.cells:
            yield row


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if len(raw) > _MOST_COLUMNS:
                raise DeviceError(f"this row has more than {_MOST_COLUMNS:,} cells", line=line)
            cells = [unicodedata.normalize("NFKC", cell).strip().strip("'\ufeff") for cell in raw]
            if any(cells) and not cells[0].startswith(("# ", "//")):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise DeviceError("a quote opens in this row and never closes", line=line) from None

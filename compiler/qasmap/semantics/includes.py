"""How the checker gets at included files without knowing of any disk."""

from collections.abc import Callable
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.base.source import Source
from qasmap.semantics.library import INCLUDABLE
from qasmap.syntax import Dialect, Parsed, nodes, parse


class IncludeError(Exception):
    """The file cannot be read; the message says why."""


IncludeReader = Callable[[str, str | None], Source]
"""From a path as written and the name of the included file that has it (None in the main file).

A file must get the same `Source.name` however it is reached, so that cycles can be seen.
"""


def no_includes(path: str, _including: str | None) -> Source:
    raise IncludeError("only the standard libraries can be included here")


class Request(NamedTuple):
    path: str
    including: str | None

    def answer(self, read: IncludeReader) -> Source | str:
        """The file, or why there is none."""
        try:
            return read(self.path, self.including)
        except IncludeError as error:
            return str(error)


def expand_includes(
    text: str,
    name: str | None,
    read: IncludeReader,
    dialect: Dialect,
    path_to: Callable[[Source], str] = lambda source: source.name,
) -> str:
    """Valid text, with each include replaced by what it includes, so that it can stand elsewhere.

    `name` is that of the included file that has the text. `path_to` names an oracle's Verilog.
    """
    pieces, position = list[str](), 0
    for span, piece in parse(text, dialect=dialect).pieces_in(Span(0, len(text))):
        for node in piece.statements if isinstance(piece, Parsed) else ():
            match node:
                case nodes.Version() if name:
                    old, new = node.span, ""
                case nodes.Include(path=path) if path.text[1:-1] not in INCLUDABLE:
                    source = read(path.text[1:-1], name)
                    new = expand_includes(source.text, source.name, read, dialect, path_to)
                    # Its last line may be a comment.
                    old, new = node.span, new if new.endswith(("\n", "\r")) else new + "\n"
                case nodes.GateDefinition(body=nodes.Block(statements=(nodes.Logic(path=path),))):
                    old, new = path.span, f'"{path_to(read(path.text[1:-1], name))}"'
                case _:
                    continue
            pieces += text[position : span.start + old.start], new
            position = span.start + old.end
    return "".join(pieces) + text[position:]

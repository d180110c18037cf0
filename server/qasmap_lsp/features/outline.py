"""The file's declarations, with those inside them.

def flip(qubit a) { bit b; … }      →  flip
                                         a
                                         b
"""

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol.types import SymbolKind as Kind

from qasmap.base.problems import Span
from qasmap.syntax import Parsed, nodes
from qasmap_lsp.snapshot import Snapshot

_LONGEST_DETAIL = 80


class Entry(NamedTuple):
    name: str
    kind: Kind
    detail: str
    span: Span
    name_span: Span
    children: list["Entry"]


def outline(snapshot: Snapshot) -> list[Entry]:
    tree = snapshot.analysis.tree
    return [
        entry
        for section, offset in zip(tree.sections, tree.offsets, strict=True)
        for piece, start in zip(section.pieces, section.starts, strict=True)
        if isinstance(piece, Parsed)
        for statement in piece.statements
        for entry in _entries(statement, tree.text, offset + start)
    ]


def _entries(node: nodes.Node, text: str, base: int) -> Iterator[Entry]:
    if isinstance(node, nodes.Expression | nodes.GateCall | nodes.Measurement):
        return
    inner = [entry for child in node.children() for entry in _entries(child, text, base)]
    name, kind = getattr(node, "name", None), _kind(node)
    if kind is None or not isinstance(name, nodes.Name):
        yield from inner
        return
    span, name_span = node.span.shifted(base), name.span.shifted(base)
    if isinstance(node, nodes.GateDefinition | nodes.Subroutine | nodes.Extern | nodes.Defcal):
        detail = text[name_span.end : span.end].partition("{")[0]
    else:
        detail = text[span.start : name_span.start] + text[name_span.end : span.end]
    detail = " ".join(detail[:_LONGEST_DETAIL].split()).rstrip("; ").replace(" [", "[")
    yield Entry(name.text, kind, detail, span, name_span, inner)


def _kind(node: nodes.Node) -> Kind | None:
    match node:
        case nodes.GateDefinition():
            return Kind.Function
        case nodes.Subroutine() | nodes.Extern():
            return Kind.Method
        case nodes.Defcal():
            return Kind.Interface
        case nodes.Declaration(qualifier="const"):
            return Kind.Constant
        case nodes.Declaration(type=nodes.ScalarType(keyword="bit")):
            return Kind.Field
        case nodes.Declaration() | nodes.QubitDeclaration() | nodes.Alias():
            return Kind.Variable
    return None

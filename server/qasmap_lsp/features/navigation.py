"""Where a name is declared, and where it is used, across includes and open files.

include "adders.inc";
maj|ority a, b, c;      →  adders.inc: gate [majority] a, b, c { … }
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.base.source import Source
from qasmap.semantics import IncludeError, Symbol
from qasmap.semantics.library import INCLUDABLE
from qasmap.syntax import Tree, parse
from qasmap.syntax.tokens import TokenKind
from qasmap_lsp.features.names import (
    Mention,
    calls_built_in,
    declaration_of,
    mention_at,
    own_source,
    token_at,
)
from qasmap_lsp.features.scopes import LONGEST_STATEMENT, Local, bound_names
from qasmap_lsp.snapshot import Snapshot


class Place(NamedTuple):
    source: Source
    span: Span


class Uses(NamedTuple):
    """All of one name in one file."""

    source: Source
    tree: Tree
    spans: list[Span]
    declaration: Span | None
    """The one of `spans` that declares it, if that is in this file."""


def definition_at(snapshot: Snapshot, offset: int) -> Place | None:
    if mention := mention_at(snapshot, offset):
        return _declaration_place(snapshot, mention)
    found = token_at(snapshot.analysis.tree, offset)
    if found and found[0].kind is TokenKind.STRING and found[0].text[1:-1] not in INCLUDABLE:
        try:
            return Place(snapshot.read(found[0].text[1:-1], None), Span(0, 0))
        except IncludeError:
            pass
    return None


def highlights(snapshot: Snapshot, offset: int, within: Span) -> Uses | None:
    """The uses in this file alone."""
    mention, near = mention_at(snapshot, offset), snapshot.analysis.tree.pieces_in(within)
    if mention is None or any(end - start > LONGEST_STATEMENT for (start, end), _ in near):
        return None
    return _uses(snapshot, mention, own_source(snapshot), snapshot.analysis.tree, within)


def references(snapshot: Snapshot, offset: int, others: Iterable[Snapshot] = ()) -> list[Uses]:
    """The uses of the name at `offset`, here and in `others` that share its declaration."""
    mention = mention_at(snapshot, offset)
    if mention is None:
        return []
    files: dict[str, tuple[Source, Tree | None]] = {}
    for user in users_of(snapshot, mention, others):
        source = own_source(user)
        files[source.name] = source, user.analysis.tree
        if isinstance(mention.meaning, Symbol):
            for other in (*user.analysis.included, *user.project):
                files.setdefault(other.name, (other, None))
    uses = []
    for source, tree in files.values():
        tree = tree or parse(source.text, dialect=snapshot.analysis.dialect)
        uses.append(_uses(snapshot, mention, source, tree, Span(0, len(source.text))))
    return [each for each in uses if each.spans]


def users_of(snapshot: Snapshot, mention: Mention, others: Iterable[Snapshot]) -> list[Snapshot]:
    """`snapshot`, and the others in which the name has the same declaration."""
    users, place = [snapshot], _declaration_place(snapshot, mention)
    if isinstance(mention.meaning, Symbol) and place:
        for other in others:
            symbol = other.analysis.symbols.get(mention.meaning.name)
            theirs = symbol and declaration_of(other, symbol)
            if other.uri != snapshot.uri and theirs and theirs.source.name == place.source.name:
                users.append(other)
    return users


def _declaration_place(snapshot: Snapshot, mention: Mention) -> Place | None:
    if isinstance(mention.meaning, Local):
        span = mention.meaning.token.span.shifted(mention.statement.start)
        return Place(own_source(snapshot), span)
    declaration = declaration_of(snapshot, mention.meaning)
    return declaration and Place(declaration.source, declaration.name_span)


def _uses(snapshot: Snapshot, mention: Mention, source: Source, tree: Tree, within: Span) -> Uses:
    place = _declaration_place(snapshot, mention)
    declaration = place.span if place and place.source.name == source.name else None
    if isinstance(mention.meaning, Local):
        names = bound_names(mention.statement.of(tree.text), tree.dialect)
        start = mention.statement.start
        spans = [token.span.shifted(start) for token, local in names if local == mention.meaning]
    else:
        # Before its declaration, the name may be that of one of Qiskit's additions.
        first = declaration.start if declaration else 0
        found = _global_uses(tree, mention.meaning.name, within)
        spans = [span for span in found if span.start >= first]
    spans = [span for span in spans if not calls_built_in(tree, span, mention.meaning)]
    return Uses(source, tree, spans, declaration)


def _global_uses(tree: Tree, name: str, within: Span) -> Iterator[Span]:
    in_plain_call = re.compile(rf"(?<![\w.]){re.escape(name)}(?!\w)").finditer
    known: dict[str, list[Span]] = {}
    for statement, piece in tree.pieces_in(within):
        if isinstance(piece, tuple):
            for found in in_plain_call(tree.text, *statement):
                yield Span(*found.span())
        elif name in (text := statement.of(tree.text)):
            if text not in known:
                names = bound_names(text, tree.dialect)
                known[text] = [
                    each.span for each, local in names if each.text == name and not local
                ]
            yield from (span.shifted(statement.start) for span in known[text])

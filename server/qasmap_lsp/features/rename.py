"""Giving a name of the user's another spelling, everywhere, without changing any meaning.

gate bell a, b { … }        gate pair a, b { … }
be|ll q[0], q[1];       →   pair q[0], q[1];
"""

import re
from collections.abc import Sequence

from qasmap.base.problems import Span
from qasmap.semantics import Symbol
from qasmap.semantics.library import CONSTANTS
from qasmap.syntax import Dialect, Parsed
from qasmap.syntax.dialect import KEYWORDS
from qasmap.syntax.tokens import NAME, TokenKind, tokenize
from qasmap_lsp.features.glossary import BUILT_IN_FUNCTIONS
from qasmap_lsp.features.names import Mention, mention_at, token_at
from qasmap_lsp.features.navigation import Uses, references, users_of
from qasmap_lsp.features.scopes import bound_names
from qasmap_lsp.snapshot import Snapshot

_VALID = {Dialect.QASM2: re.compile("[a-z][A-Za-z0-9_]*"), Dialect.QASM3: re.compile(NAME)}
_FOREIGN = {
    TokenKind.PRAGMA: "a pragma",
    TokenKind.ANNOTATION: "an annotation",
    TokenKind.CALIBRATION: "a calibration",
}


class RenameError(Exception):
    """The message says why not."""


def rename_target(snapshot: Snapshot, offset: int) -> Mention:
    """The name at `offset`, if it can be renamed. Raises `RenameError`."""
    mention = mention_at(snapshot, offset)
    if mention is None:
        found = token_at(snapshot.analysis.tree, offset)
        name = found[0].text if found else ""
        if reserved := _reservation(name, snapshot.analysis.dialect):
            raise RenameError(f"'{name}' is {reserved}, so it cannot be renamed.")
        raise RenameError("There is no declared name here to rename.")
    if isinstance(mention.meaning, Symbol) and isinstance(mention.meaning.home, str):
        raise RenameError(f"'{mention.meaning.name}' is a standard gate, so it cannot be renamed.")
    return mention


def rename(
    snapshot: Snapshot, offset: int, new_name: str, others: Sequence[Snapshot] = ()
) -> list[Uses]:
    """Where to write `new_name`. Raises `RenameError`."""
    mention = rename_target(snapshot, offset)
    old_name = mention.span.of(snapshot.text)
    if new_name == old_name:
        return []
    is_global = isinstance(mention.meaning, Symbol)
    for user in users_of(snapshot, mention, others):
        _check_spelling(new_name, user.analysis.dialect)
        if is_global and new_name in user.analysis.symbols:
            where = "" if user is snapshot or not user.path else f" in {user.path.name}"
            raise RenameError(f"'{new_name}' is already defined{where}.")
    found = references(snapshot, offset, others)
    for uses in found:
        _check_no_capture(uses, new_name)
        scope = Span(0, len(uses.source.text)) if is_global else mention.statement
        _check_no_foreign_use(uses, old_name, scope)
    return found


def _reservation(name: str, dialect: Dialect) -> str | None:
    if name in KEYWORDS[dialect]:
        return "a keyword"
    return "built in" if name in CONSTANTS[dialect] or name in BUILT_IN_FUNCTIONS[dialect] else None


def _check_spelling(name: str, dialect: Dialect) -> None:
    if reserved := _reservation(name, dialect):
        raise RenameError(f"'{name}' is {reserved}.")
    if not _VALID[dialect].fullmatch(name):
        first = "a small letter" if dialect is Dialect.QASM2 else "a letter or '_'"
        raise RenameError(
            f"In OpenQASM {dialect}, a name is {first} followed by letters, digits and '_'."
        )


def _check_no_capture(uses: Uses, new_name: str) -> None:
    """Refuses a name that another in the same statement has already."""
    tree, starts = uses.tree, {span.start for span in uses.spans}
    for statement, piece in tree.pieces_in(Span(uses.spans[0].start, uses.spans[-1].end)):
        if isinstance(piece, Parsed) and new_name in (text := statement.of(tree.text)):
            names = [name for name, _ in bound_names(text, tree.dialect)]
            clash = next((name for name in names if name.text == new_name), None)
            if clash and any(statement.start + name.start in starts for name in names):
                place = _place(uses, statement.start + clash.start)
                raise RenameError(f"'{new_name}' already means something else at {place}.")


def _check_no_foreign_use(uses: Uses, name: str, scope: Span) -> None:
    """Refuses a name in a pragma, annotation or calibration, which only another tool reads."""
    word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
    for statement, piece in uses.tree.pieces_in(Span(scope.start + 1, scope.end - 1)):
        text = statement.of(uses.tree.text)
        if isinstance(piece, Parsed) and re.search("pragma|@|cal", text):
            for token in tokenize(text, uses.tree.dialect):
                if token.kind in _FOREIGN and (found := word.search(token.text, 1)):
                    place = _place(uses, statement.start + token.start + found.start())
                    raise RenameError(
                        f"'{name}' also stands in {_FOREIGN[token.kind]} at {place}, "
                        "which qasmap does not read. Change it there first."
                    )


def _place(uses: Uses, offset: int) -> str:
    file_name = re.split(r"[/\\]", uses.source.name)[-1]
    return f"{file_name}:{uses.source.position(offset)[0]}"

"""One layout for OpenQASM. Only white space changes, and broken statements stay as typed.

    gate g(t) a,b{rz( t / 2 )b;cx a,b;}     gate g(t) a, b {
                                        →     rz(t/2) b;
                                              cx a, b;
                                            }

The author keeps single blank lines, line breaks inside a statement, the space before a comment
that ends a line, and a block of one statement on one line.
"""

import re
from functools import cache
from itertools import pairwise

from qasmap.base.source import LINE_BREAK
from qasmap.emit.layout import Line, Place, places
from qasmap.syntax import Dialect, Parsed, Tree
from qasmap.syntax.plain import PlainCall
from qasmap.syntax.tokens import COMMENT, TokenKind, tokenize

_INDENT = "  "
_BYTE_ORDER_MARK = "\ufeff"
_AROUND_COMMENTS = re.compile(f"({COMMENT})")

_TOP_LEVEL = Place(Line.NEW, 0)
_END = Place(Line.AS_TYPED, 0, space="")


def format_tree(tree: Tree) -> str:
    text = tree.text
    first_break = LINE_BREAK.search(text)
    newline = first_break[0] if first_break else "\n"
    # A big file repeats a few gaps and statements many times.
    between = cache(lambda typed: _gap(typed, _TOP_LEVEL, newline))
    plain_call = cache(_plain_call)
    statement = cache(lambda typed, parsed: _statement(typed, parsed, tree.dialect, newline))

    parts: list[str] = []
    position = 0
    for section, offset in zip(tree.sections, tree.offsets, strict=True):
        for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
            gap = text[position : offset + start]
            # A ';' after a definition stays beside its brace.
            if not (parts and gap.strip(" \t") == "" and section.text[start:end] == ";"):
                parts.append(between(gap) if parts else _opening(gap, newline))
            position = offset + end
            if isinstance(piece, tuple):
                parts.append(plain_call(piece))
            elif section.is_guess or (piece.problems and position == len(text)):
                # After a block that is never closed, nobody knows how deep anything lies.
                return "".join(parts) + text[offset + start :]
            else:
                parts.append(statement(section.text[start:end], piece))
    ending = _gap(text[position:], _END, newline) if parts else _opening(text, newline)
    return _with_one_final_break("".join(parts) + ending, newline)


def _opening(typed: str, newline: str) -> str:
    mark = _BYTE_ORDER_MARK if typed.startswith(_BYTE_ORDER_MARK) else ""
    return mark + _gap(typed, Place(Line.AS_TYPED, 0), newline).lstrip()


def _with_one_final_break(text: str, newline: str) -> str:
    if last_line_end := LINE_BREAK.search(text, len(text.rstrip())):
        return text[: last_line_end.end()]
    return text + newline if text.strip(_BYTE_ORDER_MARK) else text


def _plain_call(call: PlainCall) -> str:
    name, arguments, operands = call
    head = name if arguments is None else f"{name}({arguments})"
    return f"{head} {operands};".replace(", ", ",").replace(",", ", ")


def _statement(typed: str, parsed: Parsed, dialect: Dialect, newline: str) -> str:
    if parsed.problems:
        return typed
    tokens = list(tokenize(typed, dialect))
    code = [token for token in tokens if token.kind is not TokenKind.COMMENT]
    power = "^" if dialect is Dialect.QASM2 else "**"
    parts = [code[0].text]
    for (previous, token), place in zip(
        pairwise(code), places(typed, code, parsed.statements, power), strict=True
    ):
        parts += _gap(typed[previous.end : token.start], place, newline), token.text
    formatted = "".join(parts) + typed[code[-1].end :]
    # Space can be part of a token: `5` and `s` on one line would be a duration.
    is_same = [each.text for each in tokenize(formatted, dialect)] == [each.text for each in tokens]
    return formatted if is_same else typed


def _gap(typed: str, place: Place, newline: str) -> str:
    """The white space and comments before a token, laid out anew."""
    parts = _AROUND_COMMENTS.split(typed)
    spaces, has_comments = parts[::2], len(parts) > 1
    if place.line is Line.SAME and not has_comments:
        return place.space
    breaks = [LINE_BREAK.findall(space)[:2] for space in spaces]
    if place.line is Line.NEW and not any(breaks):
        breaks[-1] = [newline]
    if place.is_first:
        del breaks[0][1:]
    if place.is_closing:
        del breaks[-1][1:]
    for number, (space, line_ends) in enumerate(zip(spaces, breaks, strict=True)):
        is_before_comment = number < len(spaces) - 1
        if line_ends:
            depth = place.depth + (is_before_comment and place.is_closing)
            # A CR and an LF that were two line breaks must not join into one.
            parts[2 * number] = line_ends[0] * len(line_ends) + _INDENT * depth
        elif is_before_comment:
            parts[2 * number] = space or " "
        else:
            parts[2 * number] = place.space
    return "".join(parts)

"""Messages from a stream of bytes: each is a header with its length, and then its JSON."""

import json
import re
from dataclasses import dataclass
from typing import Any, BinaryIO

from qasmap.base.limits import MAX_FILE_BYTES
from qasmap_lsp.refusal import NO_MEMORY

# Not anchored, so that after a wrong length the next header is still found.
_LENGTH = re.compile(rb"content-length:\s*(\d{1,18})\s*$", re.IGNORECASE)
_URI = re.compile(rb'"uri"\s*:\s*("(?:[^"\\\0-\x1f]|\\["\\/]|\\u[0-9a-fA-F]{4})*")')
_TEXT_METHOD = re.compile(rb'"textDocument\\?/did(?:Open|Change)"')
_BLOCK = 2**16


@dataclass(frozen=True)
class Unreadable:
    cause: str
    uri: str | None
    """The file whose text or edit it carried, if it did."""


@dataclass(frozen=True)
class Message:
    content: Any


def read_message(stream: BinaryIO) -> Message | Unreadable | None:
    """None at the end of the stream."""
    length = _read_header(stream)
    if length is None:
        return None
    if length > MAX_FILE_BYTES:
        cause = f"it is larger than {MAX_FILE_BYTES // 2**20} MiB"
        return Unreadable(cause, _file_in(_skip(stream, length)))
    try:
        body = stream.read(length)
    except MemoryError:
        return Unreadable(NO_MEMORY, _file_in(_skip(stream, length)))
    ends = body[:_BLOCK] + body[-_BLOCK:]
    try:
        text = body.decode("utf-8-sig", "surrogatepass")
        # Or a large file would be held three times over.
        del body
        return Message(json.loads(text))
    except MemoryError:
        return Unreadable(NO_MEMORY, _file_in(ends))
    except (ValueError, RecursionError) as error:
        expected = "UTF-8" if isinstance(error, UnicodeDecodeError) else "JSON"
        return Unreadable(f"it is not valid {expected}", _file_in(ends))


def _read_header(stream: BinaryIO) -> int | None:
    length = None
    while line := stream.readline(_BLOCK):
        if found := _LENGTH.search(line):
            length = int(found[1])
        elif length is not None and line.isspace():
            return length
    return None


def _skip(stream: BinaryIO, length: int) -> bytes:
    """Keeps only the two ends."""
    head = tail = stream.read(min(length, _BLOCK))
    length -= len(head)
    while block := stream.read(min(length, _BLOCK)):
        length -= len(block)
        tail = tail[-_BLOCK:] + block
    return head + tail


def _file_in(ends: bytes) -> str | None:
    """Within a text every quote is escaped, so these patterns find only the message's own keys."""
    found = _TEXT_METHOD.search(ends) and _URI.search(ends)
    return json.loads(found[1].decode(errors="replace")) if found else None

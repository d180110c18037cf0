"""Runs pygls's message loop on standard input and output."""

import asyncio
import json
import logging
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

from pygls.exceptions import JsonRpcParseError
from pygls.io_ import StdinAsyncReader, StdoutWriter, run_async

from qasmap.base.limits import MAX_FILE_BYTES
from qasmap_lsp.refusal import NO_MEMORY
from qasmap_lsp.rpc import LostTextError
from qasmap_lsp.server import Server

_URI = re.compile(rb'"uri"\s*:\s*("(?:[^"\\\0-\x1f]|\\["\\/]|\\u[0-9a-fA-F]{4})*")')
_TEXT_METHOD = re.compile(rb'"textDocument\\?/did(?:Open|Change)"')
_BLOCK = 2**16
_CAUSES = {
    MemoryError: NO_MEMORY,
    UnicodeDecodeError: "it is not valid UTF-8",
    json.JSONDecodeError: "it is not valid JSON",
    RecursionError: "it is not valid JSON",
    LostTextError: "the editor sent a change that makes no sense",
}


class _LimitedReader(StdinAsyncReader):
    """Skips a message that is too large to hold, and knows which file the last one was about."""

    skipped_because: str | None = None
    _ends = b""

    def readexactly(self, n: int) -> asyncio.Future[bytes]:
        return asyncio.get_running_loop().run_in_executor(self.executor, self._read, n)

    def edited_uri(self) -> str | None:
        """The file whose text or edit the last message carried, if it did."""
        # Within a text every quote is escaped, so these patterns find only the message's own keys.
        found = _TEXT_METHOD.search(self._ends) and _URI.search(self._ends)
        return json.loads(found[1].decode(errors="replace")) if found else None

    def _read(self, length: int) -> bytes:
        self.skipped_because = f"it is larger than {MAX_FILE_BYTES // 2**20} MiB"
        if length <= MAX_FILE_BYTES:
            self.skipped_because = NO_MEMORY
            with suppress(MemoryError):
                body = self.stdin.read(length)
                self._ends, self.skipped_because = body[:_BLOCK] + body[-_BLOCK:], None
                return body
        head = tail = self.stdin.read(min(length, _BLOCK))
        length -= len(head)
        while block := self.stdin.read(min(length, _BLOCK)):
            length -= len(block)
            tail = tail[-_BLOCK:] + block
        self._ends = head + tail
        return b"skipped, and so not JSON"


class _WriterUntilClosed(StdoutWriter):
    """An editor that saves and quits is gone before its last messages are read, and they count."""

    def write(self, data: bytes) -> None:
        with suppress(BrokenPipeError):
            super().write(data)


async def listen(server: Server) -> None:
    """Serves until the input ends. Unlike `start_io`, it then lets sidecars be finished."""
    # A thread of its own, so that no number of slow requests keeps a cancellation unread.
    reader = _LimitedReader(sys.stdin.buffer, ThreadPoolExecutor(1))
    server.protocol.set_writer(_WriterUntilClosed(sys.stdout.buffer))
    sys.stdout = sys.stderr

    def on_error(error: Exception, _source: object) -> None:
        if not (cause := reader.skipped_because or _CAUSES.get(type(error))):
            logging.getLogger(__name__).exception("a message could not be handled")
        elif uri := reader.edited_uri():
            server.lose(uri, cause)
        elif not isinstance(error, LostTextError):
            server.protocol.refuse(None, JsonRpcParseError(f"a message was dropped: {cause}"))

    silent = logging.Logger(__name__, logging.CRITICAL)
    await run_async(Event(), reader, server.protocol, silent, on_error)
    await server.exit()

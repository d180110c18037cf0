"""DAP's messages: JSON, each after a header that gives its length."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from itertools import count
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, NamedTuple

from qasmap.base.cancellation import Cancellation

_LENGTH = re.compile(rb"content-length:\s*([0-9]{1,7})\s*", re.IGNORECASE)
_LONGEST_HEADER = 1000
_LAST_REQUESTS = ("disconnect", "terminate")


class Request(NamedTuple):
    seq: int
    command: str
    arguments: Mapping[str, Any]


class Connection:
    """A thread reads the requests, so that the end of the session can stop a long computation."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self.requests: SimpleQueue[Request | None] = SimpleQueue()
        """None when the input has ended."""
        self.ending = Cancellation()
        self._writer, self._numbers = writer, count(1)
        # A file of its own, since Python aborts at exit if a thread holds standard input's lock.
        stream = os.fdopen(os.dup(reader.fileno()), "rb")
        Thread(target=self._listen, args=[stream], daemon=True).start()

    def respond(self, request: Request, body: Mapping[str, object] | None = None) -> None:
        self._send(**_reply_to(request), success=True, body=body or {})

    def refuse(self, request: Request, message: str, *, is_for_the_user: bool = False) -> None:
        # A format's braces are placeholders, so the text goes in as a variable.
        error = {"id": 1, "format": "{_cause}", "variables": {"_cause": message}}
        body = {"error": error | {"showUser": is_for_the_user}}
        self._send(**_reply_to(request), success=False, message=message, body=body)

    def tell(self, event: str, **body: object) -> None:
        self._send(type="event", event=event, body=body)

    def _send(self, **message: object) -> None:
        data = json.dumps({"seq": next(self._numbers), **message}).encode()
        self._writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self._writer.flush()

    def _listen(self, stream: IO[bytes]) -> None:
        for request in filter(None, map(_request_in, _messages(stream))):
            self.requests.put(request)
            if request.command in _LAST_REQUESTS:
                self.ending.cancel()
        self.requests.put(None)
        self.ending.cancel()


def _reply_to(request: Request) -> dict[str, object]:
    return {"type": "response", "request_seq": request.seq, "command": request.command}


def _messages(stream: IO[bytes]) -> Iterator[bytes]:
    length = 0
    while line := stream.readline(_LONGEST_HEADER):
        if found := _LENGTH.fullmatch(line):
            length = int(found[1])
        elif length and not line.strip():
            yield stream.read(length)
            length = 0


def _request_in(data: bytes) -> Request | None:
    """None for anything else, which has no number to answer to."""
    try:
        message = json.loads(data)
    except (ValueError, RecursionError):
        return None
    match message:
        case {"type": "request", "seq": int(seq), "command": str(command)}:
            arguments = message.get("arguments")
            return Request(seq, command, arguments if isinstance(arguments, dict) else {})
    return None

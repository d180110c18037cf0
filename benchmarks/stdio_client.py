"""The least client that can time the server, so that the figures are not those of a library."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class StdioClient:
    def __init__(self, capabilities: Message) -> None:
        command = Path(sys.executable).with_name("qasmap-lsp")
        self.process = subprocess.Popen([command], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._numbers = count()
        self._heard: list[tuple[float, Message]] = []
        self.request("initialize", processId=None, rootUri=None, capabilities=capabilities)
        self.notify("initialized")

    def close(self) -> None:
        self._send({"id": (number := next(self._numbers)), "method": "shutdown"})
        self._answer_to(number)
        self._send({"method": "exit"})
        self.process.communicate()

    def notify(self, method: str, **params: object) -> None:
        self._heard.clear()
        self._send({"method": method, "params": params})

    def request(self, method: str, **params: object) -> Any:
        self._send({"id": (number := next(self._numbers)), "method": method, "params": params})
        return self._answer_to(number)

    def heard(self, method: str, test: Callable[[Message], object]) -> float | None:
        """When a notification that passes `test` came, among those read since our last one."""
        times = (at for at, m in self._heard if m["method"] == method and test(m["params"]))
        return next(times, None)

    def wait_for(self, method: str, test: Callable[[Message], object]) -> float:
        while (at := self.heard(method, test)) is None:
            self._receive()
        return at

    def _answer_to(self, number: int) -> Any:
        while "method" in (message := self._receive()) or message["id"] != number:
            pass
        return message["result"]

    def _send(self, message: Message) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self) -> Message:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        while self.process.stdout.readline().strip():
            pass
        message: Message = json.loads(self.process.stdout.read(length))
        if "method" in message and "id" in message:
            self._send({"id": message["id"], "result": None})
        elif "method" in message:
            self._heard.append((time.perf_counter(), message))
        return message

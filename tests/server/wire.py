"""The server with no client library in between, for messages that one would not send."""

import json
import subprocess
import time
from contextlib import contextmanager

import psutil

from tests.server.editor import COMMAND, ON_A_LINE


class Wire:
    def __init__(self, process):
        self.process = process

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, body=None, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode() if body is None else body
        self.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def until(self, **wanted):
        """The next message with these values."""
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            while self.process.stdout.readline().strip():
                pass
            message = json.loads(self.process.stdout.read(length))
            if wanted.items() <= message.items():
                return message

    def ask(self, method, **more):
        self.send(id=method, method=method, **more)
        return self.until(id=method)

    def open(self, uri, text):
        item = {"uri": uri, "languageId": "qasm", "version": 1, "text": text}
        self.send(method="textDocument/didOpen", params={"textDocument": item})

    def diagnostics(self, uri):
        while (params := self.until(method="textDocument/publishDiagnostics")["params"])[
            "uri"
        ] != uri:
            pass
        return params["diagnostics"]

    def start(self, client=None):
        """Returns the worker, once it has mapped a file."""
        self.ask("initialize", params={"capabilities": {}, "processId": client})
        self.open("untitled:a", ON_A_LINE)
        assert "result" in self.ask("qasmap/mapped", params={"uri": "untitled:a"})
        return psutil.Process(self.process.pid).children()[0]


@contextmanager
def wired(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([COMMAND], cwd=folder, **pipes) as process:
        try:
            yield Wire(process)
        finally:
            process.kill()


def has_ended(process):
    for _ in range(300):
        # An orphan stays a zombie where nothing reaps it, as in some containers.
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.1)
    return False

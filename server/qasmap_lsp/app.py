"""Puts the server together and runs it."""

import asyncio
import logging
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

from pygls.exceptions import JsonRpcParseError
from pygls.io_ import StdoutWriter

from qasmap_lsp.collector import calm_the_collector
from qasmap_lsp.framing import Message, Unreadable, read_message
from qasmap_lsp.handlers import (
    actions,
    commands,
    devices,
    diagnostics,
    display,
    language,
    lifecycle,
    navigation,
    optimizing,
    requests,
    saving,
    simulating,
)
from qasmap_lsp.rpc import LostTextError
from qasmap_lsp.server import Server
from qasmap_lsp.worker.connection import Worker

_HANDLERS = (
    *(lifecycle, diagnostics, display, language, navigation, actions, optimizing),
    *(saving, commands, devices, simulating, requests),
)


def assembled(worker: Worker) -> Server:
    server = Server(worker)
    for module in _HANDLERS:
        module.register(server)
    return server


def serve(worker: Worker) -> None:
    server = assembled(worker)
    # Analysis runs in a thread, which must soon hand the interpreter back to a request.
    sys.setswitchinterval(0.001)
    calm_the_collector()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    asyncio.run(_listen(server))


async def _listen(server: Server) -> None:
    server.protocol.set_writer(StdoutWriter(sys.stdout.buffer))
    sys.stdout = sys.stderr
    loop, reader = asyncio.get_running_loop(), ThreadPoolExecutor(1)
    while message := await loop.run_in_executor(reader, read_message, sys.stdin.buffer):
        try:
            _take(server, message)
        except Exception:
            logging.getLogger(__name__).exception("a message could not be handled")
    await server.exit()


def _take(server: Server, message: Message | Unreadable) -> None:
    if isinstance(message, Message):
        try:
            server.protocol.receive(message.content)
        except LostTextError as error:
            server.lose(error.uri, "the editor sent a change that makes no sense")
    elif message.uri:
        server.lose(message.uri, message.cause)
    else:
        server.protocol.refuse(None, JsonRpcParseError(f"a message was dropped: {message.cause}"))

"""Puts the server together and runs it."""

import asyncio
import signal
import sys

from qasmap_lsp.collector import tune_garbage_collector
from qasmap_lsp.handlers import (
    actions,
    commands,
    devices,
    diagnostics,
    diagram,
    display,
    language,
    lifecycle,
    navigation,
    optimizing,
    requests,
    saving,
    simulating,
    state,
    unmapping,
)
from qasmap_lsp.server import Server
from qasmap_lsp.transport import listen
from qasmap_lsp.worker.connection import Worker

_HANDLERS = (
    *(lifecycle, diagnostics, display, language, navigation, actions, optimizing),
    *(saving, commands, devices, simulating, state, diagram, unmapping, requests),
)


def create_server(worker: Worker) -> Server:
    server = Server(worker)
    for module in _HANDLERS:
        module.register(server)
    return server


def serve(worker: Worker) -> None:
    server = create_server(worker)
    # Analysis runs in a thread, which must soon hand the interpreter back to a request.
    sys.setswitchinterval(0.001)
    tune_garbage_collector()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    asyncio.run(listen(server))

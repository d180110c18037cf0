"""Puts the server together and runs it."""

import asyncio
import signal
import sys

from qasmap_lsp.collector import calm_the_collector
from qasmap_lsp.handlers import (
    actions,
    commands,
    display,
    language,
    lifecycle,
    navigation,
    optimizing,
    requests,
    saving,
)
from qasmap_lsp.server import Server
from qasmap_lsp.worker.connection import Worker


def serve(worker: Worker) -> None:
    server = Server(worker)
    features = display, actions, optimizing, saving, commands, requests, language, navigation
    for module in (lifecycle, *features):
        module.register(server)
    # Analysis runs in a thread, which must soon hand the interpreter back to a request.
    sys.setswitchinterval(0.001)
    calm_the_collector()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    asyncio.run(server.serve())

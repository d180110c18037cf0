"""Puts the server together and runs it."""

import gc
import sys

from qasmap_lsp.handlers import (
    actions,
    commands,
    display,
    language,
    lifecycle,
    navigation,
    requests,
    saving,
)
from qasmap_lsp.server import Server


def serve() -> None:
    server = Server()
    for module in (lifecycle, display, actions, saving, commands, requests, language, navigation):
        module.register(server)
    # Analysis runs in a thread, which must soon hand the interpreter back to a request.
    sys.setswitchinterval(0.001)
    gc.freeze()
    server.start_io()

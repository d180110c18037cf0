"""The qasmap language server."""

import argparse
from importlib.metadata import version

from qasmap_lsp.worker.connection import Worker


def main() -> None:
    parser = argparse.ArgumentParser("qasmap-lsp", description="The OpenQASM language server.")
    parser.add_argument("--stdio", action="store_true", help="use standard input and output")
    parser.add_argument("--version", action="version", version=f"qasmap-lsp {version('qasmap')}")
    # The protocol lets a client add this. The same number comes in `initialize`.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)
    parser.parse_args()

    # The worker starts before the slow imports, so that the two processes load side by side.
    worker = Worker()
    from qasmap_lsp.app import serve

    serve(worker)

"""The qasmap language server."""

import argparse
from importlib.metadata import version


def main() -> None:
    parser = argparse.ArgumentParser("qasmap-lsp", description="The OpenQASM language server.")
    parser.add_argument("--stdio", action="store_true", help="use standard input and output")
    parser.add_argument("--version", action="version", version=f"qasmap-lsp {version('qasmap')}")
    # The protocol lets a client add this. The same number comes in `initialize`.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)
    parser.parse_args()

    # Imported late, because the worker shares this package and needs none of the protocol.
    from qasmap_lsp.app import serve

    serve()

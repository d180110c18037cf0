"""`qasmap-dap`: the Debug Adapter Protocol, over standard input and output."""

import argparse
import sys
from importlib.metadata import version


def main() -> None:
    parser = argparse.ArgumentParser("qasmap-dap", description="The OpenQASM debug adapter.")
    parser.add_argument("--version", action="version", version=f"qasmap-dap {version('qasmap')}")
    parser.parse_args()

    from qasmap_lsp.debugging.adapter import Adapter
    from qasmap_lsp.debugging.connection import Connection

    connection = Connection(sys.stdin.buffer, sys.stdout.buffer)
    sys.stdout = sys.stderr
    Adapter(connection).serve()

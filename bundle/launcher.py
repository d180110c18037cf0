"""Where each program of the bundle starts: it does what the wheel's script of its name does."""

import sys
from importlib import import_module
from multiprocessing import freeze_support
from pathlib import Path

SCRIPTS = {
    "qasmap": "qasmap.__main__",
    "qasmap-dap": "qasmap_lsp.debugging",
    "qasmap-lsp": "qasmap_lsp",
}

if __name__ == "__main__":
    freeze_support()
    module = SCRIPTS[Path(sys.executable).stem]
    # The server starts its workers with what it takes for Python.
    if sys.argv[1:4] == ["-P", "-m", "qasmap_lsp.worker"]:
        module = "qasmap_lsp.worker.__main__"
    import_module(module).main()

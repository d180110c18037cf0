"""What this copy of qasmap lacks, and how to get it."""

import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

SLOW = (
    "qasmap was installed without a C compiler, so it is slow; "
    "get one, and Python's headers, then install qasmap again"
)


def is_compiled() -> bool:
    return find_spec("qasmap._cython_runtime") is not None


def install_command(extra: str) -> str:
    """What adds the extra to this very environment, whichever tool made it."""
    if getattr(sys, "frozen", False):
        return f"pipx install '.[{extra}]' in a clone of qasmap, as this bundle takes no extras"
    # Slow to import, and `qasmap --help` comes through this module.
    from importlib.metadata import requires

    entries = (each.partition(";") for each in requires("qasmap") or ())
    packages = [package for package, _, marker in entries if f'"{extra}"' in marker]
    if Path(sys.prefix, "pipx_metadata.json").exists():
        words = ["pipx", "inject", Path(sys.prefix).name, *packages]
    elif find_spec("pip"):
        words = [sys.executable, "-m", "pip", "install", *packages]
    else:
        words = ["uv", "pip", "install", "--python", sys.executable, *packages]
    if sys.platform == "win32":
        return " ".join(f'"{word}"' if {*word} & {*" <>"} else word for word in words)
    return shlex.join(words)

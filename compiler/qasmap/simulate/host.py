"""What this computer has to offer."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_SHARE_OF_MEMORY = 0.75
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def available_memory() -> int:
    amounts = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            amounts.append(int(Path(path).read_bytes()))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            amounts.append(max(0, limit - process.memory_info().vms))
    return min(amounts)


def default_memory() -> int:
    return int(available_memory() * _SHARE_OF_MEMORY)


def default_scratch() -> Path:
    """The user's cache, since the folder for temporary files is often in memory."""
    if cache := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(cache, "qasmap")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "qasmap"


def nearest_folder(path: Path) -> Path:
    """The path if it is a folder, or else the nearest one above it that exists."""
    path = path.absolute()
    # Unlike `Path.is_dir`, this does not raise for a name that is too long or out of reach.
    return next(filter(os.path.isdir, (path, *path.parents)))


def free_space(path: Path) -> int:
    return shutil.disk_usage(nearest_folder(path)).free

"""A simulation's own folder in the scratch space, which outlives it unless it finishes.

    qasmap-JOB/lock
    qasmap-JOB/ANSWER.json
    qasmap-JOB/STAGE/         see `storage.py`

Each name is a digest of all that its contents depend on, so what is found there is right to use.
"""

import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from xxhash import xxh3_128

from qasmap.base.files import FileError
from qasmap.simulate.kernel import Kernel

FORMAT = 1


def digest(*parts: object) -> str:
    """A hash of numbers, texts and kernels, in any nesting of tuples and lists."""
    hasher, pending = xxh3_128(), [(FORMAT, *parts)]
    while pending:
        for part in pending.pop():
            if isinstance(part, Kernel):
                hasher.update(f"{part.targets}{part.selectors}".encode())
                hasher.update(np.ascontiguousarray(part.matrices).data)
            elif isinstance(part, tuple | list):
                hasher.update(f"[{len(part)}]".encode())
                pending.append(tuple(part))
            else:
                hasher.update(f"{part!r},".encode())
    return hasher.hexdigest()


def job_folder(scratch: Path, *identity: object) -> Path:
    return scratch.absolute() / f"qasmap-{digest(*identity)}"


def bytes_held(folder: Path, pattern: str = "*/*") -> int:
    """The size of a job's stages, or 0 if the folder cannot be read."""
    with suppress(OSError):
        return sum(path.stat().st_size for path in folder.glob(pattern))
    return 0


def bytes_held_by_all(scratch: Path) -> int:
    return bytes_held(scratch, "qasmap-*/*/*")


def remove_stages(folder: Path, keep: Iterable[Path] = ()) -> None:
    for stage in {path for path in folder.iterdir() if path.is_dir()}.difference(keep):
        shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def lock_folder(folder: Path, hopeless: tuple[type[Exception], ...]) -> Iterator[None]:
    """Make the folder and keep other runs out. It stays only if the run could be resumed."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        try:
            _lock(lock.fileno())
        except (BlockingIOError, PermissionError):
            raise FileError(folder, "the same simulation is running already") from None
        try:
            yield
        except hopeless:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        remove_stages(folder)
    shutil.rmtree(folder, ignore_errors=True)


def _lock(descriptor: int) -> None:
    """Lock the file. The system unlocks it when the process ends, in whatever way."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

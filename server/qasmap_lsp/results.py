"""Previews and exports, for a client that cannot open a text that is not a file."""

import asyncio
import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from qasmap.base.errors import printable
from qasmap.base.files import FileError, read_regular_file, write_atomically
from qasmap_lsp.client import Client


async def show_result(client: Client, folders: list[Path], name: str, text: str) -> None:
    """Writes a new file in the folder that the user picks, or else the first, and opens it."""
    folder: Path | None = folders[0]
    if client.has("window.show_message"):
        choices = {printable(str(each)): each for each in folders}
        folder = choices.get(await client.choice(f"Where should {name} go?", choices) or "")
    if folder:
        await client.show(await asyncio.to_thread(_write_new, folder / name, text))


def _write_new(wish: Path, text: str) -> Path:
    """Writes `text` and replaces nothing: a name that holds another text gets a number."""
    path, numbers = wish, count(2)
    while os.path.lexists(path):
        with suppress(FileError):
            if read_regular_file(path) == text:
                return path
        path = wish.with_stem(f"{wish.stem}_{next(numbers)}")
    write_atomically({path: text})
    return path

import io
import shlex
import sys
from typing import NamedTuple

import pytest

from qasmap.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def qasmap(tmp_path, monkeypatch, capfdbinary):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["qasmap", *shlex.split(arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as exit:
            main()
        return Ran(exit.value.code or 0, *(each.decode() for each in capfdbinary.readouterr()))

    return run

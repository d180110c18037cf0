"""Nothing is lost in writing, and nothing hangs in reading."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from qasmap.base import files
from qasmap.base.limits import MAX_FILE_BYTES
from tests.cli.samples import HEAD, TRIANGLE, contents, create

KILL_AT_EVERY_LINE = """
import itertools, os, signal, sys
from pathlib import Path
from qasmap.base.files import write_atomically

def kill_after(lines):
    counter = itertools.count()
    def trace(frame, event, _):
        if frame.f_globals["__name__"] == "qasmap.base.files":
            if next(counter) == lines:
                os.kill(os.getpid(), signal.SIGKILL)
            return trace
    sys.settrace(trace)

for lines in itertools.count():
    outputs = {Path(f"{lines}/{name}"): "new" * 5000 for name in ("replaced", "created")}
    Path(str(lines)).mkdir()
    Path(f"{lines}/replaced").write_text("old")
    if not os.fork():
        kill_after(lines)
        write_atomically(outputs)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


def test_a_kill_at_any_line_leaves_each_file_old_or_complete(tmp_path):
    subprocess.run([sys.executable, "-c", KILL_AT_EVERY_LINE], cwd=tmp_path, check=True)
    states = {(each["replaced"], each.get("created")) for each in map(contents, tmp_path.iterdir())}
    new = "new" * 5000
    assert states == {("old", None), (new, None), (new, new)}


@pytest.mark.parametrize(
    "arguments",
    [
        "map in.qasm -d line:3 -o old",
        "map in.qasm -d line:3 -o in.qasm",
        "map small.qasm -d line:3 -o old --html page.html",
        "optimize in.qasm -o old",
        "export in.qasm --to cirq -o old",
        "format in.qasm",
        "qubo in.qasm -d line:3 --reads 2 --heat-maps old",
        "devices show ibm_fez --svg old",
        "devices import ibm_fez -o old",
    ],
)
def test_running_out_of_room_changes_nothing(qasmap, monkeypatch, arguments):
    # Python would cache half a module.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    create(before := {"in.qasm": TRIANGLE + "h q;\nt q;\n" * 60, "small.qasm": HEAD, "old": "old"})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        ran = qasmap(arguments)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (ran.code, contents()) == (2, before)
    assert ran.err.endswith(": error: file too large\n")


@pytest.mark.parametrize(
    "arguments",
    [
        "map in.qasm -d chip.txt -o chip.txt",
        "map in.qasm -d line:3 --html link",
        "export in.qasm --to cirq -o link",
        "qubo in.qasm -d chip.txt --heat-maps chip.txt",
        "devices show chip.txt --svg chip.txt",
    ],
)
def test_no_input_is_replaced_by_something_of_another_kind(qasmap, arguments):
    create({"in.qasm": TRIANGLE, "chip.txt": "0-1\n1-2\n"})
    Path("link").symlink_to("in.qasm")
    before, ran = contents(), qasmap(arguments)
    assert (ran.code, "would overwrite" in ran.err, contents()) == (2, True, before)


def test_a_loop_of_links_is_an_error(qasmap):
    Path("loop").symlink_to("loop")
    ran = qasmap("map - -d line:3 -o loop", TRIANGLE.encode())
    assert (ran.code, ran.err) == (2, "loop: error: too many levels of symbolic links\n")


def test_a_descriptor_is_written_to_even_if_it_leads_to_a_file(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        files.write_atomically({Path(f"/dev/fd/{stream.fileno()}"): "later\n"})
    assert log.read_text() == "earlier\nlater\n"


def make_huge(path):
    path.touch()
    os.truncate(path, MAX_FILE_BYTES + 1)


ODD_FILES = [
    (os.mkfifo, "not a regular file"),
    (lambda path: path.symlink_to(os.devnull), "not a regular file"),
    (make_huge, "larger than"),
]


@pytest.mark.parametrize(("make", "cause"), ODD_FILES)
def test_an_odd_include_is_not_even_opened(qasmap, monkeypatch, make, cause):
    make(Path("odd"))
    monkeypatch.delattr(files, "_open_without_waiting")
    assert cause in qasmap("check -", b'include "odd";').out


@pytest.mark.parametrize(("make", "cause"), ODD_FILES)
def test_a_file_that_turns_odd_after_the_check_is_refused(tmp_path, monkeypatch, make, cause):
    def open_too_late(name, flags, opener=files._open_without_waiting):
        path.unlink()
        make(path)
        return opener(name, flags)

    (path := tmp_path / "odd").write_text("gate g a {}")
    monkeypatch.setattr(files, "_open_without_waiting", open_too_late)
    with pytest.raises(files.FileError, match=cause):
        files.read_regular_file(path)

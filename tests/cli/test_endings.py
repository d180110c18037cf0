"""Signals and broken streams, which only a real process has."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.cli.samples import HEAD, TRIANGLE, contents, create

COMMAND = [sys.executable, "-P", "-m", "qasmap"]


@pytest.fixture(autouse=True)
def triangle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    create({"a.qasm": TRIANGLE})


def run(arguments, **streams):
    return subprocess.run([*COMMAND, *arguments.split()], **{"stderr": subprocess.PIPE} | streams)


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize("arguments", ["map a.qasm -d line:3", "devices", "--version"])
def test_a_closed_pipe_ends_the_command_quietly(closed_pipe, arguments):
    ran = run(arguments, stdout=closed_pipe)
    assert (ran.returncode, ran.stderr) == (141, b"")


def test_the_work_goes_on_if_nobody_reads_the_messages(closed_pipe):
    assert run("map a.qasm -d line:3 -o b.qasm", stderr=closed_pipe).returncode == 0
    assert "swap" in Path("b.qasm").read_text()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_no_room_for_standard_output():
    with Path("/dev/full").open("w") as full:
        ran = run("devices", stdout=full)
    assert (ran.returncode, ran.stderr) == (2, b"standard output: error: no space left on device\n")


def test_no_streams_at_all():
    shell = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *COMMAND, "check", "-"]
    assert subprocess.run(shell).returncode == 0


def test_workers_run_no_code_from_the_folder():
    create({"b.qasm": TRIANGLE, "multiprocessing.py": "open('ran', 'w')"})
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    assert (run("check . --threads 1", env=environment).returncode, Path("ran").exists()) == (0, 0)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_command(ending):
    create({"b.qasm": HEAD + "".join(f"rz({n} + pi) q[0];\n" for n in range(200_000))})
    arguments = [*COMMAND, "map", ".", "-d", "line:3", "-o", "out", "--threads", "2"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, process_group=0) as command:
        assert b"a.qasm: mapped" in command.stderr.readline()
        assert psutil.Process(command.pid).children()
        # A terminal signals the whole group.
        (os.killpg if ending is signal.SIGINT else os.kill)(command.pid, ending)
        # The pipe ends only once every process that shares it has.
        assert (command.stderr.read(), command.wait()) == (b"", -ending)
    assert contents("out").keys() == {"a.qasm"}

"""A simulation on disk that is stopped, starved or damaged still ends with the same result."""

import errno
import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

from examples.sycamore import sycamore
from qasmap import InputError, simulate_circuit
from qasmap.simulate import storage
from qasmap.simulate.storage import Slices

TEXT = sycamore(11, 12)
BRANCHING = TEXT + "creg c[1]; creg d[11]; measure q[3] -> c[0]; if (c == 1) h q; measure q -> d;"
SLICES = 8
ASKED = {"shots": 200, "top": 3, "amplitudes": ["01100110011"], "memory": "4KiB"}

# Sends itself a signal as it is about to finish its nth slice.
DOOMED = """
import itertools, os, sys
from qasmap.cli import main
from qasmap.simulate import storage

signal, nth = int(sys.argv.pop()), int(sys.argv.pop())
write, numbers = storage.write_sealed, itertools.count(1)
def doomed(*arguments):
    if next(numbers) == nth:
        os.kill(os.getpid(), signal)
    write(*arguments)
storage.write_sealed = doomed
main()
"""


def answers(text=TEXT, **more):
    result = simulate_circuit(text, **ASKED, **more)
    return result.counts, result.probabilities, result.amplitudes


@pytest.fixture
def written(monkeypatch):
    """The slices that have been finished. Set `room` to fill the disk after that many."""

    class Written(list):
        room = None

    slices, write, lock = Written(), storage.write_sealed, threading.Lock()

    def counting(path, *rest):
        with lock:
            if slices.room is not None and len(slices) >= slices.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            write(path, *rest)
            slices.append(path)

    monkeypatch.setattr(storage, "write_sealed", counting)
    return slices


def interrupt(written, after, text=TEXT):
    written.clear()
    written.room = after
    with pytest.raises(InputError, match="no space left on device; make room"):
        answers(text)
    written.room = None


@pytest.mark.parametrize("text", [TEXT, BRANCHING], ids=["straight", "branching"])
@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.75, 0.97])
def test_after_a_full_disk_no_finished_slice_is_made_again(text, share, written, scratch):
    expected, total = answers(text), len(written)
    assert total >= 3 * SLICES
    interrupt(written, int(total * share), text)
    assert answers(text) == expected
    assert len(written) == total
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_after_a_signal(number, written, scratch):
    expected, total = answers(), len(written)
    options = ["--shots=200", "--top=3", "--amplitudes=01100110011", "--memory=4KiB", "--json"]
    command = ["simulate", "-", *options, f"--scratch={scratch}", str(SLICES + 4), str(int(number))]
    stopped = subprocess.run(
        [sys.executable, "-c", DOOMED, *command], input=TEXT, capture_output=True, text=True
    )
    assert (stopped.returncode, stopped.stdout) == (-number, ""), stopped.stderr
    assert "Traceback" not in stopped.stderr
    written.clear()
    assert json.dumps(answers(), default=str) == json.dumps(expected, default=str)
    assert 0 < len(written) < total - SLICES


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


HARMS = {
    "a bit": ("piece", flip),
    "its end": ("piece", lambda path: path.write_bytes(path.read_bytes()[:-8])),
    "all of it": ("piece", lambda path: path.unlink()),
    "another piece": ("piece", lambda path: path.write_bytes(path.with_stem("1").read_bytes())),
    "its record": ("record", flip),
    "another record": ("record", lambda path: path.write_bytes(path.with_stem("1").read_bytes())),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_slice_is_never_used(harm, written, scratch):
    expected, total = answers(), len(written)
    interrupt(written, SLICES)
    suffix, damage = HARMS[harm]
    damage(written[0].with_name(f"0.{suffix}"))
    written.clear()
    assert answers() == expected
    assert len(written) >= total


def test_damage_to_the_last_stage_is_found_as_it_is_read(monkeypatch, written):
    expected, page, harmed = (
        simulate_circuit(TEXT, state=True, memory="4KiB").state,
        Slices.page,
        [],
    )

    def read(slices, number):
        if number == 5 and not harmed:
            harmed.extend(map(flip, slices.folder.glob("*.piece")))
        return page(slices, number)

    monkeypatch.setattr(Slices, "page", read)
    total = len(written)
    assert np.array_equal(simulate_circuit(TEXT, state=True, memory="4KiB").state, expected)
    assert len(written) == 3 * total


def test_a_disk_that_keeps_damaging_slices_is_given_up(monkeypatch):
    write = Slices.write

    def badly(slices, number, *rest):
        write(slices, number, *rest)
        if number == 0:
            flip(slices.folder / "0.piece")

    monkeypatch.setattr(Slices, "write", badly)
    with pytest.raises(InputError, match=r"0\.piece: error: this too is damaged"):
        answers()


def test_slices_of_another_budget_are_cleared_and_not_used(written, scratch):
    interrupt(written, SLICES + 3)
    result = simulate_circuit(TEXT, state=True, memory="2KiB")
    assert result.state == pytest.approx(simulate_circuit(TEXT, state=True).state, abs=1e-6)
    assert list(scratch.iterdir()) == []


def test_the_disk_holds_one_state_and_the_slices_under_way(scratch):
    sizes = []

    def look(_):
        pieces = {path.relative_to(scratch) for path in scratch.glob("*/*/*.piece")}
        sizes.append(len(pieces))

    answers(progress=look)
    assert 4 * SLICES <= max(sizes) < 2 * 4 * SLICES


def test_two_runs_of_one_simulation_keep_apart():
    def meddle(_):
        with pytest.raises(InputError, match="running already"):
            answers()

    assert answers(progress=meddle) == answers()

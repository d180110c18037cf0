"""Plans, machines, and requests that cannot fit."""

import errno
import re

import pytest

from examples.sycamore import sycamore
from qasmap import InputError, plan_simulation, simulate_circuit
from qasmap.simulate.sizes import parse_size
from qasmap.simulate.storage import Slices
from tests.simulate.circuits import HEAD

DAY, PEBIBYTE = 86_400, 2**50
MACHINE = """format = 1
memory = "2GiB"
disk = "1TB"
read_rate = "2GiB/s"
write_rate = "1GiB"
sweep_rate = "20GB"
gigaflops = 150
"""


@pytest.mark.parametrize(
    "qubits, cycles, days, transfers, deferred",
    [(53, 20, 2.55, 5, 7), (54, 20, 5.80, 5, 8), (53, 10, 0.67, 1, 7), (54, 14, 3.92, 3, 8)],
)
def test_the_papers_estimates_follow_from_its_schedule(qubits, cycles, days, transfers, deferred):
    plan = plan_simulation(sycamore(qubits, cycles), "summit")
    ours, papers = plan.schedules
    assert plan.state_bytes == 64 * PEBIBYTE << qubits - 53
    assert (papers.disk_transfers, papers.deferred_gates) == (transfers, deferred)
    assert papers.seconds == pytest.approx(days * DAY, rel=0.03)
    assert sum(each.gates for each in ours.stages) == sum(each.gates for each in papers.stages)
    assert ours.seconds <= papers.seconds


def test_another_circuit_has_only_our_schedule():
    assert len(plan_simulation(sycamore(53, 8) + "cx q[0], q[52];", "summit").schedules) == 1


def test_a_run_writes_what_its_plan_says(monkeypatch, scratch):
    text, written, write = sycamore(14, 14), [], Slices.write
    monkeypatch.setattr(Slices, "write", lambda *given: written.append(write(*given)))
    plan = plan_simulation(text, memory="32KiB")
    assert (plan.local_qubits, written, scratch.exists()) == (11, [], False)
    simulate_circuit(text, memory="32KiB")
    (schedule,) = plan.schedules
    assert sum(each.bytes_written for each in schedule.stages) == len(written) * 8 << 11
    assert schedule.disk_transfers == 2 * len(schedule.stages) - 1


@pytest.mark.parametrize("saved", [str, lambda text: "\ufeff" + text.replace("\n", "\r\n")])
def test_a_described_machine(saved, tmp_path):
    (path := tmp_path / "mine.toml").write_bytes(saved(MACHINE).encode())
    plan = plan_simulation(sycamore(30, 12), path)
    first, second, *_ = plan.schedules[0].stages
    assert (plan.local_qubits, plan.disk_available) == (27, 10**12)
    assert (first.disk_seconds, second.disk_seconds) == (8, 12)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"2GiB"', '"lots"', ":2:1: error: memory: expected a size"),
        ("150", "-1", ":7:1: error: gigaflops: expected a positive number"),
        ("150", "nan", ":7:1: error: gigaflops: expected a positive number"),
        ("disk", "disc", ":3:1: error: unknown key"),
        ("gigaflops = 150", "", ": error: 'gigaflops' is missing"),
        ("format = 1", "format = 2", ":1:1: error: this qasmap reads only format 1"),
        ("= 150", "150", ":7:11: error: expected '='"),
    ],
)
def test_a_bad_description(old, new, message, tmp_path):
    (path := tmp_path / "mine.toml").write_text(MACHINE.replace(old, new))
    with pytest.raises(InputError, match=re.escape(f"mine.toml{message}")):
        plan_simulation(HEAD, path)


def test_sizes():
    sizes = {"2GiB": 2**31, "2g": 2**31, "1.5 kB": 1500, "512": 512, "64b": 64, ".5MIB": 2**19}
    assert {text: parse_size(text) for text in sizes} == sizes


@pytest.mark.parametrize(
    "qubits, options, message",
    [
        (50, {"memory": "2GiB"}, r"50 entangled qubits needs 8 PiB of disk.* has .* available"),
        (26, {"memory": "1KiB"}, r"needs 512 MiB of disk and 64 KiB of memory; 1 KiB is available"),
        (
            45,
            {"memory": "1PiB"},
            r"would take 512 TiB of the memory offered, but only .* available",
        ),
        (48, {"state": True}, r"whole state of 48 qubits needs 2 PiB of memory; .* is available"),
        (200, {}, r"200 entangled qubits needs 2\^203 bytes"),
    ],
)
def test_what_cannot_fit_is_refused_before_any_work(qubits, options, message, scratch):
    chain = "".join(f"cx q[{n}], q[{n + 1}];" for n in range(qubits - 1))
    with pytest.raises(InputError, match=f":3:1: error: .*{message}"):
        simulate_circuit(f"{HEAD}qreg q[{qubits}];\nry(1) q[0]; {chain}", **options)
    assert not scratch.exists()


def test_free_space_is_checked_first(monkeypatch, scratch):
    monkeypatch.setattr("qasmap.simulate.driver.free_space", lambda _: 2**20)
    with pytest.raises(InputError, match=r"needs 2\.125 MiB of disk.* has 1 MiB available"):
        simulate_circuit(sycamore(18, 8), memory="128KiB")
    assert not scratch.exists()


def test_a_state_file_leaves_room_for_the_slices_on_its_disk(monkeypatch, scratch, tmp_path):
    monkeypatch.setattr("qasmap.driver.simulation.statefile.free_space", lambda _: 12 * 2**10)
    asked = {"state": tmp_path / "state.npy", "memory": "2KiB"}
    with pytest.raises(InputError, match=r"needs 8 KiB for .*; 4 KiB is available"):
        simulate_circuit(sycamore(10, 8), **asked)
    (stage := scratch / "qasmap-interrupted/stage").mkdir(parents=True)
    (stage / "0.piece").write_bytes(bytes(4 * 2**10))
    assert simulate_circuit(sycamore(10, 8), **asked).norm == pytest.approx(1)


@pytest.mark.parametrize("has_state_file", [False, True])
def test_a_scratch_folder_that_cannot_be_reached(has_state_file, tmp_path):
    asked = {"memory": "2KiB", "state": has_state_file and tmp_path / "state.npy"}
    with pytest.raises(InputError, match="xxx: error: file name too long"):
        simulate_circuit(sycamore(10, 8), scratch=tmp_path / ("x" * 300), **asked)


def test_a_scratch_folder_that_cannot_be_timed(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("qasmap.simulate.probe.free_space", lambda _: 2**40)
    monkeypatch.setattr("qasmap.simulate.probe.TemporaryDirectory", refuse)
    with pytest.raises(InputError, match="scratch: error: permission denied"):
        plan_simulation(sycamore(10, 8), memory="2KiB")

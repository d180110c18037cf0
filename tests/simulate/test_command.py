import json

import numpy as np
import pytest

from examples.sycamore import sycamore
from qasmap import InputError, simulate_circuit
from qasmap.driver.simulation import text_histogram
from tests.cli.conftest import qasmap  # noqa: F401
from tests.simulate.circuits import HEAD, HEAD3

BELL = f"{HEAD}qreg q[3]; h q[0]; cx q[0], q[1]; s q[1];".encode()
ROOT = 0.5**0.5


@pytest.fixture
def simulate(request):
    command = request.getfixturevalue("qasmap")
    return lambda options, text=BELL: command(f"simulate - {options}", text)


def test_json_has_the_parts_asked_for(simulate):
    assert json.loads(simulate("--json").out).keys() == {"counts"}
    printed = json.loads(simulate("--json --shots 50 --amplitudes 011,100 --top 5").out)
    assert (printed["counts"].keys(), sum(printed["counts"].values())) == ({"000", "011"}, 50)
    assert printed["amplitudes"] == {"011": pytest.approx([0, ROOT]), "100": [0, 0]}
    assert printed["probabilities"] == pytest.approx({"000": 0.5, "011": 0.5})


def test_text(simulate):
    text = f"{HEAD3}input float a; qubit q; bit[2] c; ry(a) q; c[1] = measure q;".encode()
    code, out, err = simulate("--top 2 --amplitudes 1 -p a=pi/3 --precision single", text)
    bars = f"00  0.75         {'█' * 40}\n10  0.25         {'█' * 13}▍\n"
    assert (code, out) == (0, f"{bars}\n1   0.5 +0i\n")
    assert err.endswith("simulated in single precision; outcomes read c[1:0]\n")


def test_a_histogram_counts_what_it_leaves_out():
    lines = text_histogram({"00": 1500, "01": 499, "11": 1}, most=2).splitlines()
    assert [line.rstrip("█▎ ") for line in lines] == [
        "00  1,500   75.0%",
        "01    499   24.9%",
        "and 1 more outcome",
    ]


def test_the_state_is_a_numpy_file(simulate, tmp_path):
    assert simulate("--state out.npy")[:2] == (0, "")
    assert np.load("out.npy") == pytest.approx([ROOT, 0, 0, ROOT * 1j, 0, 0, 0, 0])
    assert [path.name for path in tmp_path.iterdir()] == ["out.npy"]


def test_a_plan_gives_both_schedules(simulate):
    out = simulate("--plan --machine summit", sycamore(53, 20).encode()).out
    assert "state:  64 PiB on disk, in 256 slices of 45 qubits" in out
    assert "Schedule of qasmap: " in out
    assert (
        "Pednault et al.: 3 stages, 7 gates deferred, 5 disk transfers (320 PiB), 2.55 days" in out
    )
    planned = json.loads(simulate("--plan --json").out)
    assert (planned["qubits"], planned["disk_bytes"], planned["memory_bytes"]) == (2, 0, 64)


@pytest.mark.parametrize(
    "options, message",
    [
        ("--amplitudes 01", "has 3 digits, each 0 or 1, with qubit 0 rightmost, unlike '01'"),
        ("--amplitudes 0x1", "unlike '0x1'"),
        ("--shots 0", "shots must be a whole number from 1 to 10,000,000"),
        ("--seed -1", "seed must be a whole number"),
        ("--seed 2147483648", "seed must be a whole number"),
        ("--memory lots", "expected a size such as 2GiB"),
        ("--memory 1", "2 entangled qubits needs 32 bytes of memory; 1 byte is available"),
        ("-p a", "NAME=VALUE"),
        ("-p a=1", "no input 'a'; it has none"),
        ("--machine summit", "add --plan"),
        ("--plan --machine nowhere.toml", "nowhere.toml: error: no such file"),
        ("--state nowhere/out.npy", "out.npy: error: no such file"),
        ("--state .", "this is a folder"),
    ],
)
def test_bad_requests(simulate, options, message):
    code, out, err = simulate(options)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "options", [{"shots": True}, {"top": 1.5}, {"seed": None}, {"threads": 0}], ids=str
)
def test_bad_numbers_in_python(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be a whole number"):
        simulate_circuit(BELL.decode(), **options)


def test_an_outcome_can_be_too_wide_to_report(simulate):
    code, _, err = simulate("", f"{HEAD}qreg q[30000];".encode())
    assert code == 2
    assert "the most is 20,000 bits each" in err

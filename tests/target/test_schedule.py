import math

import pytest

import qasmap
from qasmap_devices import Device, DeviceGate, Timing

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nbit[3] c;\n'
NS = 1e-9
LINE = Device(
    "timed",
    3,
    ((0, 1), (1, 2)),
    basis=("cz", "rz", "sx", "x"),
    edge_errors=(0.01, 0.01),
    gates=(
        DeviceGate("cz", 2, durations=(100 * NS, 200 * NS)),
        DeviceGate("sx", durations=(10 * NS,) * 3),
        DeviceGate("x", durations=(10 * NS, None, 10 * NS)),
        DeviceGate("rz", durations=(0,) * 3),
        DeviceGate("measure", durations=(1000 * NS,) * 3),
    ),
    t1=(1e-4, 1e-4, 1e-4),
    t2=(1e-5, 2e-5, None),
    timing=Timing(2 * NS),
)


@pytest.mark.parametrize(
    ("program", "duration", "idle_time"),
    [
        ("", 0, 0),
        ("x $1; rz(1) $1; ry(1) $1;", 30, 0),
        ("sx $2; cz $0, $1; cz $1, $2;", 300, 0),
        ("cz $0, $1; cz $1, $2; cz $0, $1;", 400, 200),
        ("sx $2; barrier $0, $1, $2; cz $0, $1; cz $1, $2;", 310, 100),
        ("rz(1) $2; barrier $0, $1, $2; cz $0, $1; cz $1, $2;", 300, 0),
        ("swap $0, $1;", 330, 0),
        ("x $0; delay[50dt] $0; delay[30ns] $0; x $0;", 150, 130),
        ("x $2; barrier $0, $2; c[0] = measure $0; if (c[0]) x $2;", 1020, 1000),
        ("x $2; for int i in [1:5] { cz $0, $1; } x $2;", 520, 500),
    ],
)
def test_duration_and_idle_time(program, duration, idle_time):
    result = qasmap.map_circuit(HEAD + program, LINE)
    assert (result.duration, result.idle_time) == pytest.approx((duration * NS, idle_time * NS))


@pytest.mark.parametrize(("qubit", "t2"), [(0, 1e-5), (2, 1.5e-5)])
def test_idling_costs_success_by_t1_and_t2(qubit, t2):
    result = qasmap.map_circuit(f"{HEAD}x ${qubit}; delay[1us] ${qubit}; x ${qubit};", LINE)
    assert result.estimated_success == pytest.approx(math.exp(-1e-6 / 6e-4 - 1e-6 / (3 * t2)))


def test_a_fractional_gate_has_the_duration_of_the_basis_gates_that_it_takes():
    text = HEAD + "gate rzz(t) a, b { cx a, b; rz(t) b; cx a, b; }\nh $0;\nrzz(0.3) $0, $1;"
    assert qasmap.map_circuit(text, "ibm_fez").duration == pytest.approx((24 + 2 * 108) * NS)


def test_a_device_without_durations_has_only_a_depth():
    result = qasmap.map_circuit(HEAD + "h $0; cx $0, $1; h $1; swap $1, $2;", "line:3")
    assert (result.two_qubit_depth, result.duration, result.idle_time) == (4, None, None)

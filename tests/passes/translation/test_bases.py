"""Vendors' bases: the fewest entanglers, each chip's limits, and Clifford+T."""

import math
import random
import re
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RGate, RXXGate, RZZGate, XXPlusYYGate, iSwapGate
from qiskit.quantum_info import Operator

from qasmap import InputError, check_circuit, map_circuit, verify_circuit
from qasmap_devices import DeviceGate, load_device
from tests.driver.test_dynamic import HEAD
from tests.passes.translation.circuits import assert_same_operator, program, random_statements, read
from tests.passes.translation.test_properties import random_device

QUARTER = math.pi / 2
FRACTIONAL = "cz,rzz,rx,rz,sx,x"
CLIFFORD_T = "h,s,sdg,t,tdg,cx"
BRAKET = "OPENQASM 3.0;\n// dialect: braket\n"


def chip(basis, *gates):
    return replace(load_device("line:4"), name="chip", basis=basis.split(","), gates=gates)


def statements(text, device, basis):
    lines = map_circuit(text, device, basis=basis).qasm.splitlines()
    return [line.strip() for line in lines if re.search(r"\$|^}|^if", line) and "//" not in line]


@pytest.mark.parametrize(
    ("body", "counts"),
    [
        ("cx $0, $1;", (1, 1, 2, 2)),
        ("cp(0.3) $0, $1;", (2, 1, 2, 2)),
        ("cx $0, $1; cx $1, $0;", (2, 2, 1, 2)),
        ("cx $0, $1; swap $0, $1;", (2, 2, 1, 2)),
        ("swap $0, $1;", (3, 3, 3, 3)),
        ("cx $1, $0; cry(pi/2) $0, $1; cx $1, $0;", (2, 2, 2, 1)),
        ("bit b = measure $0; if (b) crz(2.5) $1, $0;", (2, 1, 2, 2)),
    ],
)
def test_a_pair_takes_the_fewest_entanglers(body, counts):
    bases = "prx,cz", "gpi,gpi2,ms", "iswap,rx,rz", "phased_xz,sqrt_iswap"
    results = (map_circuit(HEAD + body, "line:2", basis=basis) for basis in bases)
    assert tuple(result.two_qubit_gates for result in results) == counts


def test_ladders_take_one_iswap_for_each_cx():
    rungs = [f"cx q[{qubit}], q[{qubit + 1}];" for qubit in range(4)]
    text = program(5, [*rungs, "rz(0.3) q[4];", *reversed(rungs)])
    assert map_circuit(text, "line:5", basis="iswap,rx,rz").two_qubit_gates == 8


def test_nested_and_crossing_ladders_keep_the_operator():
    for seed in range(25):
        rng, lines = random.Random(seed), list[str]()
        for _ in range(rng.randint(3, 14)):
            a, b = rng.sample(range(5), 2)
            other = f"{rng.choice(['h', 'x', 't', 't', 'rx(0.3)'])} q[{rng.randrange(5)}];"
            for line in f"cx q[{a}], q[{b}];", f"cx q[{a}], q[{b}];", other:
                lines.insert(rng.choice([0, len(lines), rng.randint(0, len(lines))]), line)
        text = program(5, lines)
        assert_same_operator(text, map_circuit(text, "all-to-all:5", basis="iswap,rx,rz"))


@pytest.mark.parametrize(
    ("call", "gate"),
    [
        ("prx(0.3, 0.2) q[0]", RGate(0.3, 0.2)),
        ("u1q(0.3, 0.2) q[0]", RGate(0.3, 0.2)),
        ("gpi(0.2) q[0]", RGate(math.pi, 0.2)),
        ("gpi2(0.2) q[0]", RGate(QUARTER, 0.2)),
        ("xx(0.3) q[0], q[1]", RXXGate(0.3)),
        ("zz(0.3) q[0], q[1]", RZZGate(0.3)),
        ("ms(0, 0, 0.3) q[0], q[1]", RXXGate(0.3)),
        ("iswap q[0], q[1]", iSwapGate()),
        ("sqrt_iswap q[0], q[1]", XXPlusYYGate(-QUARTER)),
    ],
)
def test_a_definition_is_the_vendors_gate(call, gate):
    name = re.match(r"\w+", call)[0]
    basis = f"{name},u3" if gate.num_qubits == 2 else f"cz,{name}" + ",gpi,gpi2" * ("gpi" in name)
    text = program(2, ["u3(1, 2, 3) q[0];", "cx q[0], q[1];"])
    definitions = re.findall(
        "^gate .*", map_circuit(text, "line:2", basis=basis).qasm, re.MULTILINE
    )
    expected = QuantumCircuit(2)
    expected.append(gate, range(gate.num_qubits))
    assert Operator(read(program(2, [*definitions, f"{call};"]))).equiv(expected)


@pytest.mark.parametrize(
    ("basis", "call"),
    [
        ("prx,cz", "prx(0.3, -0.2) $0;"),
        ("prx,cz", "prx(w, 2*w) $0;"),
        ("prx,xx", "xx(-0.3) $0, $1;"),
        ("prx,xx", "xx(w) $0, $1;"),
        ("gpi,gpi2,zz", "gpi(0.5) $0;"),
        ("gpi,gpi2,zz", "gpi2(0.5) $0;"),
        ("gpi,gpi2,zz", "zz(0.3) $0, $1;"),
        ("gpi,gpi2,ms", "ms(0, 0, 0.3) $0, $1;"),
        ("iswap,rx,rz", "iswap $0, $1;"),
        ("cz,rx,ry,rz", "rx(-0.4) $0;"),
        ("cz,rx,ry,rz", "ry(-0.4) $0;"),
        ("cz,rx,rz,h", "h $0;"),
    ],
)
def test_a_native_gate_stays_one_gate(basis, call):
    first, *rest = statements(f"{BRAKET}input float w;\n{call}\nv $2;\n", "line:3", basis)
    values = [[round(float(x), 12) for x in re.findall(r"-?\d*\.\d+", c)] for c in (first, call)]
    assert (first.split()[0][:3], values[0]) == (call.split()[0][:3], values[1])
    assert all(line.endswith("$2;") for line in rest)


def test_angles_and_couplers_keep_to_the_chips_limits():
    rx = DeviceGate("rx", angles=(-math.pi, -QUARTER, QUARTER, math.pi))
    rzz = DeviceGate("rzz", 2, errors=(0.01, 1, 1), angle_range=(0, QUARTER))
    cz, iswap = DeviceGate("cz", 2, errors=(0.01, 0.01, 1)), DeviceGate("iswap", 2)
    device = chip("cz,iswap,rzz,rx,rz", rx, rzz, cz, iswap)
    used = set()
    for seed in range(15):
        rng = random.Random(seed)
        text = program(4, random_statements(rng, 4, 15))
        result = map_circuit(text, device, basis="native", effort="fast")
        assert_same_operator(text, result)
        circuit = read(result.qasm)
        for item in circuit.data:
            qubits = sorted(circuit.find_bit(qubit).index for qubit in item.qubits)
            used.add((item.name, qubits[0] if len(qubits) == 2 else None))
            if item.name == "rx":
                assert abs(item.params[0]) in (QUARTER, math.pi), seed
            if item.name == "rzz":
                assert 0 < item.params[0] <= QUARTER, seed
    assert used == {
        *(("rx", None), ("rz", None), ("cz", 0), ("cz", 1)),
        *(("rzz", 0), ("iswap", 2)),
    }


def test_routing_avoids_a_coupler_without_an_entangler():
    cz = DeviceGate("cz", 2, errors=(1, 0.01, 0.01, 0.01))
    device = replace(load_device("ring:4"), name="chip", gates=(cz,))
    text = program(4, [f"cx q[{a}], q[{b}];" for a in range(4) for b in range(a)])
    result = map_circuit(text, device, basis="cz,rz,sx")
    assert check_circuit(result.qasm, replace(device, basis=["cz", "rz", "sx"]), native=True) == []


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("rzz(-0.5) $0, $1;", "'rzz' takes only angles from 0 to pi/2"),
        ("input float w; rzz(w) $0, $1;", "'rzz' takes only angles from 0 to pi/2"),
        ("rzz(0.5) $1, $2;", "this coupler of chip does not run 'rzz'"),
    ],
)
def test_a_call_past_a_limit_is_flagged_and_mapping_mends_it(body, message):
    device = chip(FRACTIONAL, DeviceGate("rzz", 2, (0.01, 1, 0.01), angle_range=(0, QUARTER)))
    text = HEAD + "gate rzz(t) a, b { cx a, b; rz(t) b; cx a, b; }\n" + body
    (problem,) = check_circuit(text, device, native=True)
    assert (problem.line, problem.code, message in problem.message) == (4, "not-native", True)
    assert check_circuit(map_circuit(text, device, basis="native").qasm, device, native=True) == []


def test_a_native_prx_counts_as_one_pulse():
    device = replace(chip("prx,cz"), edge_errors=[0.02] * 3, qubit_errors=[0.01] * 4)
    result = map_circuit(HEAD + "ry(0.3) $0;", device, basis="native")
    assert result.estimated_success == pytest.approx(0.99)


def test_a_file_for_quantinuum_gets_its_own_names():
    text = 'OPENQASM 2.0; include "hqslib1.inc"; qreg q[3];\ncx q[0], q[1]; crz(0.3) q[1], q[2];'
    mapped = map_circuit(text, "all-to-all:3", basis="U1q,Rz,RZZ,ZZ").qasm
    assert set(re.findall(r"^\w+", mapped, re.MULTILINE)) == {
        "OPENQASM",
        "include",
        "U1q",
        "ZZ",
        "RZZ",
        "rz",
    }


@pytest.mark.parametrize("basis", ["cz,rz,sx,x", "gpi,gpi2,ms", "iswap,rx,rz", "phased_xz,cz"])
@pytest.mark.parametrize("call", ["cx $1, $2;", "swap $1, $2;", "crx(w) $1, $2;"])
def test_a_conditioned_gate_is_one_block(basis, call):
    text = f"{HEAD}input float w;\nbit b;\nb = measure $0;\nif (b) {call}\n"
    _, opener, *gates, close = statements(text, "line:3", basis)
    assert (opener, close) == ("if (b) {", "}")
    assert not any("if" in line for line in gates)


@pytest.mark.parametrize("basis", ["cz,rz,sx,x", "gpi,gpi2,zz", CLIFFORD_T])
def test_an_annotation_keeps_a_gate_to_stand_on(basis):
    assert "@note\n" in map_circuit(HEAD + "@note\nid $0;\n", "line:2", basis=basis).qasm


@pytest.mark.parametrize(
    ("basis", "call"), [("cz,rz,sx", "cp(g) $0, $1;"), ("gpi,gpi2,zz", "p(g) $0;")]
)
def test_a_sized_angle_is_halved_as_a_real_number(basis, call):
    lines = statements(f"{HEAD}input angle[3] g;\n{call}\n", "line:2", basis)
    assert {half for line in lines for half in re.findall(r"(?:float\()?g\)?/2", line)} == {
        "float(g)/2"
    }


@pytest.mark.parametrize("basis", [CLIFFORD_T, "h,t,cz", "h,t,tdg,s,x,z,sx,ecr"])
def test_clifford_t_keeps_the_operator(basis):
    exact = [
        (name, 1) for name in ("h", "t", "tdg", "s", "y", "sx", "rx(pi/4)", "u3(pi/4,pi,-pi/4)")
    ]
    exact += [(name, 2) for name in ("cx", "cx", "cz", "ch", "swap", "cp(pi/2)")] + [("ccx", 3)]
    for seed in range(12):
        rng = random.Random(seed)
        calls = rng.choices(exact, k=rng.randint(1, 25))
        text = program(
            3, [f"{g} {','.join(f'q[{q}]' for q in rng.sample(range(3), n))};" for g, n in calls]
        )
        result = map_circuit(text, random_device(rng, 3), basis=basis, effort="fast")
        assert set(read(result.qasm).count_ops()) <= set(basis.split(",")), seed
        assert_same_operator(text, result)
        assert verify_circuit(text, result.qasm)


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ("rz(-pi/4) $0;", ["tdg"]),
        ("t $0; y $0; t $0; y $0;", []),
        ("t $0; h $0; rx(pi/4) $0;", ["s", "h"]),
        ("cx $0, $1; swap $1, $0;", ["cx", "cx"]),
    ],
)
def test_clifford_t_is_short(body, names):
    assert [line.split()[0] for line in statements(HEAD + body, "line:2", CLIFFORD_T)] == names


@pytest.mark.parametrize(
    "call", ["rz(0.3) $0;", "cp(pi/4) $0, $1;", "rx(w) $1;", "rz(0.7853982) $0;"]
)
def test_clifford_t_refuses_another_angle_at_its_line(call):
    with pytest.raises(InputError, match=r":5:1: .*cannot be written exactly"):
        map_circuit(f"{HEAD}input float w;\nt $0;\n{call}\n", "line:2", basis=CLIFFORD_T)

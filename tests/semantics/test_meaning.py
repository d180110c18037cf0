import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

from qasmap.circuit.classical import Constant
from qasmap.semantics import analyze
from qasmap.semantics.plain import PlainCalls
from qasmap.syntax import Dialect, parse, parse_piece, reader
from tests.driver.programs import DynamicProgram, straight_program
from tests.semantics.summary import summary

HEADS = {
    Dialect.QASM2: 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; qreg r[1]; creg c[1];\n',
    Dialect.QASM3: 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; qubit r; bit c;\n',
}


@pytest.mark.parametrize("seed", range(20))
def test_openqasm_2_reads_as_in_qiskit(seed):
    text = straight_program(random.Random(seed))
    theirs = QuantumCircuit.from_qasm_str(text)
    expected = [
        (each.params, {theirs.find_bit(qubit).index for qubit in each.qubits})
        for each in theirs.data
    ]
    assert [
        (
            pytest.approx([parameter.value for parameter in each.instruction.parameters]),
            {*each.qubits},
        )
        for each in analyze(text).circuit
    ] == expected


factors = st.sampled_from(
    ["0", "1", "2", "7", "-3", "007", "0.5", "2.", "1e3", "1e999", "pi", "-pi"]
)
arguments = st.builds(
    lambda first, rest: first + "".join(map("".join, rest)),
    factors,
    st.lists(st.tuples(st.sampled_from("*/"), factors), max_size=3),
)
calls = st.builds(
    lambda name, values, operands: f"{name}({','.join(values)}) {', '.join(operands)};".replace(
        "()", ""
    ),
    st.sampled_from(["h", "rz", "rz", "crz", "cx", "u2", "q", "nope", "reset", "int", "gate"]),
    st.lists(arguments, max_size=2),
    st.lists(
        st.sampled_from(["q[0]", "q[1]", "q[0]", "q[2]", "q", "r", "r[0]", "c", "if", "$1"]),
        min_size=1,
        max_size=2,
    ),
)


@settings(max_examples=600)
@given(st.sampled_from(Dialect), calls)
def test_the_fast_path_agrees_with_the_grammar(dialect, call):
    text = HEADS[dialect] + call
    assert_agrees_without_the_fast_path(text)
    if isinstance(parse(text).sections[-1].pieces[-1], tuple):
        assert not parse_piece(call, dialect).problems


@pytest.mark.parametrize(
    "around",
    [
        "if (c) { let r = q[{1, 0}]; int h; % }",
        "gate g(t) r, z { % } g(1) q[0], q[1];",
        "def f(qubit[2] q) { % } f(q[{1, 0}]);",
        "for int i in [0:1] { x q[i]; % }",
    ],
)
def test_the_fast_path_knows_local_names(around):
    for call in ("h r;", "rz(pi/2) r;", "x r[1];", "cx q[0], q[1];", "x $1;", "x q[2];", "x t;"):
        assert_agrees_without_the_fast_path(HEADS[Dialect.QASM3] + around.replace("%", call))


def assert_agrees_without_the_fast_path(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PlainCalls, "__missing__", lambda *_: None)
        by_grammar = summary(analyze(text))
    assert summary(analyze(text)) == by_grammar


@pytest.mark.parametrize("seed", range(30))
def test_an_edited_analysis_equals_a_fresh_one(seed, monkeypatch):
    monkeypatch.setattr(reader, "_PIECES_PER_SECTION", 3)
    rng = random.Random(seed)
    text = DynamicProgram(rng).text() if seed % 2 else straight_program(rng)
    analysis = analyze(text)
    typed = ["", "", ";", "{", "}", "/*", "*/", "//", "\n", " else ", '"', "1", "qreg z[1];", "x"]
    for _ in range(8):
        start = rng.randrange(len(text))
        end = start + rng.choice([0, 0, 1, 20])
        edited = text[:start] + rng.choice(typed) + text[end:]
        for each in (edited, rng.choice([text, edited])):
            analysis, text = analyze(each, previous=analysis), each
            assert summary(analysis) == summary(analyze(text))


def test_an_edit_parses_only_what_it_touched():
    lines = [HEADS[Dialect.QASM2], *(f"rz({n}) q[0];\n" for n in range(5000))]
    before = parse("".join(lines))
    lines[2500] = "cx q[0], q[1];\n"
    new = set(parse("".join(lines), before).sections) - set(before.sections)
    assert [len(section.pieces) for section in new] == [128]


@pytest.mark.parametrize(
    ("declaration", "value"),
    [
        ("int n = -7 / 2", -3),
        ("int n = -7 % 2", -1),
        ("int n = 2 + 3 * 2 ** 3 ** 2 - -2 ** 2", 1542),
        ("float n = 1 / 2 + 2 ** -1", 0.5),
        ("int[4] n = 0b1_111", -1),
        ("uint[4] n = 0x13", 3),
        ('bit[4] n = ~"0011"', 0b1100),
        ('bit[4] n = rotl("1001", 1) ^ ("1001" << 1)', 0b0001),
        ('int n = int[3]("110") + popcount("0111")', 1),
        ('bit[2] n = "1100"[1:2]', 0b10),
        ("bit[3] n = bit[3](angle[3](pi / 2))", 0b010),
        ("angle[2] n = angle[2](3 * pi / 2) + angle[2](pi)", math.pi / 2),
        ("float n = 1us / 250ns", 4),
        ("float n = imag((1 + 2im) * 3im)", 3),
        ("bool n = 1 < 2 && !(2 == 3) || false", 1),
    ],
)
def test_constants(declaration, value):
    constant = analyze(f"OPENQASM 3; const {declaration};").symbols["n"].value
    assert isinstance(constant, Constant)
    assert constant.value == pytest.approx(value)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("angle[4](7 * pi / 8) / 2", 3 * math.pi / 8),
        ("angle[4](11 * pi / 8) / angle[4](pi / 8)", 11),
        ("angle[2](pi) + angle[4](pi / 8)", 9 * math.pi / 8),
        ("angle[2](pi) == angle[4](9 * pi / 8)", 0),
        ("uint[2](1) | uint[4](8)", 9),
        ('uint[3]("10011"[0:2:5])', 0b101),
    ],
)
def test_values_are_as_the_specification_defines_them(expression, value):
    (rotation,) = analyze(HEADS[Dialect.QASM3] + f"rz({expression}) r;").circuit
    assert rotation.instruction.parameters[0].value == pytest.approx(value)


def test_a_local_name_hides_a_built_in_constant_only_where_it_is_in_scope():
    text = "def f(qubit a) { rz(tau) a; } { float tau = 1; rx(tau) r; f(r); }"
    rotations = [
        each.instruction for each in analyze(HEADS[Dialect.QASM3] + text).circuit if each.qubits
    ]
    assert [each.parameters[0].text for each in rotations] == ["tau", repr(math.tau)]
    assert rotations[0].parameters[0].value.name == "tau"


def test_each_copy_in_a_long_loop_gets_a_name_of_its_own():
    text = "def f(qubit a) -> bit { return measure a; } for int i in [1:150] c = f(q[i % 2]);"
    kept = (each.instruction.statement for each in analyze(HEADS[Dialect.QASM3] + text).circuit)
    declarations = [each.text for each in kept if each and each.text.startswith("bit ")]
    assert len(set(declarations)) == len(declarations) == 150

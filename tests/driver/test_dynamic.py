import random
import re

import pytest

from qasmap import InputError, check_circuit, map_circuit
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.driver.compilation import compile_analysis
from qasmap.semantics import analyze
from qasmap.semantics.includes import no_includes
from qasmap_devices import Device, load_device
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
ONE_WAY = Device("one-way", 4, ((0, 1), (2, 1), (1, 3)), directed=True)


@pytest.mark.parametrize("seed", range(40))
def test_dynamic_programs_keep_their_distribution(seed):
    dice = random.Random(seed)
    text = DynamicProgram(dice).text()
    device = dice.choice([load_device("line:4"), load_device("ring:5"), ONE_WAY])
    result = map_circuit(text, device, effort="fast", restore_layout=dice.random() < 0.2)

    before = distribution(text, WIDTH, range(WIDTH))
    after = distribution(result.qasm, device.qubits, result.final_layout)
    assert sum(before.values()) == pytest.approx(1)
    assert max(abs(before[key] - after[key]) for key in {*before, *after}) < 1e-9
    assert check_circuit(result.qasm, device) == []
    assert sorted(re.findall(r"remark \d+", result.qasm)) == sorted(re.findall(r"remark \d+", text))


def mapped(body, device="line:3", **options):
    text = map_circuit(HEAD + body, device, **options).qasm
    return "".join(line for line in text.splitlines(True)[2:] if not line.startswith("// "))


def costs(body):
    text, options = HEAD + body, MapOptions(layout=(0, 1, 2), keep_order=True)
    compiled = compile_analysis(
        analyze(text), load_device("line:3"), options, no_includes, Cancellation()
    )
    assert sum(len(cost.swaps) for cost in compiled.costs) == compiled.text.count("// inserted")
    return {cost.span.of(text): (cost.copies, cost.runs) for cost in compiled.costs}


def test_a_loop_is_unrolled_only_if_its_variable_picks_qubits():
    text = mapped(
        "qubit[3] q; for int n in [1:9] { for int i in [1:2] { crz(n * i) q[0], q[i]; } }"
    )
    assert re.findall(r"for .*|crz\(.*\)", text) == [
        "for int n in [1:9] {",
        "crz(n * 1)",
        "crz(n * 2)",
    ]


def test_a_loop_whose_body_embeds_has_no_swaps_inside():
    text = mapped(
        "qubit[3] q; cx q[0], q[1]; cx q[1], q[2]; h q; for int n in [1:99] { cx q[0], q[2]; }"
    )
    assert not re.search(r"for .*swap", text, re.DOTALL)


def test_inputs_stay_symbolic_through_opened_gates():
    body = "input float w; gate g(t) a, b, c { crz(t / 2) a, c; }"
    body += "qubit[3] q; g(w + 1) q[0], q[1], q[2];"
    assert "crz((w + 1) / 2)" in mapped(body)


def test_an_integer_argument_is_not_divided_as_one():
    assert "rz(1.0/2)" in mapped(
        "gate g(t) a, b, c { rz(t/2) a; } qubit[3] q; g(1) q[0], q[1], q[2];"
    )


def test_an_inlined_subroutine_keeps_the_types_of_its_arguments():
    text = mapped(
        "qubit[3] q; array[float[64], 2] w; input uint k; cz q[0], q[2];"
        "def f(qubit a, readonly array[float[64], #dim = 1] v, uint[2] n, float x) {"
        "  rz(v[0] + popcount(~n) + x / 2) a;"
        "}"
        "f(q[0], w, 1, 3); f(q[0], w, k, k);"
    )
    assert "rz(w[0] + popcount(~uint[2](1)) + 3.0 / 2) $" in text
    assert "rz(w[0] + popcount(~uint[2](k)) + float(k) / 2) $" in text


def test_physical_qubits_start_where_they_are_named():
    assert map_circuit(HEAD + "cx $0, $2;", "line:3").initial_layout == [0, 1, 2]


def test_delays_and_annotations_follow_their_qubits():
    text = mapped("qubit[2] q;\n@note well\ncx q[0], q[1];\ndelay[5ns] q[0];\n", layout=[2, 1])
    assert text.endswith("@note well\ncx $2, $1;\ndelay[5ns] $2;\n")


@pytest.mark.parametrize(
    ("pinned", "expected"),
    [
        (
            "#pragma braket verbatim\nbox { cz $0, $1; cz $1, $2; }",
            "box {\n  cz $0, $1;\n  cz $1, $2;\n}",
        ),
        ("defcal pulse $0, $1 { play(); }\npulse $0, $1; pulse $0, $1;", "pulse $0, $1;"),
    ],
)
def test_verbatim_and_calibrated_gates_run_on_the_qubits_that_they_name(pinned, expected):
    text = mapped(f"cz $0, $2;\n{pinned}")
    assert expected in text
    assert text.count("swap $") == 2


def test_a_verbatim_box_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match=r"4:7: .*verbatim.*\$0 and \$2 are not adjacent"):
        mapped("#pragma braket verbatim\nbox { cz $0, $2; }")


def test_costs_stand_at_the_line_inside_a_loop_a_subroutine_or_a_gate():
    triangle = "cz {0}, {1}; h {0}; h {1}; cz {1}, {2}; h {2}; cy {0}, {2};"
    in_loop = costs(
        f"qubit[3] q; for int n in [1:5] {{ {triangle.format('q[0]', 'q[1]', 'q[2]')} }}"
    )
    assert set(in_loop.values()) == {(1, 5)}
    twice = "qubit[3] q; {0}q[0], q[1], q[2]{1}; {0}q[0], q[1], q[2]{1};"
    in_gate = costs(f"gate g a, b, c {{ {triangle.format(*'abc')} }}" + twice.format("g ", ""))
    assert in_gate["cy a, c;"] == (2, 2)
    definition = f"def f(qubit a, qubit b, qubit c) {{ {triangle.format(*'abc')} }}"
    assert costs(definition + twice.format("f(", ")"))["cy a, c;"] == (2, 2)

import random

import pytest

from qasmap.driver.circuit_file import CircuitFile
from qasmap.driver.profile import profile_json, profile_of

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[5] q;\n'
SHORTEST = {"method": "shortest-path", "layout": "linear", "threads": 1}
"""A gate on qubits d apart then costs d - 1 swaps."""


def profiled(body, path=None, **options):
    file = CircuitFile(HEAD + body, path)
    compiled, _ = file.compile("line:5", **(options or SHORTEST))
    return profile_of(compiled), compiled.report


def rows(entries):
    return [(entry.text, entry.label) for entry in entries]


def test_the_costliest_line_comes_first_with_its_share():
    profile, _ = profiled("cz q[2], q[4];\ncz q[0], q[1];\ncz q[0], q[4];\n")
    assert rows(profile.lines) == [("cz q[0], q[4];", "3 SWAPs"), ("cz q[2], q[4];", "1 SWAP")]
    assert [entry.percentage for entry in profile.lines] == ["75%", "25%"]
    assert profile.definitions == profile.loops == []


def test_a_loop_counts_for_each_trip():
    loop = "for int i in [1:50] {\n cz q[0], q[1];\n cz q[1], q[2];\n cz q[0], q[2];\n}\n"
    profile, _ = profiled("cz q[0], q[4];\n" + loop)
    (entry,) = profile.loops
    assert entry.text == "for int i in [1:50]"
    assert entry.executed == sum(line.executed for line in profile.lines) - 3
    assert profile.lines[0].label == "1 SWAP (50 at run time)"
    assert ("cz q[0], q[4];", "3 SWAPs") in rows(profile.lines)


def test_a_loop_of_unknown_length_says_so():
    body = "cz q[0], q[1];\ncz q[1], q[2];\ncz q[0], q[2];\nb = measure q[0];\n"
    profile, _ = profiled("bit b;\nwhile (!b) {\n" + body + "}\n")
    assert rows(profile.loops) == [("while (!b)", "2 SWAPs (repeated at run time)")]
    assert "} // restores the layout" in [entry.text for entry in profile.lines]


@pytest.mark.parametrize(
    ("definition", "call", "heading"),
    [
        ("gate g a, b { cz a, b; }", "g q[0], q[3];", "gate g"),
        ("gate g a, b { cz a, b; }", "inv @ g q[0], q[3];", "gate g"),
        ("gate g a, b, c { h b; cz a, c; }", "g q[0], q[1], q[3];", "gate g"),
        ("def f(qubit a, qubit b) { cz a, b; }", "f(q[0], q[3]);", "def f"),
        ('include "lib.inc";', "g q[0], q[1], q[3];", "gate g"),
    ],
)
def test_a_definition_has_the_cost_of_its_calls(definition, call, heading, tmp_path):
    (tmp_path / "lib.inc").write_text("gate g a, b, c { h b; cz a, c; }")
    profile, _ = profiled(f"{definition}\ngate idle a {{ h a; }}\n{call}\n", tmp_path / "a.qasm")
    assert rows(profile.definitions) == [(heading, "2 SWAPs")]


@pytest.mark.parametrize("options", [{}, {"optimize": 1}, {"restore_layout": True}])
@pytest.mark.parametrize("seed", range(3))
def test_the_lines_add_up_to_the_report(seed, options):
    rng = random.Random(seed)
    forms = [
        "cx q[{}], q[{}];",
        "ccx q[{}], q[{}], q[{}];",
        "g q[{}], q[{}], q[{}];",
        "for int i in [1:3] {{ cx q[{}], q[{}]; }}",
        "for int i in [1:4] cz q[0], q[i];",
    ]
    calls = (rng.choice(forms).format(*rng.sample(range(5), 3)) for _ in range(12))
    body = "gate g a, b, c {\ncx a, c;\ncx b, c;\n}\n" + "".join(
        c + rng.choice(" \n") for c in calls
    )
    profile, report = profiled(body, effort="fast", threads=1, **options)
    assert sum(entry.swaps for entry in profile.lines) == report.swaps > 0
    assert sum(entry.bridges for entry in profile.lines) == report.bridges
    assert sum(entry.share for entry in profile.lines) == pytest.approx(1)
    for entries in profile:
        shares = [entry.share for entry in entries]
        assert shares == sorted(shares, reverse=True)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_editors_get_lines_from_zero(ending):
    file = CircuitFile((HEAD + "h q;\ncz q[0], q[2];\n").replace("\n", ending), None)
    profile = profile_json(file.compile("line:5", **SHORTEST)[0])
    assert ([row["line"] for row in profile["lines"]], profile["lineCount"]) == ([4], 1)

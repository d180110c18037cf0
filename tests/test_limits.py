import re
import sys
from pathlib import Path

import pytest

import qasmap
from benchmarks.limits import EXCESSES, QASM2, QASM3, run, write_excess
from qasmap import InputError
from qasmap.base import files, limits
from qasmap.base.source import Source
from qasmap.driver import violations
from qasmap.semantics import analyze, budget, quantum, statements
from qasmap.syntax import long_blocks, parse, reader, recovery, tree
from qasmap_devices import limits as device_limits
from qasmap_lsp.features.optimizing import MOST_OPERATIONS_TO_FADE
from qasmap_lsp.features.suggestions import MOST_OPERATIONS_TO_RESYNTHESIZE

PAGE = Path(__file__).parent.parent / "docs" / "limits.md"
CONSTANTS = (
    {name: value for name, value in vars(limits).items() if name.isupper()}
    | {f"device {name}": value for name, value in vars(device_limits).items() if name.isupper()}
    | {"MOST_LISTED": violations.MOST_LISTED, "MOST_OPERATIONS_TO_FADE": MOST_OPERATIONS_TO_FADE}
    | {"MOST_OPERATIONS_TO_RESYNTHESIZE": MOST_OPERATIONS_TO_RESYNTHESIZE}
)
ROWS = {
    "A file": ["MAX_FILE_BYTES"],
    "Qubits": ["MAX_QUBITS"],
    "Classical bits": ["MAX_BITS"],
    "Width": ["MAX_NUMBER_BITS"],
    "Statements, counted": ["MAX_OPERATIONS"],
    "Words": ["MAX_STATEMENT_TOKENS"],
    "Statements that are copied": ["MAX_COPIES"],
    "Qubits and bits": ["MAX_MEMBERS"],
    "Depth of a statement": ["MAX_NESTING"],
    "Parts": ["MAX_EXPRESSION_PARTS"],
    "Depth of gate": ["MAX_MODIFIED_NESTING"],
    "Controls": ["MAX_CONTROLS"],
    "Powers": ["MAX_OPEN_POWERS"],
    "Depth of calls": ["MAX_CALL_DEPTH"],
    "Depth of includes": ["MAX_INCLUDE_DEPTH"],
    "In an oracle": ["MAX_ORACLE_CELLS", "MAX_ORACLE_OPERATIONS", "MAX_ORACLE_SECONDS"],
    "A device's qubits": ["device MAX_QUBITS"],
    "Its couplers": ["device MAX_COUPLERS"],
    "The qubits of one": ["device MAX_FULLY_CONNECTED_QUBITS"],
    "A device file": ["device MAX_FILE_BYTES", "device MAX_LINES"],
    "The gates that a device": ["device MAX_GATES"],
    "A duration": ["device MAX_SECONDS"],
    "A coordinate": ["device MAX_COORDINATE"],
    "Characters": ["MAX_PROJECT_CHARACTERS"],
    "Errors": ["MAX_ERRORS"],
    "Gates listed": ["MOST_LISTED"],
    "Operations in a file whose": ["MOST_OPERATIONS_TO_FADE"],
    "Operations in a file that": ["MOST_OPERATIONS_TO_RESYNTHESIZE"],
    "Steps": ["MAX_VERIFIED_DEFINITIONS", "MAX_VERIFIED_OPERATIONS"],
    "In an export": ["MAX_EXPORTED_UNROLLED", "MAX_EXPORTED_NESTING", "MAX_EXPORTED_TEST_BITS"],
    "In a [diagram]": ["MAX_DRAWN_OPERATIONS", "MAX_DRAWN_WIRES", "MAX_DRAWN_CHARACTERS"],
    "Terms": ["MAX_QUBO_TERMS", "MAX_QUBO_READS"],
}
FUNCTIONS = {
    "map": qasmap.map_circuit,
    "stats": qasmap.circuit_stats,
    "optimize": qasmap.optimize_circuit,
    "export": lambda text, path: qasmap.export_circuit(text, "qasm3", path=path),
    "format": qasmap.format_circuit,
}


def test_the_page_states_every_limit_as_the_code_has_it():
    tables = PAGE.read_text("utf-8").partition("## Time and memory")[0]
    rows = re.findall(r"(?m)^\| (?!What)(.*) \| (.*) \|$", tables)
    for (what, cell), (start, names) in zip(rows, ROWS.items(), strict=True):
        stated = re.findall(r"([\d,]+)( MiB)?", cell)
        values = [int(n.replace(",", "")) * (2**20 if unit else 1) for n, unit in stated]
        assert what.startswith(start) and values == [CONSTANTS[name] for name in names]
    assert {name for names in ROWS.values() for name in names} == CONSTANTS.keys()


@pytest.fixture
def small_limits(monkeypatch):
    """Reaching the real ones takes seconds each; `benchmarks/limits.py` does that."""
    for name, value, *users in (
        ("MAX_FILE_BYTES", 2**20, files),
        ("MAX_OPERATIONS", 20_000, tree),
        ("MAX_STATEMENT_TOKENS", 20_000, recovery, long_blocks),
        ("MAX_COPIES", 500, budget),
        ("MAX_MEMBERS", 10_000, budget),
    ):
        for module in (limits, *users):
            monkeypatch.setattr(module, name, value)


@pytest.mark.parametrize("name", EXCESSES)
def test_each_command_refuses_what_is_past_a_limit(name, small_limits, tmp_path):
    path, excess = write_excess(name, tmp_path), EXCESSES[name]
    for command in set(excess.refused_by) - {"check"}:
        with pytest.raises(InputError, match=excess.cause):
            FUNCTIONS[command](files.read_text(path), path=path)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_the_command_refuses_within_a_gigabyte(tmp_path):
    result = run("check", write_excess("many statements", tmp_path))
    assert result.exit_code == 1 and "10,000,000 statements" in result.output


def chain(link, length=40):
    return "".join(link.format(this=number + 1, last=number) for number in range(length))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (QASM3 + "gate g a { for int i in [0:99] for int j in [0:99] { } }", "copy"),
        (QASM3 + "input int n;" + chain("for int i{this} in [0:0] ") + "h q[n];", "copy"),
        (QASM3 + "for int i in [0:99] rz(i) q[i % 2];" * 10, "copy"),
        (QASM3 + "for int i in [0:999] h q[i % 2];" * 11, "slices"),
        (
            QASM3
            + "def f0(qubit a) { h a; }"
            + chain("def f{this}(qubit a) {{ f{last}(a); f{last}(a); }}", 15)
            + "f15(q[0]);",
            "copy",
        ),
        (QASM3 + "qubit[900] r;" + chain("let a{this} = r[1:800];"), "slices"),
        (QASM3 + chain("def f{this}(qubit[900] a) {{ }}"), "slices"),
        (QASM3 + "bit[900] d;" + "if (d == 1) x q[0];" * 20, "slices"),
        (QASM2 + "creg d[900];" + "if (d == 1) x q[0];" * 20, "slices"),
        (QASM2 + chain("gate g{this} a {{ ancilla w[900]; }}"), "slices"),
        (QASM3 + "array[int, 2] a0;" + chain("let a{this} = a{last} ++ a{last};"), "parts"),
        (QASM3 + "array[int, 999999] a; let b = a ++ a;", "1,000,000"),
        (QASM3 + "const uint[100000] n = -1;", "4,096"),
        (QASM3 + "const bit[20000] n = -1; h q[n];", "too large"),
        (QASM3 + "const bit[999999] n = -1; int k = n ** 4000;", "finite"),
        ("".join(f"U(0, 0, 0) ${n};" for n in range(5000)) + "barrier;" * 5000, "operations"),
        (QASM2 + "gate g a {" + "nope a;" * 1100 + "}", "not checked from here on"),
    ],
    ids=range(17),
)
def test_a_short_text_cannot_grow_without_bound(text, cause, small_limits):
    assert any(cause in problem.message for problem in analyze(text).errors)


@pytest.mark.parametrize(
    "text",
    [
        "for int i in [0:9999] for int j in [0:9999] h q[(i + j) % 20];",
        "for int i in [0:999] for int j in [0:199] if (c[0]) rz(j) q[(i + j) % 20];",
        "def f(qubit a) { h a; h a; } for int i in [0:99999] f(q[i % 2]);",
        "def f0(qubit a) { h a; h a; }"
        + chain("def f{this}(qubit a) {{ f{last}(a); f{last}(a); }}", 15)
        + "f15(q[0]);",
        "for int i in [0:9999] for int j in [0:i] rz(j) q[(i + j) % 20];",
        "qubit[500] r; for int i in [0:499] { h r[i]; "
        "for int j in [i + 1:499] cp(pi / 2.0 ** (j - i)) r[j], r[i]; }",
    ],
    ids=range(6),
)
def test_what_is_sure_to_pass_a_limit_is_refused_before_the_work_is_done(text, monkeypatch):
    copied = []
    for module in (quantum, statements):
        monkeypatch.setattr(module, "copies_of", lambda each: copied.append(each) or 1)
    (problem,) = analyze(QASM3 + text).problems
    assert "by here" in problem.message and len(copied) < 1000


@pytest.mark.parametrize(
    "text",
    [
        "for int i in [0:39] { h q[i % 2]; if (i == 0) for int j in [0:19] rz(j) q[j]; }",
        "for int i in [1:40] { h q[i % 2]; for int j in [1:19 / i] rz(j) q[j]; }",
        "int n = 19; for int i in [0:39] { h q[i % 2]; for int j in [1:n] rz(j) q[j]; n = 1; }",
        "for int i in [0:999] { h q[i]; if (i == 2) break; }",
        "def f(qubit[20] a, int n) { for int j in [1:19 / n] rz(j) a[j]; }"
        "for int i in [1:40] { h q[i % 2]; f(q, i); }",
        "def f0(qubit a) { h a; }"
        + chain("def f{this}(qubit a) {{ f{last}(a); if (true) return; f{last}(a); }}", 15)
        + "f15(q[0]);",
    ],
    ids=range(6),
)
def test_a_costly_start_is_not_taken_for_the_whole(text, small_limits):
    assert not analyze(QASM3 + text).problems


def test_a_thousand_steps_on_a_hundred_qubits_are_within_the_limits():
    step = "for int i in [step % 2:2:98] { cx r[i], r[i + 1]; rz(w) r[i + 1]; cx r[i], r[i + 1]; }"
    text = f"input float w; qubit[100] r; for int step in [1:1000] {{ {step} }}"
    analysis = analyze(QASM3 + text)
    assert (analysis.problems, len(analysis.circuit)) == ([], 3 * 500 * (49 + 50))


def test_comments_and_pulses_do_not_make_a_statement_long(small_limits):
    many = limits.MAX_STATEMENT_TOKENS + 1
    assert not analyze(f"{QASM3}h {'/**/' * many} q; cal {{ {'1, ' * many} }}").problems
    (problem,) = analyze(f"{QASM3}gate g a {{ {'h a;' * (many // 2)} }} g q[0];").problems
    assert "words and symbols" in problem.message


def test_includes_that_double_are_refused(small_limits):
    def read(path, _including):
        return Source(path, f'include "{int(path[:-4]) + 1}.inc";' * 2 * (path != "30.inc"))

    (problem,) = analyze(QASM2 + 'include "0.inc";', read).problems
    assert "copy" in problem.message


def test_an_argument_that_doubles_is_refused_in_gates_and_kept_in_a_variable_in_subroutines():
    gates = chain("gate g{this}(t) a, b, e {{ g{last}(t + t) a, b, e; }}")
    text = QASM3 + "input float v; gate g0(t) a, b, e { rz(t) a; }" + gates
    with pytest.raises(InputError, match="parts"):
        qasmap.map_circuit(text + "g40(v) q[0], q[1], q[2];", "ibm_tokyo", layout="linear")
    calls = chain("def f{this}(qubit a, float t) {{ f{last}(a, t + t + t + t); }}", 15)
    text = QASM3 + "input float v; def f0(qubit a, float t) { rz(t) a; }" + calls
    assert not analyze(text + "f15(q[0], v);").problems
    (turn,) = analyze(text + "f15(q[0], 1.0);").circuit
    assert turn.instruction.parameters[0].value == 4**15


def test_blocks_can_nest_sixty_deep():
    assert not analyze(QASM3 + "if (c[0]) {" * 60 + "h q;" + "}" * 60).problems


def test_an_edit_counts_what_the_unchanged_statements_use(small_limits):
    loop = "for int i in [0:199] rz(i) q[i % 2];"
    text = QASM3 + "h q[0];" * 300 + loop * 2
    before = analyze(text)
    after = analyze(text.replace("h q[0];", loop, 1), previous=before)
    assert (before.problems, len(after.problems)) == ([], 1)


def test_mending_errors_brings_back_the_end_of_the_file():
    head, broken, end = "qreg q[1];", "?;" * 600, "qreg r[1];" * 3
    before = parse(head + broken + broken + end)
    assert before.problems[-1].message == reader.TOO_MANY_ERRORS
    after = parse(head + broken + end, before)
    assert after.problems == parse(head + broken + end).problems

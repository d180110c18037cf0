import random

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.driver.compilation import compile_analysis, compile_plan
from qasmap.driver.incremental import repair_plan
from qasmap.driver.recovery import recover_mapping
from qasmap.semantics import analyze
from qasmap.semantics.includes import no_includes
from tests.driver.test_incremental import FAST, HEAD, LINE, TRIANGLE

STATEMENTS = (
    *["cx q[{0}], q[{1}];"] * 4,
    "cz q[{0}], q[{1}];",
    "rz(0.{1}) q[{0}];",
    "h q[{0}];",
    "ccx q[{0}], q[{1}], q[{2}];",
    "c[{1}] = measure q[{0}];",
    "barrier q;",
    "if (c[0]) {{ cx q[{0}], q[{1}]; cz q[{2}], q[{0}]; }}",
)


def mapped(source):
    return compile_analysis(source, LINE, FAST, no_includes, Cancellation())


@pytest.mark.parametrize("seed", range(12))
def test_a_recovered_mapping_is_verified_and_as_cheap(seed):
    rng = random.Random(seed)
    body = (rng.choice(STATEMENTS).format(*rng.sample(range(4), 3)) for _ in range(25))
    source = analyze(HEAD + "qubit[4] q;\nbit[4] c;\n" + "\n".join(body))
    first = mapped(source)
    kept = recover_mapping(source, analyze(first.text), LINE, FAST)
    plan = repair_plan(source, kept, Cancellation())
    second = compile_plan(source, plan, no_includes, Cancellation())
    for figure in ("initial_layout", "final_layout", "swaps", "bridges", "depth"):
        assert getattr(second.report, figure) == getattr(first.report, figure)


def test_a_text_with_other_gates_gives_no_mapping():
    text = mapped(analyze(TRIANGLE)).text
    for source, result in (
        (TRIANGLE + "x q[0];", text),
        (TRIANGLE.replace("h q;", ""), text),
        (TRIANGLE, TRIANGLE),
    ):
        assert recover_mapping(analyze(source), analyze(result), LINE, FAST) is None

import pickle
import random
from dataclasses import replace

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Method, Objective
from qasmap.driver.compilation import compile_plan, make_plan
from qasmap.driver.incremental import KeptMapping, choose_plan, repair_costs, repair_plan
from qasmap.semantics import analyze
from qasmap.semantics.includes import no_includes
from qasmap_devices import load_device
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram
from tests.driver.test_dynamic import HEAD, ONE_WAY

FAST = MapOptions(effort=Effort.FAST)
LINE = load_device("line:4")
TRIANGLE = HEAD + "qubit[4] q;\ncz q[0], q[1];\ncz q[1], q[2];\nh q;\ncz q[0], q[2];\n"


def planned(text, device=LINE, options=FAST):
    return make_plan(analyze(text), device, options, Cancellation())


def repaired(text, earlier):
    """The repaired plan. On the way, it checks that the quick costs are that plan's."""
    source, kept = analyze(text), pickle.loads(pickle.dumps(KeptMapping.of(earlier)))
    if kept is None:
        return None
    plan = repair_plan(source, kept, Cancellation())
    if plan and plan.mapped is not None:
        quick = repair_costs(source, [kept], Cancellation())
        table, report = quick.costs, plan.report
        assert [*table.costs(0, 1), *table.costs(1)] == plan.costs
        assert (table.swaps, table.bridges) == (report.swaps, report.bridges)
        assert quick.initial_layout == report.initial_layout
    return plan


def edited(dice, text):
    """`text` with a line, or a block of lines, added or removed; it may have errors."""
    lines = text.splitlines(True)
    # The first line of a `while` counts its trips, and the loop must still end.
    place = dice.choice([n for n in range(4, len(lines)) if "+=" not in lines[n]])
    gate = "cx q[{}], q[{}];\n".format(*dice.sample(range(WIDTH), 2))
    choices = [gate, gate, f"for int z in [0:1] {{ {gate} }}\n", dice.choice(lines[4:]), ""]
    lines[place : place + dice.choice([0, 0, 1])] = [dice.choice(choices)]
    return "".join(lines)


@pytest.mark.parametrize("seed", range(12))
def test_repaired_programs_keep_their_distribution(seed):
    dice = random.Random(seed)
    text = DynamicProgram(dice).text()
    device = dice.choice([LINE, load_device("ring:5"), ONE_WAY])
    options = replace(FAST, restore_layout=dice.random() < 0.2)
    plan, repairs = planned(text, device, options), 0
    while repairs < 4:
        source = analyze(edited(dice, text))
        if source.errors:
            continue
        text = source.text
        plan = repaired(text, plan)
        repairs += plan is not None
        plan = plan or planned(text, device, options)
    mapped = compile_plan(source, plan, no_includes, Cancellation()).text
    before = distribution(text, WIDTH, range(WIDTH))
    after = distribution(mapped, device.qubits, plan.report.final_layout)
    assert max(abs(before[key] - after[key]) for key in {*before, *after}) < 1e-9


def test_a_repair_keeps_the_layout():
    earlier = planned(TRIANGLE)
    plan = repaired(TRIANGLE + "cz q[3], q[0];\ncz q[3], q[1];\n", earlier)
    assert plan.report.initial_layout == earlier.report.initial_layout


def test_other_qubits_options_or_devices_need_a_new_search():
    earlier, sipf = planned(TRIANGLE), replace(FAST, method=Method.SIPF)
    assert repaired(TRIANGLE.replace("qubit[4]", "qubit[3]"), earlier) is None
    kept = KeptMapping.of(earlier)
    assert kept.serves(LINE, replace(FAST, effort=Effort.NORMAL))
    assert not kept.serves(LINE, replace(FAST, seed=1))
    assert not kept.serves(load_device("line:5"), FAST)
    assert KeptMapping.of(planned(TRIANGLE, options=sipf)) is None


def test_a_circuit_that_comes_back_gets_its_mapping_back():
    first = planned(TRIANGLE)
    choices = [KeptMapping.of(each) for each in (planned(TRIANGLE + "cz q[3], q[0];"), first)]
    result = repair_costs(analyze(TRIANGLE + "// a remark"), choices, Cancellation())
    assert result.kept.outlined.mapping is first.mapping


def with_figures(plan, **figures):
    unproved = {"bridges": 0, "optimal": False, "optimal_under": None}
    return replace(plan, report=replace(plan.report, **unproved | figures))


@pytest.mark.parametrize(
    ("objective", "figure", "old", "new", "is_replaced"),
    [
        (Objective.SWAPS, "swaps", 10, 9, False),
        (Objective.SWAPS, "swaps", 10, 8, True),
        (Objective.SWAPS, "swaps", 1, 0, True),
        (Objective.SWAPS, "swaps", 0, 0, False),
        (Objective.SWAPS, "swaps", 200, 194, False),
        (Objective.SWAPS, "swaps", 200, 193, True),
        (Objective.DEPTH, "depth", 200, 195, False),
        (Objective.DEPTH, "depth", 200, 190, True),
        (Objective.FIDELITY, "estimated_success", 0.5, 0.505, False),
        (Objective.FIDELITY, "estimated_success", 0.5, 0.53, True),
    ],
)
def test_only_a_clear_gain_replaces_the_plan_on_show(objective, figure, old, new, is_replaced):
    plan = planned(TRIANGLE, options=replace(FAST, objective=objective))
    kept, fresh = (with_figures(plan, two_qubit_gates=300, **{figure: n}) for n in (old, new))
    assert choose_plan(kept, fresh) is (fresh if is_replaced else kept)


def test_a_proof_carries_over_to_a_plan_that_is_as_cheap():
    plan = planned(TRIANGLE)
    proved = with_figures(plan, swaps=3, optimal=True, optimal_under="swaps")
    assert choose_plan(with_figures(plan, swaps=3), proved).report.optimal
    assert not choose_plan(with_figures(plan, swaps=4), proved).report.optimal

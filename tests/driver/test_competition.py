"""Asking for more never gives less, and a bad candidate costs the user nothing."""

import random
from dataclasses import replace
from functools import cache

import pytest

from qasmap import map_circuit, verify_circuit
from qasmap.base.options import Effort, Objective
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.circuit import Circuit, gates
from qasmap.driver import candidates, competition
from qasmap.mapping.mapping import PlacedCircuit

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[6] q;\nbit c;\n'
GATES = {"cx": 2, "cz": 2, "cp(0.3)": 2, "swap": 2, "ccx": 3, "h": 1, "t": 1, "rz(0.7)": 1}
MEASURES = {
    Objective.SWAPS: lambda result: result.two_qubit_gates,
    Objective.DEPTH: lambda result: result.depth,
    Objective.FIDELITY: lambda result: -result.estimated_success,
}
TRIANGLE = HEAD + "cx q[0], q[1];\ncx q[1], q[2];\nrz(0.3) q[2];\ncx q[0], q[2];\nh q[0];\n" * 2


def program(seed):
    generator = random.Random(seed)

    def calls(count):
        names = generator.choices(list(GATES), k=count)
        operands = (
            ", ".join(f"q[{q}]" for q in generator.sample(range(6), GATES[n])) for n in names
        )
        return "".join(f"{name} {each};\n" for name, each in zip(names, operands, strict=True))

    block = f"c = measure q[0];\nif (c) {{\n{calls(4)}}}\n" if seed % 3 == 2 else ""
    return HEAD + calls(9) + block + calls(6)


@pytest.mark.parametrize("seed", range(4))
def test_no_higher_level_effort_or_objective_loses_on_its_own_measure(seed):
    basis = "native" if seed % 2 else None
    device = "ibm_fez" if seed % 3 == 2 else "ibm_melbourne"
    text = program(seed)

    @cache
    def result(level, effort, objective):
        return map_circuit(
            text, device, basis=basis, optimize=level, effort=effort, objective=objective, threads=1
        )

    objective = list(Objective)[seed % 3]
    measure = MEASURES[objective]
    for effort in Effort.FAST, Effort.NORMAL:
        figures = [measure(result(level, effort, objective)) for level in range(4)]
        assert figures == sorted(figures, reverse=True)
    for level in range(4):
        fast, normal = (result(level, each, objective) for each in (Effort.FAST, Effort.NORMAL))
        if basis and not level and objective is Objective.SWAPS:
            assert normal.swaps + normal.bridges <= fast.swaps + fast.bridges
        else:
            assert measure(normal) <= measure(fast)
        assert measure(normal) <= measure(result(level, Effort.NORMAL, Objective.SWAPS))


@pytest.mark.parametrize("objective", Objective)
def test_a_search_that_gets_worse_with_the_options_cannot_make_the_result_worse(
    objective, monkeypatch
):
    routing_stage = competition.routing_stage

    def spoilt_stage(options, target):
        is_least = options.effort is Effort.FAST and options.objective is Objective.SWAPS
        options = replace(options, effort=Effort.FAST, restore_layout=not is_least)
        return routing_stage(options, target)

    def result(**options):
        return map_circuit(program(0), "ibm_melbourne", basis="native", threads=1, **options)

    least = result(effort="fast")
    monkeypatch.setattr(competition, "routing_stage", spoilt_stage)
    most = result(effort="best", objective=objective, optimize=1)
    assert MEASURES[objective](most) <= MEASURES[objective](least)


@pytest.fixture
def only(monkeypatch):
    """Empties the tables of candidates, and lets a test fill them."""

    def install(table, candidate):
        for each in candidates.NETWORKS, candidates.REWRITERS:
            for name in list(each):
                monkeypatch.delitem(each, name)
        monkeypatch.setitem(table, "test", candidate)
        monkeypatch.setattr(competition, "anneal_routed", lambda *_: None)

    return install


def network(*pairs, layout=(1, 0, 2, 3, 4, 5)):
    return lambda *_: PlacedCircuit(
        Circuit.of(gates.CX.on(*pair) for pair in pairs), layout, layout
    )


def test_the_cheapest_candidate_wins_at_level_3_only(only):
    only(candidates.NETWORKS, network((1, 0), (1, 2)))
    text = HEAD + "cx q[0], q[1];\nh q[2];\ncz q[0], q[2];\nh q[2];\n"
    result = map_circuit(text, "line:6", optimize=3)
    assert (result.gates, result.initial_layout) == (2, [1, 0, 2, 3, 4, 5])
    assert verify_circuit(text, result.qasm)
    assert map_circuit(text, "line:6", optimize=1).gates > 2


@pytest.mark.parametrize(
    ("table", "wrong"),
    [
        (candidates.NETWORKS, network((1, 0))),
        (candidates.REWRITERS, lambda *_: Circuit.of([gates.CX.on(0, 1)])),
    ],
)
def test_a_wrong_candidate_gives_way_to_the_next_best(table, wrong, only):
    only(table, wrong)
    with pytest.warns(RuntimeWarning, match="failed verification, so the next best was taken"):
        result = map_circuit(TRIANGLE, "line:6", optimize=3)
    assert verify_circuit(TRIANGLE, result.qasm)
    assert result.two_qubit_gates == map_circuit(TRIANGLE, "line:6", optimize=2).two_qubit_gates


def test_a_candidate_that_is_refused_does_not_compete(only):
    def refuse(*_):
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, "too long")

    only(candidates.NETWORKS, refuse)
    assert verify_circuit(TRIANGLE, map_circuit(TRIANGLE, "line:6", optimize=3).qasm)


def test_a_network_does_not_overrule_the_layout(only):
    only(candidates.NETWORKS, network((1, 0), (1, 2)))
    text = HEAD + "cx q[0], q[1];\ncx q[0], q[2];\n"
    layout = [0, 2, 4, 1, 3, 5]
    assert map_circuit(text, "line:6", optimize=3, layout=layout).initial_layout == layout

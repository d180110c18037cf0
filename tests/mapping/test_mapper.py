import random
import re
import threading

import pytest

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.base.options import Effort, MapOptions, Method, Objective
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import gates
from qasmap.driver.report import sizes
from qasmap.mapping import StepKind, apply_mapping, find_mapping
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.replay import block_epochs
from qasmap.mapping.routing.beam import weights
from qasmap.mapping.routing.beam.search import search
from qasmap.mapping.wires import trace_wires
from qasmap.target import target_for
from qasmap.target.coupling_graph import coupling_graph
from qasmap_devices import Device, load_device
from tests.mapping.oracle import assert_right, circuit_of, cx_circuit, mapped, random_circuit

DEVICES = [
    *map(load_device, ["line:5", "line:7", "ring:6", "grid:2x3", "ibm_qx2"]),
    Device("star", 6, ((0, 1), (0, 2), (0, 3), (0, 4), (4, 5))),
    Device("split", 8, ((0, 1), (2, 3), (3, 4), (4, 5), (5, 6))),
]
# `steiner` moves no qubit and leaves the gates to resynthesis, so the campaigns judge it.
ROUTERS = [method for method in Method if method is not Method.STEINER]


@pytest.mark.parametrize("seed", range(240))
def test_any_circuit_on_any_device_with_any_options_is_mapped_right(seed):
    rng, method = random.Random(seed), ROUTERS[seed % len(ROUTERS)]
    device = rng.choice(DEVICES)
    qubits = rng.randint(2, 5)
    circuit = random_circuit(rng, qubits, rng.randint(0, 30))
    places = range(2, 7) if device.name == "split" else range(device.qubits)
    # Without a layout, `shortest-path` would hand the circuit to another method.
    has_layout = method is Method.SHORTEST_PATH or rng.random() < 0.3
    options = {
        "method": method,
        "effort": rng.choice([Effort.FAST, Effort.NORMAL]),
        "objective": rng.choice(list(Objective)),
        "keep_order": rng.random() < 0.2,
        "restore_layout": rng.random() < 0.2,
        "layout": tuple(rng.sample(places, qubits)) if has_layout else None,
        "seed": seed,
    }
    mapping = mapped(circuit, device, **options)
    assert_right(circuit, device, mapping)
    if options["layout"]:
        assert mapping.initial_layout == options["layout"]
    if options["restore_layout"]:
        assert mapping.final_layout == mapping.initial_layout
    if options["keep_order"]:
        assert mapping.count(StepKind.BRIDGE) == mapping.count(StepKind.RELABEL) == 0
        assert _order_on_each_qubit(circuit, mapping) == _order_on_each_qubit(circuit, None)


def _order_on_each_qubit(circuit, mapping):
    order = range(len(circuit))
    if mapping is not None:
        order = mapping.steps[mapping.steps[:, 0] == StepKind.RUN, 1].tolist()
    return [[i for i in order if q in circuit[i].qubits] for q in range(circuit.qubit_count)]


def _moves(mapping):
    return mapping.count(StepKind.SWAP) + mapping.count(StepKind.BRIDGE)


def _random_cx(qubits, count, seed=1):
    rng = random.Random(seed)
    return cx_circuit(qubits, [rng.sample(range(qubits), 2) for _ in range(count)])


@pytest.mark.parametrize("seed", range(12))
def test_circuits_too_wide_for_the_exhaustive_search_are_mapped_right(seed):
    rng = random.Random(seed)
    device = load_device(rng.choice(["grid:3x4", "ring:11", "line:10"]))
    circuit = random_circuit(rng, 10, 60)
    objective = rng.choice(list(Objective))
    assert_right(circuit, device, mapped(circuit, device, objective=objective, seed=seed))


def test_a_route_longer_than_the_beams_memory_is_right():
    circuit, device = _random_cx(6, 2500), load_device("line:6")
    mapping = mapped(circuit, device, effort=Effort.FAST)
    assert _moves(mapping) > 1000
    assert_right(circuit, device, mapping)


@pytest.mark.parametrize(
    "heuristic", [weights.SPARSE, weights.DENSE, weights.GROUPS, weights.LAYERS]
)
def test_every_pass_ends_on_a_wide_circuit_whose_gates_all_commute(heuristic):
    rng = random.Random(1)
    circuit = circuit_of(60, [gates.CZ.on(*rng.sample(range(60), 2)) for _ in range(300)])
    graph = coupling_graph(64, load_device("ring:64").edges)
    problem = find_blocks(trace_wires(circuit, relabel=True), graph, keep_order=False).problem
    route = search(problem, None, heuristic, 4, 0, Cancellation()).route
    assert block_epochs(problem, route).min() >= 0


def test_the_number_of_threads_changes_nothing():
    circuit = _random_cx(16, 200)
    one, four = (mapped(circuit, "grid:4x5", threads=threads) for threads in (1, 4))
    assert (one.initial_layout, one.steps.tolist()) == (four.initial_layout, four.steps.tolist())


@pytest.mark.parametrize("seed", range(3))
def test_more_effort_is_never_worse(seed):
    circuit = _random_cx(10, 40, seed)
    counts = [_moves(mapped(circuit, "grid:3x4", effort=effort)) for effort in Effort]
    assert counts == sorted(counts, reverse=True)


def test_the_depth_objective_trades_swaps_for_depth():
    circuit = _random_cx(16, 150)
    depths = {
        objective: sizes(
            apply_mapping(circuit, mapped(circuit, "grid:4x4", objective=objective)),
            target_for(load_device("grid:4x4")),
        )
        for objective in Objective
    }
    assert depths[Objective.DEPTH][2] < depths[Objective.SWAPS][2]


def test_a_cancelled_search_has_no_result():
    cancellation = Cancellation()
    threading.Timer(0.05, cancellation.cancel).start()
    options = MapOptions(effort=Effort.BEST)
    with pytest.raises(CancelledError):
        find_mapping(
            _random_cx(30, 20_000), target_for(load_device("line:30")), options, cancellation
        )


def test_a_circuit_that_fits_keeps_its_places_and_its_swaps():
    mapping = mapped(circuit_of(3, [gates.SWAP.on(0, 1), gates.CX.on(2, 1)]), "line:4")
    assert mapping.initial_layout == mapping.final_layout == (0, 1, 2)
    assert mapping.count(StepKind.RUN) == 2


@pytest.mark.parametrize(
    "swap", [[gates.SWAP.on(0, 2)], [*cx_circuit(3, [(0, 2), (2, 0), (0, 2)])]]
)
def test_a_swap_of_the_source_becomes_a_relabelling(swap):
    circuit = circuit_of(3, [gates.CX.on(0, 1), gates.CX.on(1, 2), *swap])
    assert len(apply_mapping(circuit, mapped(circuit, "line:3"))) == 2
    assert _moves(mapped(circuit, "line:3", keep_order=True)) == 1


def test_swaps_that_already_route_the_circuit_stay():
    routed = apply_mapping(source := _random_cx(6, 30), mapped(source, "line:6", keep_order=True))
    shuffled = [3, 0, 5, 1, 4, 2]
    circuit = circuit_of(6, [op.gate.on(*(shuffled[q] for q in op.qubits)) for op in routed])
    assert _moves(mapped(circuit, "line:6")) == 0


def test_runs_that_are_diagonal_as_a_whole_commute():
    def zz(a, b):
        return [gates.CX.on(a, b), gates.T.on(b), gates.CX.on(a, b)]

    circuit = circuit_of(3, [op for pair in [(0, 1), (1, 2), (0, 2)] * 3 for op in zz(*pair)])
    assert _moves(mapped(circuit, "line:3")) == 1
    assert _moves(mapped(circuit, "line:3", keep_order=True)) > 1


def test_a_lone_distant_cx_is_bridged_and_noted():
    mix = [gates.H.on(qubit) for qubit in range(3)]
    pairs = [(0, 1), (1, 2), (0, 2), (0, 1), (1, 2), (0, 1)]
    circuit = circuit_of(3, [op for pair in pairs for op in [gates.CX.on(*pair), *mix]])
    result = apply_mapping(
        circuit, mapped(circuit, "line:3", layout=(0, 1, 2), restore_layout=True)
    )
    assert [op.span for op in result if op.instruction.role] == [circuit[8].span] * 4


def test_optimal_is_said_only_with_a_proof_and_its_moves():
    triangle = cx_circuit(3, [(0, 1), (1, 2), (2, 0)])
    assert mapped(triangle, "ring:3").optimal_under == "any moves"
    assert mapped(triangle, "line:3").optimal_under == "swaps, bridges and commutation"
    assert mapped(triangle, "line:3", keep_order=True).optimal_under == "swaps"
    assert mapped(triangle, "line:3", method=Method.BEAM).optimal_under is None
    assert mapped(triangle, "line:3", objective=Objective.DEPTH).optimal_under is None
    assert mapped(_random_cx(12, 80), "line:12").optimal_under is None


def test_groups_are_packed_into_the_parts_of_a_split_device():
    # Putting each group in the first part with room would leave the last without a place.
    device = Device("split", 11, tuple((q, q + 1) for q in range(10) if q != 5))
    rings = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (6, 7), (7, 8), (8, 6), (9, 10)]
    circuit = cx_circuit(11, rings)
    assert_right(circuit, device, mapped(circuit, device))


SPLIT = Device("split", 4, ((0, 1), (2, 3)))


@pytest.mark.parametrize(
    ("qubits", "layout", "code", "span", "cause"),
    [
        (3, None, Code.TOO_WIDE, (1, 2), "gates join 3 qubits"),
        (3, (0, 1, 2), Code.TOO_WIDE, (1, 2), r"puts q\[1\] and q\[2\] on qubits 1 and 2"),
        (3, (0, 1), Code.INDEX, (0, 0), "places 2 qubits"),
        (3, (0, 1, 4), Code.INDEX, (0, 0), "names qubit 4"),
        (3, (0, 1, 1), Code.INDEX, (0, 0), "qubit 1 more than once"),
    ],
)
def test_what_cannot_be_mapped_is_refused_with_its_cause(qubits, layout, code, span, cause):
    with pytest.raises(ProblemError) as raised:
        mapped(cx_circuit(qubits, [(0, 1), (1, 2)]), SPLIT, layout=layout)
    assert (raised.value.problem.code, raised.value.problem.span) == (code, span)
    assert re.search(cause, raised.value.problem.message)

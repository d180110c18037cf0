import math
import random
from itertools import permutations
from xml.etree import ElementTree

import dimod
import networkx as nx
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import qasmap
from tests.mapping.test_fidelity import HEAD, calibrated

CHAIN = HEAD + "qubit[4] q; h q[0]; cx q[0], q[1]; cx q[1], q[3]; cx q[3], q[1];"


def paper_energy(singles, pairs, device, layout):
    chip = nx.Graph(device.edges)

    def loss(path):
        steps = [-math.log(1 - device.coupler_error(a, b)) for a, b in nx.utils.pairwise(path)]
        return 6 * sum(steps) - 5 * max(steps[0], steps[-1])

    energy = sum(-math.log(1 - device.qubit_errors[layout[qubit]]) for qubit in singles)
    for a, b in pairs:
        (path,) = nx.all_shortest_paths(chip, layout[a], layout[b])
        energy += loss(path) * (len(path) - 1) ** 3
    return energy


@pytest.mark.parametrize("seed", range(6))
def test_energies_are_the_papers_and_annealing_finds_the_least(seed):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["ring:7", "line:6"]), rng)
    singles = [*range(4), *rng.choices(range(4), k=5)]
    pairs = [rng.sample(range(4), 2) for _ in range(7)]
    gates = [f"h q[{q}];" for q in singles] + [f"cz q[{a}], q[{b}];" for a, b in pairs]
    model = qasmap.qubo_model(HEAD + "qubit[4] q;" + "".join(gates), device)
    samples, bqm = model.anneal(50, seed=seed), model.to_bqm(2)
    rough = model.anneal(10, sweeps=1)
    for layout, energy in zip(rough.layouts, rough.energies, strict=True):
        assert energy == pytest.approx(paper_energy(singles, pairs, device, layout))
        state = {(i, j): int(layout[i] == j) for i, j in bqm.variables}
        assert bqm.energy(state) == pytest.approx(energy)
    layouts = permutations(range(device.qubits), 4)
    least = min(paper_energy(singles, pairs, device, layout) for layout in layouts)
    assert samples.energies[0] == pytest.approx(least)
    assert samples.naive_swaps[samples.layouts.index(samples.best)] == min(samples.naive_swaps)


def test_the_ground_state_of_the_exported_model_is_a_placement():
    model = qasmap.qubo_model(CHAIN, "line:5:exclude=0")
    ground = dimod.ExactSolver().sample(model.to_bqm()).first
    places = dict(variable for variable, is_set in ground.sample.items() if is_set)
    assert (sum(ground.sample.values()), ground.energy) == (3, 3)
    assert abs(places[0] - places[1]) == abs(places[1] - places[3]) == 1
    assert 0 not in places.values()
    samples = model.sample(SimulatedAnnealingSampler(), num_reads=20, seed=1)
    assert (len(samples.layouts), samples.energies[0], samples.naive_swaps[0]) == (20, 3, 0)


def test_the_penalty_grows_until_every_sample_is_valid():
    class Stubborn:
        def __init__(self, refusals):
            self.refusals, self.penalties = refusals, []

        def sample(self, bqm):
            self.penalties.append(bqm.quadratic[(0, 0), (0, 1)] / 2)
            is_willing = len(self.penalties) > self.refusals
            state = {(i, j): int(is_willing and i == j) for i, j in reversed(list(bqm.variables))}
            return dimod.SampleSet.from_samples_bqm(state, bqm)

    model, sampler = qasmap.qubo_model(CHAIN, "line:4"), Stubborn(2)
    assert model.sample(sampler).best == (0, 1, 2, 3)
    largest = 2 * 3**3
    assert sampler.penalties == [largest, 2 * largest, 3 * largest]
    with pytest.raises(qasmap.InputError, match="no valid placement in 10 tries"):
        model.sample(Stubborn(99))


@pytest.mark.parametrize("text", [CHAIN, HEAD, HEAD + "qubit[2] q; x q;"])
@pytest.mark.parametrize("device", ["ibm_torino", "line:9:exclude=2,5"])
def test_mapping_from_a_qubo_layout(text, device):
    result = qasmap.map_circuit(text, device, layout="qubo", effort="fast")
    assert result.swaps + result.bridges == 0
    assert qasmap.verify_circuit(text, result.qasm)


def test_heat_maps_show_the_share_of_each_qubit():
    svg = ElementTree.fromstring(
        qasmap.qubo_model(CHAIN, "line:4:exclude=3").anneal(40).heat_maps()
    )
    titles = [circle[0].text for circle in svg.iterfind("{*}circle")]
    assert titles == ["Qubit 0: 100%", "Qubit 1: 100%", "Qubit 2: 100%", "Qubit 3: 0%"] * 3


def test_a_sampler_is_not_needed_for_a_circuit_with_no_gates():
    samples = qasmap.qubo_model(HEAD + "qubit[2] q;", "line:3").sample(SimulatedAnnealingSampler())
    assert (samples.best, samples.energies) == ((0, 1), [0])

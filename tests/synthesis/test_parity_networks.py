from itertools import combinations

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.networks.sweeps import find_spine, neighbor_lists
from qasmap.synthesis.parity_networks import comb_along, parity_network
from qasmap.target import target_for
from qasmap_devices import load_device


def network_on(device, count, window, seed=0):
    graph = target_for(load_device(device)).graph
    neighbors = neighbor_lists(graph)
    heads = graph.couplers[:, 0]
    path = find_spine(graph, heads, window, 32, seed, Cancellation(), retraces=False)
    return parity_network(comb_along(path, neighbors, window), count, neighbors), neighbors


def parities_shown(network):
    held = {node: frozenset([qubit]) for qubit, node in enumerate(network.starts)}
    shown = set()
    for control, target in network.gates:
        held[target] ^= held[control]
        shown.add(held[target])
    assert [held[node] for node in network.ends] == [{qubit} for qubit in range(len(held))]
    return shown


@pytest.mark.parametrize("device", ["ibm_fez", "grid:9x9", "ibm_tokyo", "all-to-all:14"])
def test_all_qubits_within_the_window_meet_and_come_back_decoded(device):
    built = 0
    for count in (4, 5, 9, 14):
        for window in range(3, count + 1):
            network, neighbors = network_on(device, count, window, seed=count)
            if network:
                built += 1
                assert all(b in neighbors[a] for a, b in network.gates)
                near = {
                    frozenset((a, b)) for a, b in combinations(range(count), 2) if b - a < window
                }
                assert near <= parities_shown(network)
                assert near <= parities_shown(network.reversed())
    assert built > 15


@pytest.mark.parametrize(
    ("device", "most"), [("line:30", 30**2 - 1), ("ibm_fez", 750), ("grid:12x12", 640)]
)
def test_teeth_save_gates(device, most):
    assert len(network_on(device, 30, 30)[0].gates) <= most

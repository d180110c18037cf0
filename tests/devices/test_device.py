import pickle
import subprocess
import sys
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qasmap_devices import Device, DeviceError


@st.composite
def devices(draw):
    size = draw(st.integers(2, 8))
    pairs = [(a, b) for a in range(size) for b in range(a)]
    edges = [e[:: draw(st.sampled_from([1, -1]))] for e in draw(st.sets(st.sampled_from(pairs)))]
    rate = st.sampled_from([0.0, 0.01, 0.01, 0.999, 1.0])
    return Device(
        "random",
        size,
        edges,
        directed=draw(st.booleans()),
        edge_errors=[draw(rate) for _ in edges],
        qubit_errors=[draw(rate) for _ in range(size)],
    )


@given(devices())
def test_ways_agree_with_networkx(device):
    arcs = nx.empty_graph(device.qubits, nx.DiGraph if device.directed else nx.Graph)
    for (a, b), error in zip(device.edges, device.edge_errors, strict=True):
        if max(error, device.qubit_errors[a], device.qubit_errors[b]) < 1:
            arcs.add_edge(a, b)
    graph = arcs.to_undirected()
    distances = dict(nx.all_pairs_shortest_path_length(graph))
    for a, b in product(graph, graph):
        assert device.allows(a, b) == arcs.has_edge(a, b)
        assert device.distance(a, b) == distances[a].get(b)
        path = device.path(a, b)
        if b in distances[a]:
            assert (path[0], path[-1], len(path)) == (a, b, distances[a][b] + 1)
            assert nx.is_path(graph, path)
        else:
            assert path is None


def test_qubits_off_the_chip_are_out_of_reach():
    pair = Device("pair", 2, ((0, 1),))
    assert (pair.distance(0, 2), pair.path(-1, 0), pair.allows(1, 2)) == (None, None, False)


def test_any_sequences_make_an_equal_hashable_device():
    from_numpy = Device("pair", np.int32(2), np.array([[0, 1]]), edge_errors=np.array([0.5]))
    plain = Device("pair", 2, ((0, 1),), edge_errors=(0.5,))
    assert {from_numpy} == {plain}
    assert from_numpy.to_json() == plain.to_json()


def test_pickling_leaves_the_caches_behind():
    device = Device("pair", 2, ((0, 1),))
    fresh = pickle.dumps(device)
    device.path(0, 1)
    assert pickle.dumps(device) == fresh
    assert pickle.loads(fresh).path(0, 1) == (0, 1)


def test_both_ways_are_one_coupler_unless_directed():
    both_ways = ((1, 0), (0, 1))
    assert Device("pair", 2, both_ways).edges == ((1, 0),)
    assert Device("pair", 2, both_ways, directed=True).edges == both_ways


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"name": "a\nx q;"}, "one line"),
        ({"qubits": 0}, "1 or more"),
        ({"qubits": True}, "whole number"),
        ({"qubits": 4097}, "at most 4,096"),
        ({"edges": [(0, 0)]}, "to itself"),
        ({"edges": [(0, 1, 1)]}, "two qubit numbers"),
        ({"edges": [(0, 1), (1, 0)], "edge_errors": [0.1, 0.2]}, "listed twice"),
        ({"directed": "false"}, "true or false"),
        ({"basis": "cx"}, "must be a list"),
        ({"edge_errors": []}, "one entry per edge: 1, not 0"),
        ({"qubit_errors": [0, float("nan")]}, "from 0 to 1"),
        ({"coordinates": [(0, 0), (0, float("inf"))]}, "two numbers"),
    ],
)
def test_wrong_fields_are_refused(fields, cause):
    with pytest.raises(DeviceError, match=cause):
        Device(**{"name": "pair", "qubits": 2, "edges": [(0, 1)], **fields})


def test_loading_a_device_imports_nothing_heavy():
    program = "import sys, qasmap_devices as d; d.load_device('ibm_fez'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "networkx"} & set(modules)

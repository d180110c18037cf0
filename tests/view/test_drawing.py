import math
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qasmap.view import chip_svg
from qasmap.view.geometry import positions
from qasmap_devices import Device, load_device


def device_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Device("graph", len(graph), tuple(graph.edges))


def closest_pair(points):
    return min((math.dist(a, b) for a, b in combinations(points, 2)), default=1)


@pytest.mark.parametrize("scale", [1e-7, 1, 250])
def test_given_coordinates_keep_their_shape_in_any_unit(scale):
    corner = Device("corner", 3, (), coordinates=[(-scale, 0), (0, 0), (0, scale)])
    assert positions(corner) == ((0, 0), (1, 0), (1, 1))


def test_coordinates_that_put_qubits_on_one_spot_are_not_used():
    assert closest_pair(positions(Device("heap", 3, ((0, 1),), coordinates=[(0, 0)] * 3))) >= 1


@pytest.mark.parametrize("spec", ["line:30", "ring:20", "grid:4x7", "rigetti_aspen4", "ibm_fez"])
def test_a_lattice_without_coordinates_is_drawn_untangled(spec):
    device = replace(load_device(spec), coordinates=None)
    points = positions(device)
    coupled = set(map(frozenset, device.edges))
    longest = max(math.dist(points[a], points[b]) for a, b in coupled)
    others = (pair for pair in combinations(range(device.qubits), 2) if {*pair} not in coupled)
    assert longest < min(math.dist(points[a], points[b]) for a, b in others)
    assert positions.__wrapped__(device) == points


@given(st.integers(1, 14), st.floats(0, 1), st.integers(0, 999))
def test_qubits_never_overlap(size, density, seed):
    assert closest_pair(positions(device_of(nx.gnp_random_graph(size, density, seed)))) > 0.6


def test_the_picture_shows_every_qubit_and_marks_what_is_dead():
    device = load_device("ibm_kingston")
    svg = ElementTree.fromstring(chip_svg(device))
    couplers, *qubits = svg.findall("{*}g")
    assert [int(qubit.find("{*}text").text) for qubit in qubits] == list(range(156))
    assert {
        n for n, qubit in enumerate(qubits) if "dead" in qubit.get("class")
    } == device.dead_qubits
    classes = [coupler.get("class") for coupler in couplers]
    live = [(e, c) for e, c in zip(device.edge_errors, classes, strict=True) if c != "dead"]
    assert len(live) == len(device.live_edges)
    shades = [shade for _, shade in sorted(live)]
    assert shades == sorted(shades)
    assert len(set(shades)) == 4


def test_a_name_stays_text():
    name = '</text><script>"&amp;'
    svg = ElementTree.fromstring(chip_svg(Device(name, 1, ())))
    assert svg.find("{*}text").text == name

"""Small chips for the kernels' tests, made with networkx."""

import networkx as nx

from qasmap.target.coupling_graph import coupling_graph


def graph_of(chip):
    chip = nx.convert_node_labels_to_integers(chip)
    return coupling_graph(len(chip), chip.edges)


def random_chip(rng, size, connected=True):
    chip = nx.gnm_random_graph(size, rng.randint(0, size), seed=rng.randrange(2**30))
    if connected:
        chip.add_edges_from((qubit, rng.randrange(qubit)) for qubit in range(1, size))
    return chip


def heavy_hex(rows, columns):
    """Hexagons with a qubit on each side as well as on each corner."""
    chip = nx.Graph()
    for side in nx.hexagonal_lattice_graph(rows, columns).edges:
        chip.add_edges_from((corner, side) for corner in side)
    return nx.convert_node_labels_to_integers(chip)

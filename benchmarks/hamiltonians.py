"""Trotter steps of Ising, Heisenberg and Hubbard models on chains and ladders."""

from collections.abc import Iterator
from itertools import pairwise

from qiskit import QuantumCircuit, qasm2

STEPS = 4
Bond = tuple[int, int]


def lattice_circuits() -> Iterator[tuple[str, str]]:
    """Names and texts. Bonds are written along the lattice, or in layers of disjoint ones."""
    for model in (_ising, _heisenberg, _hubbard):
        for legs, width in ((1, 50), (1, 100), (2, 52), (2, 100)):
            for is_layered in (False, True):
                circuit = model(width, legs, is_layered)
                circuit.measure_all()
                shape, order = ("chain", "ladder")[legs - 1], ("in order", "layered")[is_layered]
                yield f"{model.__name__[1:]} {shape} {width}, {order}", qasm2.dumps(circuit)


def _bonds(sites: int, legs: int, is_layered: bool) -> list[Bond]:
    along = [bond for leg in range(legs) for bond in pairwise(range(leg, sites, legs))]
    rungs = [(site, site + 1) for site in range(0, sites - 1, 2) if legs == 2]
    if is_layered:
        return sorted(along, key=lambda bond: bond[0] // legs % 2) + rungs
    return sorted(along + rungs)


def _ising(width: int, legs: int, is_layered: bool) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    for _ in range(STEPS):
        circuit.rx(0.4, range(width))
        for bond in _bonds(width, legs, is_layered):
            circuit.rzz(0.3, *bond)
    return circuit


def _heisenberg(width: int, legs: int, is_layered: bool) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.x(range(0, width, 2))
    for _ in range(STEPS):
        for bond in _bonds(width, legs, is_layered):
            _hop(circuit, bond)
            circuit.rzz(0.3, *bond)
    return circuit


def _hubbard(width: int, legs: int, is_layered: bool) -> QuantumCircuit:
    """A qubit for each site and spin, with hopping between hard-core particles."""
    circuit, sites = QuantumCircuit(width), width // 2
    circuit.x(range(0, width, 3))
    for _ in range(STEPS):
        for a, b in _bonds(sites, legs, is_layered):
            _hop(circuit, (a, b))
            _hop(circuit, (sites + a, sites + b))
        for site in range(sites):
            circuit.cp(0.5, site, sites + site)
    return circuit


def _hop(circuit: QuantumCircuit, bond: Bond) -> None:
    circuit.rxx(0.3, *bond)
    circuit.sdg(bond)
    circuit.rxx(0.3, *bond)
    circuit.s(bond)

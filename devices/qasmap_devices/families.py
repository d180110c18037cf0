"""Devices of any size: `line:5`, `ring:8`, `grid:3x4`, `heavy-hex:5`, `all-to-all:8`."""

import math
import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError, quoted
from qasmap_devices.survey import all_pairs
from qasmap_devices.validation import Edge, Point, qubit_count


def line(length: int) -> Device:
    qubits = range(qubit_count(length))
    # A long line winds back and forth, so that it can be seen whole.
    width = length if length <= 8 else math.ceil(math.sqrt(2 * length))
    places = (divmod(qubit, width) for qubit in qubits)
    points = tuple((width - 1 - column if row % 2 else column, row) for row, column in places)
    return Device(f"line:{length}", length, tuple(pairwise(qubits)), coordinates=points)


def ring(length: int) -> Device:
    qubits = range(qubit_count(length))
    edges = tuple((qubit, (qubit + 1) % length) for qubit in qubits if length > 1)
    turn = math.tau / length
    radius = 0.5 / math.sin(turn / 2) if length > 1 else 0
    points = tuple(
        (round(radius * (1 + math.sin(q * turn)), 3), round(radius * (1 - math.cos(q * turn)), 3))
        for q in qubits
    )
    return Device(f"ring:{length}", length, edges, coordinates=points)


def all_to_all(size: int) -> Device:
    """Drawn as a ring."""
    edges = tuple(all_pairs(qubit_count(size)))
    return Device(f"all-to-all:{size}", size, edges, coordinates=ring(size).coordinates)


def grid(rows: int, columns: int) -> Device:
    size = qubit_count(rows * columns)
    across = [(qubit, qubit + 1) for qubit in range(size) if (qubit + 1) % columns]
    down = [(qubit, qubit + columns) for qubit in range(size - columns)]
    points = tuple((qubit % columns, qubit // columns) for qubit in range(size))
    return Device(f"grid:{rows}x{columns}", size, tuple(sorted(across + down)), coordinates=points)


def heavy_hex(distance: int) -> Device:
    """The lattice of the heavy-hexagon code (Chamberland et al., 2020), numbered as Qiskit does.

    Data and flag qubits alternate along each row, and syndrome qubits join the rows.
    """
    if distance % 2 == 0:
        raise DeviceError("a heavy-hex lattice needs an odd code distance, such as heavy-hex:5")
    size = qubit_count((5 * distance**2 - 2 * distance - 1) // 2)
    last = 2 * (distance - 1)
    rows = range(0, last + 1, 2)
    links = ([0, *range(3, last, 4)], [*range(1, last, 4), last])
    data = [(x, y) for y in rows for x in range(0, last + 1, 2)]
    syndromes = [(x, y) for y in range(1, last, 2) for x in links[y // 2 % 2]]
    flags = [(x, y) for y in rows for x in range(1, last, 2)]
    points = (*data, *syndromes, *flags)
    at: dict[Point, int] = {point: qubit for qubit, point in enumerate(points)}
    edges: list[Edge] = [(at[x + side, y], at[x, y]) for x, y in flags for side in (-1, 1)]
    edges += [(at[x, y + side], at[x, y]) for x, y in syndromes for side in (-1, 1)]
    ordered = tuple(sorted((min(edge), max(edge)) for edge in edges))
    return Device(f"heavy-hex:{distance}", size, ordered, coordinates=points)


class Family(NamedTuple):
    build: Callable[..., Device]
    example: str


FAMILIES = {
    "line": Family(line, "line:5"),
    "ring": Family(ring, "ring:8"),
    "grid": Family(grid, "grid:3x4"),
    "heavy-hex": Family(heavy_hex, "heavy-hex:5"),
    "all-to-all": Family(all_to_all, "all-to-all:8"),
}


def family_of(spec: str) -> Family | None:
    name, colon, _ = spec.partition(":")
    return FAMILIES.get(name.strip().lower().replace("_", "-")) if colon else None


def family_member(family: Family, spec: str) -> Device:
    sizes = [size.strip() for size in re.split("[xX×]", spec.partition(":")[2])]
    wanted = family.example.partition(":")[2].count("x") + 1
    if len(sizes) != wanted or not all(re.fullmatch("[0-9]{1,100}", size) for size in sizes):
        raise DeviceError(f"cannot read the size in {quoted(spec)}: write it like {family.example}")
    return family.build(*map(int, sizes))

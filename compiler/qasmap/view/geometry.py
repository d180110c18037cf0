"""Where to draw each qubit. A point is a complex number here: x + iy, with y growing downwards."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qasmap.target.coupling_graph import UNREACHABLE, coupling_graph
from qasmap_devices import Device

Points = NDArray[np.complex128]
Distances = NDArray[np.float64]

_PIVOTS = 50
_MOST_ROUNDS = 300
_WORK = 50_000_000
"""How many pairs of qubits the rounds of one layout may visit."""
_ISLAND_GAP = 1.5


@lru_cache(maxsize=16)
def positions(device: Device) -> tuple[tuple[float, float], ...]:
    """The qubits' places from (0, 0) on, at a scale that puts close neighbours about 1 apart."""
    given = np.array([complex(x, y) for x, y in device.coordinates or ()])
    is_usable = len(np.unique(given.round(15))) == device.qubits
    points = _spaced(given) if is_usable else _laid_out(device)
    return tuple((round(p.real, 2), round(p.imag, 2)) for p in _cornered(points).tolist())


def _laid_out(device: Device) -> Points:
    """Each connected island is drawn on its own, and they are set in rows like words."""
    distances = coupling_graph(device.qubits, device.edges).distances
    lowest_reached = np.argmax(distances != UNREACHABLE, axis=1)
    islands = [np.flatnonzero(lowest_reached == lowest) for lowest in np.unique(lowest_reached)]
    rounds = min(_MOST_ROUNDS, _WORK // sum(len(island) ** 2 for island in islands))
    drawings = [_island(distances[np.ix_(i, i)].astype(np.float64), rounds) for i in islands]
    sizes = [_far_corner(drawing) + _ISLAND_GAP * (1 + 1j) for drawing in drawings]
    row_width = np.sqrt(2 * sum(size.real * size.imag for size in sizes))
    points = np.zeros(device.qubits, np.complex128)
    corner, bottom = 0j, 0.0
    for island, drawing, size in zip(islands, drawings, sizes, strict=True):
        if corner.real >= row_width:
            corner = 1j * bottom
        points[island] = corner + drawing
        bottom = max(bottom, (corner + size).imag)
        corner += size.real
    return points


def _island(distances: Distances, rounds: int) -> Points:
    size = len(distances)
    if size <= 2:
        return np.arange(size, dtype=np.complex128)
    # Where most pairs are coupled there is no shape to find, and a circle hides no coupler.
    if np.count_nonzero(distances == 1) > 0.7 * size * (size - 1):
        points = -1j * np.exp(2j * np.pi * np.arange(size) / size)
    else:
        points = _upright(_relaxed(_sketch(distances), distances, rounds), distances)
    return _cornered(_spaced(points))


def _sketch(distances: Distances) -> Points:
    """The overall shape, by pivot MDS (Brandes and Pich, 2006)."""
    pivots = [0]
    while len(pivots) < min(_PIVOTS, len(distances)):
        pivots.append(int(distances[pivots].min(axis=0).argmax()))
    squares = distances[:, pivots] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(weights[:2]) @ np.array([1, 1j])
    points *= distances[0].sum() / np.abs(points - points[0]).sum()
    # Qubits with the same neighbours land on one spot; a nudge in different directions parts them.
    nudged: Points = points + 0.001 * np.exp(2.4j * np.arange(len(points)))
    return nudged


def _relaxed(points: Points, distances: Distances, rounds: int) -> Points:
    """Stress majorisation (Gansner, Koren and North, 2004).

    Each qubit in turn moves to the weighted mean of where the others' distances would put it.
    """
    for _ in range(rounds):
        before = points.copy()
        for qubit, wanted in enumerate(distances):
            weights = np.maximum(wanted, 1) ** -2.0
            weights[qubit] = 0
            directions = np.sign(points[qubit] - points)
            points[qubit] = (weights * (points + wanted * directions)).sum() / weights.sum()
        if np.abs(points - before).max() < 0.001:
            break
    return points


def _upright(points: Points, distances: Distances) -> Points:
    """Turned to lie flat, with qubit 0 at the top left and, if it can, couplers on the axes."""
    a, b = np.nonzero(distances == 1)
    points = points - points.mean()
    squareness = (np.sign(points[a] - points[b]) ** 4).mean()
    is_square = abs(squareness) > 0.25
    tilt = np.angle(squareness) / 4 if is_square else np.angle((points**2).sum()) / 2
    points *= np.exp(-1j * tilt)
    x, y = sorted((points.real, points.imag), key=np.ptp, reverse=True)
    turned: Points = (-x if x[0] > 0 else x) + 1j * (-y if y[0] > 0 else y)
    return turned


def _spaced(points: Points) -> Points:
    """Scaled to part the closest pair too, unless that would make the rest tiny."""
    if len(points) == 1:
        return points
    nearest = [np.partition(np.abs(points - point), 1)[1] for point in points]
    usual = float(np.median(nearest))
    return points / float(np.clip(min(nearest) / 0.8, usual / 4, usual))


def _cornered(points: Points) -> Points:
    return points - complex(points.real.min(), points.imag.min())


def _far_corner(points: Points) -> complex:
    return complex(points.real.max(), points.imag.max())

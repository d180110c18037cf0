"""Multi-controlled phases and rotations in a linear number of gates, with borrowed ancillas.

Each AND is a relative-phase Toffoli, whose phases its uncomputation undoes. The ANDs form a chain
with a control beside each node, and that comb fits a lattice with no swap. Every gate used to
compute is its own inverse. Qubits are numbered from the gate's own, and the ancillas follow.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from qasmap.circuit.gates import CP, CRZ, CX, CZ, RCCX, RZ, H, X
from qasmap.circuit.proof_steps import Body, Part


class Workspace(NamedTuple):
    ancillas: int
    """How many may be borrowed."""
    is_clean: bool
    """They are all in state 0. Otherwise they are in any state."""
    has_relays: bool
    """A qubit stands between two nodes of the chain, as on a heavy-hex lattice."""


_Computation = tuple[list[Part], int]
"""Gates, and the qubit that gets their result."""


@lru_cache(maxsize=256)
def controlled_phase(width: int, workspace: Workspace, is_balanced: bool) -> Body:
    """The call's angle as a phase where all qubits are 1. It needs a clean ancilla."""
    compute, left, right = _two_factors(width, workspace, is_balanced)
    return (*compute, Part(CP, (left, right)), *reversed(compute))


@lru_cache(maxsize=256)
def controlled_z(width: int, workspace: Workspace, is_balanced: bool) -> Body:
    """The phase -1 where all qubits are 1. It needs an ancilla."""
    if workspace.is_clean:
        compute, left, right = _two_factors(width, workspace, is_balanced)
        return (*compute, Part(CZ, (left, right)), *reversed(compute))
    chained = min(width - 1, workspace.ancillas + 1)
    toggle, left = _toggle(range(chained), count(width), _fits_relays(chained, workspace))
    ladder, right = _ladder(range(chained, width), chained - 2, chained - 1)
    # The two phases cancel unless `left` is toggled between them.
    return (*ladder, Part(CZ, (left, right)), *reversed(ladder), *toggle) * 2


@lru_cache(maxsize=256)
def controlled_x(width: int, workspace: Workspace, is_balanced: bool) -> Body:
    """A NOT of the last qubit where all others are 1. It needs an ancilla."""
    hadamard = Part(H, (width - 1,))
    return hadamard, *controlled_z(width, workspace, is_balanced), hadamard


@lru_cache(maxsize=256)
def controlled_rz(width: int, workspace: Workspace, is_balanced: bool) -> Body:
    """RZ on the last qubit where all others are 1. It needs all but two of `width` ancillas."""
    controls, target = range(width - 1), width - 1
    has_relays = _fits_relays(len(controls), workspace)
    if workspace.is_clean:
        compute, root = _chain(controls, count(width), has_relays)
        return (*compute, Part(CRZ, (root, target)), *reversed(compute))
    toggle, root = _toggle(controls, count(width), has_relays)
    flip = Part(CX, (root, target)), *toggle, Part(CX, (root, target))
    return Part(RZ, (target,), 0.5), *flip, Part(RZ, (target,), -0.5), *flip


def _fits_relays(controls: int, workspace: Workspace) -> bool:
    return workspace.has_relays and 2 * controls - 3 <= workspace.ancillas


def _two_factors(
    width: int, workspace: Workspace, is_balanced: bool
) -> tuple[list[Part], int, int]:
    """Gates on clean ancillas, and two qubits whose product is then that of all the gate's.

    Two chains from the ends halve the depth, but one chain cancels against that of a gate with
    nearly the same controls.
    """
    ancillas, chained = count(width), min(width - 1, workspace.ancillas + 1)
    has_relays = _fits_relays(chained, workspace)
    if is_balanced and chained == width - 1:
        compute, left = _chain(range(width // 2), ancillas, has_relays)
        more, right = _chain(range(width - 1, width // 2 - 1, -1), ancillas, has_relays)
        if has_relays and compute and more:
            compute.append(Part(CX, (left, left := next(ancillas))))
    else:
        compute, left = _chain(range(chained), ancillas, has_relays)
        more, right = _ladder(range(chained, width), chained - 2, chained - 1)
    return compute + more, left, right


def _chain(controls: Sequence[int], ancillas: Iterator[int], has_relays: bool) -> _Computation:
    """Put the AND of the controls on a clean ancilla."""
    parts, root = list[Part](), controls[0]
    for control in controls[1:]:
        if has_relays and parts:
            parts.append(Part(CX, (root, root := next(ancillas))))
        parts.append(Part(RCCX, (root, control, root := next(ancillas))))
    return parts, root


def _toggle(controls: Sequence[int], ancillas: Iterator[int], has_relays: bool) -> _Computation:
    """Add the AND of the controls to a dirty ancilla (Barenco et al., 1995, lemma 7.2).

    Each node is used before and after the one below it changes. The inner halves of those two
    Toffolis cancel, which leaves four CX.
    """
    (innermost, *steps), root = _chain(controls, ancillas, has_relays)
    return [*reversed(steps), innermost, *steps], root


def _ladder(controls: Sequence[int], first: int, second: int) -> _Computation:
    """Find the AND of the controls where two other qubits are 1, with those as the only workspace.

    Where the AND of two controls is 1, they are known too, and serve the next two in their turn
    (Khattar and Gidney, 2024).
    """
    if len(controls) == 1:
        return [], controls[0]
    a, b, *rest = controls
    parts = [Part(X, (first,)), Part(RCCX, (a, b, first))]
    if not rest:
        return parts, first
    inner, root = _ladder(rest, a, b)
    return [*parts, *inner, Part(X, (second,)), Part(RCCX, (root, first, second))], second

"""Translating a circuit to a device's own gates. `docs/native.md` gives the method."""

from qasmap.passes.translation.directions import follow_directions
from qasmap.passes.translation.passes import Translation, simplify_for_basis, translate_to_basis

__all__ = ["Translation", "follow_directions", "simplify_for_basis", "translate_to_basis"]

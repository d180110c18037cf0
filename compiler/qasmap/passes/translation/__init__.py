"""Translating a circuit to a device's own gates. `docs/native.md` gives the method."""

from qasmap.passes.translation.clifford_t import refuse_inexact_gates
from qasmap.passes.translation.directions import follow_directions
from qasmap.passes.translation.measurements import defer_measurements
from qasmap.passes.translation.passes import Translation, simplify_for_basis, translate_to_basis

__all__ = [
    "Translation",
    "defer_measurements",
    "follow_directions",
    "refuse_inexact_gates",
    "simplify_for_basis",
    "translate_to_basis",
]

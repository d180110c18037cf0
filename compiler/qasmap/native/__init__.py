"""Writing a circuit with a device's own gates. `docs/native.md` gives the method."""

from qasmap.native.basis import Basis, basis_for, gate_names
from qasmap.native.check import foreign_operations
from qasmap.native.passes import Translation, simplified, translated

__all__ = [
    "Basis",
    "Translation",
    "basis_for",
    "foreign_operations",
    "gate_names",
    "simplified",
    "translated",
]

"""Writing a circuit with a device's own gates. `docs/native.md` gives the method."""

from qasmap.passes.translation.directions import follow_directions
from qasmap.passes.translation.passes import Translation, simplified, translated

__all__ = ["Translation", "follow_directions", "simplified", "translated"]

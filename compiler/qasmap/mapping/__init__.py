"""Layout and routing: from a circuit and a target to a `Mapping`."""

from qasmap.mapping.apply import apply_mapping
from qasmap.mapping.control_flow import map_program
from qasmap.mapping.mapper import find_mapping
from qasmap.mapping.mapping import Mapping, StepKind

__all__ = ["Mapping", "StepKind", "apply_mapping", "find_mapping", "map_program"]

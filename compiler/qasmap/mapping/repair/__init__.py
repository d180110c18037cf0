"""Mapping an edited circuit by changing its earlier mapping as little as possible."""

from qasmap.mapping.repair.angles import without_angles
from qasmap.mapping.repair.difference import find_difference
from qasmap.mapping.repair.outline import Outline
from qasmap.mapping.repair.splice import OutlinedMapping, repair_mapping

__all__ = ["Outline", "OutlinedMapping", "find_difference", "repair_mapping", "without_angles"]

"""Mapping an edited circuit by changing its earlier mapping as little as possible."""

from qasmap.mapping.repair.splice import repair_mapping

__all__ = ["repair_mapping"]

"""What a chip can run, and at what cost."""

from qasmap.target.target import Target, target_for

__all__ = ["Target", "target_for"]

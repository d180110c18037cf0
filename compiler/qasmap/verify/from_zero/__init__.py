"""Comparing circuits from state 0, with no proof steps: another compiler's output, for one."""

from qasmap.verify.from_zero.comparison import compare_counts, compare_states

__all__ = ["compare_counts", "compare_states"]

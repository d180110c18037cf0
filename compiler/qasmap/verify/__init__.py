"""The independent checker of mapped and optimized circuits. See `docs/verification.md`."""

from qasmap.verify.comparison import compare
from qasmap.verify.connectivity import connectivity_violations
from qasmap.verify.meaning import Meaning, meaning_of
from qasmap.verify.pairwise import compare_pairwise
from qasmap.verify.verdict import Outcome, Verdict

__all__ = [
    "Meaning",
    "Outcome",
    "Verdict",
    "compare",
    "compare_pairwise",
    "connectivity_violations",
    "meaning_of",
]

"""Is this mapped circuit legal, and the same? `docs/verification.md` gives the method."""

from qasmap.verify.comparison import compare
from qasmap.verify.fit import misfits
from qasmap.verify.pairwise import compare_pairwise
from qasmap.verify.verdict import Outcome, Verdict

__all__ = ["Outcome", "Verdict", "compare", "compare_pairwise", "misfits"]

"""The errors for a result that was not proved: it is past a limit, or else qasmap is at fault."""

import warnings

from qasmap.base.errors import PLEASE_REPORT, VerificationError
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.circuit import Circuit
from qasmap.semantics import Analysis
from qasmap.verify import Outcome, Verdict
from qasmap.verify.program import is_too_large_to_unroll
from qasmap.verify.verdict import TOLERANCE


def refuse_unreadable(made: str, result: Analysis) -> None:
    """Raise if our own output has errors. `made` is the word for it, such as "mapped"."""
    for problem in result.errors:
        if problem.code is Code.UNSUPPORTED:
            raise _past_a_limit(made, problem.message)
        raise verification_error(made, problem.message)


def refuse_unproved(made: str, verdict: Verdict, *compared: Circuit) -> None:
    if verdict.outcome is Outcome.SAME:
        return
    if verdict.rounding > TOLERANCE:
        cause = f"over all trips of its loops, rounding would add up to more than {TOLERANCE:g}"
        raise _past_a_limit(made, cause, verdict.original_span or NOWHERE)
    if any(map(is_too_large_to_unroll, compared)):
        raise _past_a_limit(made, "its gates unroll into more steps than can be verified")
    raise verification_error(made, verdict.reason)


def verification_error(made: str, reason: str) -> VerificationError:
    return VerificationError(
        f"the {made} circuit failed verification, so nothing was changed: "
        f"{reason.removesuffix('.')}. {PLEASE_REPORT}"
    )


def warn_of_unproved_candidate() -> None:
    message = f"a cheaper circuit failed verification, so the next best was taken. {PLEASE_REPORT}"
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def _past_a_limit(made: str, cause: str, span: Span = NOWHERE) -> ProblemError:
    message = f"the {made} circuit would be past a limit: {cause}"
    return ProblemError(span, Code.UNSUPPORTED, message)

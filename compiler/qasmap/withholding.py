"""Why a result that was not proved is withheld: a limit, or else a fault of ours."""

from qasmap.circuit import Circuit
from qasmap.errors import PLEASE_REPORT, VerificationError
from qasmap.problems import NOWHERE, Code, ProblemError
from qasmap.semantics import Analysis
from qasmap.verify.program import opens_too_far


def refuse_unreadable(made: str, result: Analysis) -> None:
    """`made` is the word for the result, such as "mapped"."""
    for problem in result.errors:
        if problem.code is Code.UNSUPPORTED:
            raise _past_a_limit(made, problem.message)
        raise withheld(made, problem.message)


def withheld(made: str, reason: str, *compared: Circuit) -> ProblemError | VerificationError:
    if any(map(opens_too_far, compared)):
        return _past_a_limit(made, "its gates open into more steps than can be verified")
    return VerificationError(
        f"the {made} circuit failed verification, so nothing was changed: "
        f"{reason.removesuffix('.')}. {PLEASE_REPORT}"
    )


def _past_a_limit(made: str, cause: str) -> ProblemError:
    message = f"the {made} circuit would be past a limit: {cause}"
    return ProblemError(NOWHERE, Code.UNSUPPORTED, message)

"""The Toffoli gate in Clifford+T: six CX and seven T, in orders that let neighbours cancel."""

from dataclasses import replace

from qasmap.circuit import Instruction
from qasmap.circuit.gates import CCX, CX, INVERSES, TDG, H, T

_BODY = (
    *(H.on(2), T.on(2), CX.on(1, 2), TDG.on(2), CX.on(0, 2)),
    *(T.on(2), CX.on(1, 2), TDG.on(2), CX.on(0, 2), H.on(2)),
    *(T.on(0), T.on(1), CX.on(0, 1), TDG.on(1), CX.on(0, 1)),
)
COMPUTE = replace(CCX, body=_BODY)
UNCOMPUTE = replace(
    CCX, body=tuple(INVERSES.get(each.gate, each.gate).on(*each.qubits) for each in _BODY[::-1])
)
"""The mirror image of `COMPUTE`. After it, their phases on the two controls cancel."""

_CX, _H, _T, _TDG = CX(), H(), T(), TDG()


def hosted_toffoli(
    target: int, a: int, b: int, host: int, polarity: int, starts_with_cx: bool
) -> list[tuple[Instruction, tuple[int, ...]]]:
    """A Toffoli with four of its CX onto `host`: the first from `a`, and the last from `b`.

    `target` is any of the three, and `polarity` the sign of all seven phases.
    """
    odd, even = (_T, _TDG) if polarity > 0 else (_TDG, _T)
    own = [(odd, (host,))]
    before, after = ([], own) if starts_with_cx else (own, [])
    return [
        (_H, (target,)), *before,
        (_CX, (a, host)), (even, (host,)), (_CX, (b, host)), (odd, (host,)),
        (odd, (a,)), (odd, (b,)), (_CX, (a, b)), (even, (b,)), (_CX, (a, b)),
        (_CX, (a, host)), (even, (host,)), (_CX, (b, host)),
        *after, (_H, (target,)),
    ]  # fmt: skip

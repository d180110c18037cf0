"""The state at the cursor, as data, as text and in a qubit's hover.

After line 5
|00⟩     50%  phase 0
|11⟩     50%  phase π

q[0]  P(1) = 50%, entangled
"""

import re
from typing import TYPE_CHECKING

from qasmap.base.problems import Span
from qasmap_lsp.snapshot import Snapshot

if TYPE_CHECKING:
    from qasmap.driver.debugging.cursor import CursorState

_PHYSICAL = re.compile(r"\$[0-9]+")
_INDEX = re.compile(r"\s*\[(?:[^\[\]\r\n]|\[[^\[\]\r\n]*\]){1,200}\]")
_MOST_IN_HOVER = 8
_LONGEST_NUMBER = 8


def qubit_operand_at(snapshot: Snapshot, offset: int) -> Span | None:
    """The name of qubits at `offset`, with its index."""
    text = snapshot.text
    for span, symbol in snapshot.analysis.references_in(Span(offset, offset)):
        if symbol.qubits and span.start <= offset < span.end:
            is_declaration = (
                symbol.name_span.shifted(snapshot.analysis.offset_of(symbol) or 0) == span
            )
            index = _INDEX.match(text, span.end)
            return None if is_declaration else Span(span.start, index.end() if index else span.end)
    near = _PHYSICAL.finditer(text, max(0, offset - _LONGEST_NUMBER), offset + _LONGEST_NUMBER)
    return next((Span(*each.span()) for each in near if each.start() <= offset < each.end()), None)


def hover_text(state: "CursorState") -> str:
    lines = [f"- `{each.name}`: {each.description}" for each in state.qubits]
    more = ["- …"] * (len(lines) > _MOST_IN_HOVER)
    return "\n".join([f"{state.caption}:\n", *lines[:_MOST_IN_HOVER], *more])


def state_json(state: "CursorState") -> dict[str, object]:
    width = max((len(each.name) for each in state.qubits), default=0)
    rest = 1 - sum(each.probability for each in state.states)
    lines = [
        f"{state.caption}: {state.legend}",
        *(f"{ket}  {probability:8.2%}  phase {phase}" for ket, probability, phase in state.states),
        *[f"and others with {rest:.2%}"] * (rest > 1e-9),
        "",
        *(f"{each.name:<{width}}  {each.description}" for each in state.qubits),
    ]
    return {
        "caption": state.caption,
        "legend": state.legend,
        "states": [each._asdict() for each in state.states],
        "qubits": [
            {
                "name": name,
                "probability": probability,
                "isEntangled": is_entangled,
                "description": words,
            }
            for name, probability, is_entangled, words in state.qubits
        ],
        "text": "\n".join(lines),
    }

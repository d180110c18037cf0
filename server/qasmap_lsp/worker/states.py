"""The job that finds the state at the cursor. It keeps the last program, for the next line."""

from typing import TYPE_CHECKING

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Span
from qasmap.semantics import analyze
from qasmap_lsp.features.state import hover_text, state_json
from qasmap_lsp.worker.file import File

if TYPE_CHECKING:
    from qasmap.driver.debugging.cursor import CursorState
    from qasmap.driver.debugging.program import Program

_latest: list[tuple[File, "Program"]] = []


def state_at(file: File, line: Span, cancellation: Cancellation) -> dict[str, object]:
    return state_json(_state(file, line, None, cancellation))


def operand_at(file: File, line: Span, operand: str, cancellation: Cancellation) -> str:
    return hover_text(_state(file, line, operand, cancellation))


def _state(
    file: File, line: Span, operand: str | None, cancellation: Cancellation
) -> "CursorState":
    # The server imports this module too, and need not load the simulator.
    from qasmap.driver.debugging.cursor import state_after, steppable

    program = next((program for known, program in _latest if known == file), None)
    program = program or steppable(analyze(file.text, file.reader()))
    _latest[:] = [(file, program)]
    return state_after(program, line, cancellation, operand)

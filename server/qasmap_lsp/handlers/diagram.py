"""The circuit's diagram, for clients that show it."""

from typing import Any

from pygls.exceptions import JsonRpcInvalidParams

from qasmap_lsp.protocol import FileArguments
from qasmap_lsp.refusal import REFUSALS, cause_of
from qasmap_lsp.rpc import Json, RequestFailedError
from qasmap_lsp.server import Server
from qasmap_lsp.worker import jobs
from qasmap_lsp.worker.drawing import Window

_WIDEST_WINDOW = 4000


def register(server: Server) -> None:
    @server.feature("qasmap/diagram")
    async def diagram(params: Any) -> Json:
        uri = FileArguments.of(params).uri
        try:
            return Json(await _draw(server, uri, params.get("mapped") is True, _window_of(params)))
        except REFUSALS as error:
            raise RequestFailedError(f"there is no diagram, because {cause_of(error)}") from None


async def _draw(server: Server, uri: str, is_mapped: bool, window: Window | None) -> object:
    """The written circuit waits for no mapping, and has its costs only once there is one."""
    revision = (await server.latest_mapping(uri))[0] if is_mapped else server.revision(uri)
    snapshot = await revision.valid_snapshot()
    has_mapping = is_mapped or (revision.findings and not revision.is_mapping)
    device = snapshot.device if has_mapping else None
    file = revision.job(snapshot, device) if device else revision.file(snapshot)
    with revision.problems_as_refusals():
        drawn = await server.worker.run(jobs.draw, file, is_mapped, window, quick=True)
    return {"version": snapshot.version} | drawn


def _window_of(params: dict[str, Any]) -> Window | None:
    if (given := params.get("text")) is None:
        return None
    try:
        toggled, line = frozenset(given.get("toggled") or ()), given.get("line")
        start, width = int(given.get("start", 0)), int(given.get("width", _WIDEST_WINDOW))
        width = max(1, min(width, _WIDEST_WINDOW))
        return Window(toggled, start, width, None if line is None else int(line))
    except (AttributeError, TypeError, ValueError, OverflowError):
        message = "`text` must be an object of `start`, `width`, `line` and `toggled`"
        raise JsonRpcInvalidParams(message) from None

"""The editor: what it can do, and what we ask of it."""

import asyncio
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcMethodNotFound
from pygls.lsp.server import LanguageServer

from qasmap.base.errors import printable
from qasmap_lsp.refusal import RefusalError
from qasmap_lsp.rpc import Json

REFRESHES = {
    "inlay_hint": lsp.WORKSPACE_INLAY_HINT_REFRESH,
    "code_lens": lsp.WORKSPACE_CODE_LENS_REFRESH,
    "diagnostics": lsp.WORKSPACE_DIAGNOSTIC_REFRESH,
}
_REST_SECONDS = 0.05


class Client:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self.progress_bars = server.work_done_progress
        self._warned: set[str] = set()
        self._refused: set[str] = set()
        self._resting: dict[str, bool] = {}
        """The refreshes just sent, each with whether another is due."""

    def has(self, capability: str) -> Any:
        """A capability, by its dotted name in lsprotocol, such as `workspace.apply_edit`."""
        found: object = self._server.client_capabilities
        for name in capability.split("."):
            found = found.get(name) if isinstance(found, dict) else getattr(found, name, None)
        return found

    @property
    def takes_action_literals(self) -> bool:
        """Whether a code action may be more than a bare command."""
        features = self.has("text_document.code_action")
        return bool(features and (features.code_action_literal_support or features.resolve_support))

    def tell(self, message: str, level: lsp.MessageType = lsp.MessageType.Info) -> None:
        self._server.window_show_message(lsp.ShowMessageParams(level, inert(f"qasmap: {message}")))

    def warn(self, message: str) -> None:
        self.tell(message, lsp.MessageType.Warning)

    def warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.warn(message)

    def publish(self, uri: str, diagnostics: list[Any], version: int | None = None) -> None:
        params = {"uri": uri, "diagnostics": diagnostics}
        numbered = params if version is None else params | {"version": version}
        self._server.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, Json(numbered))

    def ask(self, method: str, params: object = None) -> asyncio.Future[Any]:
        """Sends a request, whose answer need not be awaited."""
        answer = asyncio.wrap_future(self._server.protocol.send_request(method, params))
        answer.add_done_callback(lambda done: done.cancelled() or done.exception())
        return answer

    async def answer_to(self, method: str, params: object) -> Any:
        """The answer to a request, or None if the client turns it down."""
        try:
            return await self.ask(method, params)
        except JsonRpcException:
            return None

    def can_refresh(self, feature: str) -> bool:
        """Whether the client announced this refresh, and has not turned one down since."""
        is_announced = self.has(f"workspace.{feature}.refresh_support")
        return bool(is_announced) and feature not in self._refused

    def refresh(self, feature: str) -> None:
        """Has the client ask again about every file. Refreshes close together are sent as one."""
        if feature in self._resting:
            self._resting[feature] = True
            return

        def wake() -> None:
            if self._resting.pop(feature):
                self.refresh(feature)

        def note(answer: asyncio.Future[Any]) -> None:
            if not answer.cancelled() and isinstance(answer.exception(), JsonRpcMethodNotFound):
                self._refused.add(feature)

        self.ask(REFRESHES[feature]).add_done_callback(note)
        self._resting[feature] = False
        asyncio.get_running_loop().call_later(_REST_SECONDS, wake)

    async def apply(self, label: str, edit: lsp.WorkspaceEdit) -> None:
        """Has the client apply the edit. Raises `RefusalError`."""
        params = lsp.ApplyWorkspaceEditParams(edit, label)
        answer = await self.answer_to(lsp.WORKSPACE_APPLY_EDIT, params)
        if not (answer and answer.applied):
            raise RefusalError((answer and answer.failure_reason) or "the editor refused the edit")

    async def choice(self, question: str, answers: Iterable[str]) -> str | None:
        choices = list(map(lsp.MessageActionItem, answers))
        params = lsp.ShowMessageRequestParams(lsp.MessageType.Info, inert(question), choices)
        try:
            choice = await self.ask(lsp.WINDOW_SHOW_MESSAGE_REQUEST, params)
        except JsonRpcException:
            raise RefusalError("this editor cannot ask you for a choice") from None
        return choice.title if choice else None

    async def show(self, path: Path) -> None:
        params = lsp.ShowDocumentParams(path.as_uri(), take_focus=True)
        can_show = self.has("window.show_document.support")
        answer = can_show and await self.answer_to(lsp.WINDOW_SHOW_DOCUMENT, params)
        if not (answer and answer.success):
            self.tell(f"the result is in {path}")


def inert(message: str) -> str:
    """The message without control characters or `[text](target)`, which can become a link."""
    return "\n".join(map(printable, message.split("\n"))).replace("](", "] (")

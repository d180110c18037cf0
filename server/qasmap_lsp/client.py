"""The editor: what it can do, and what we ask of it."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcMethodNotFound
from pygls.lsp.server import LanguageServer

from qasmap.errors import printable

REFRESHES = {
    "inlay_hint": lsp.WORKSPACE_INLAY_HINT_REFRESH,
    "code_lens": lsp.WORKSPACE_CODE_LENS_REFRESH,
    "diagnostics": lsp.WORKSPACE_DIAGNOSTIC_REFRESH,
}
_QUIET_SECONDS = 0.5
"""Work that ends sooner shows no progress."""
_REST_SECONDS = 0.05


class Client:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._warned: set[str] = set()
        self._refused: set[str] = set()
        self._resting: dict[str, bool] = {}
        """The refreshes just sent, each with whether another is due."""

    def has(self, capability: str) -> Any:
        """By its dotted name in lsprotocol, such as `workspace.apply_edit`."""
        found: object = self._server.client_capabilities
        for name in capability.split("."):
            found = found.get(name) if isinstance(found, dict) else getattr(found, name, None)
        return found

    def tell(self, message: str, level: lsp.MessageType = lsp.MessageType.Info) -> None:
        self._server.window_show_message(lsp.ShowMessageParams(level, _inert(f"qasmap: {message}")))

    def warn(self, message: str) -> None:
        self.tell(message, lsp.MessageType.Warning)

    def warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.warn(message)

    def ask(self, method: str, params: object = None) -> asyncio.Future[Any]:
        """The answer need not be awaited."""
        answer = asyncio.wrap_future(self._server.protocol.send_request(method, params))
        answer.add_done_callback(lambda done: done.cancelled() or done.exception())
        return answer

    def can_refresh(self, feature: str) -> bool:
        """Some clients announce it, and then turn the request down."""
        is_announced = self.has(f"workspace.{feature}.refresh_support")
        return bool(is_announced) and feature not in self._refused

    def refresh(self, feature: str) -> None:
        """A refresh covers every file, so those that follow one closely are sent as one."""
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

    @contextmanager
    def progress(self, title: str, cancel: Callable[[], object]) -> Iterator[None]:
        showing = asyncio.create_task(self._show_progress(title, cancel))
        try:
            yield
        finally:
            showing.cancel()

    async def _show_progress(self, title: str, cancel: Callable[[], object]) -> None:
        if not self.has("window.work_done_progress"):
            return
        await asyncio.sleep(_QUIET_SECONDS)
        token, progress = str(uuid4()), self._server.work_done_progress
        params = lsp.WorkDoneProgressCreateParams(token)
        await asyncio.wait([created := self.ask(lsp.WINDOW_WORK_DONE_PROGRESS_CREATE, params)])
        if created.exception():
            return
        progress.begin(token, lsp.WorkDoneProgressBegin(_inert(title), cancellable=True))
        try:
            progress.tokens[token].add_done_callback(lambda _: cancel())
            await asyncio.Event().wait()
        finally:
            progress.end(token, lsp.WorkDoneProgressEnd())


def _inert(message: str) -> str:
    """Messages quote names from files, and some editors make links of `[text](target)`."""
    return "\n".join(map(printable, message.split("\n"))).replace("](", "] (")

"""Showing long work in the editor, where the user can cancel it."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from uuid import uuid4

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from qasmap_lsp.client import Client, inert
from qasmap_lsp.refusal import RefusalError, result_or

T = TypeVar("T")

_QUIET_SECONDS = 0.5
"""Work that ends sooner shows no progress."""
_REST_SECONDS = 0.1


class Progress:
    def __init__(self, client: Client, title: str, token: int | str | None = None) -> None:
        """`token` is the one that came with the request, if any did."""
        self._client, self._title, self._token = client, inert(title), token
        self._percentage: int | None = None
        self._task: asyncio.Task[Any] | None = None

    def reach(self, fraction: float) -> None:
        """Moves the bar forwards, from any thread."""
        self._percentage = min(100, max(self._percentage or 0, int(100 * fraction)))

    async def run(self, work: Coroutine[Any, Any, T]) -> T:
        """Shows the work with a percentage. Raises `RefusalError` if it is cancelled."""
        self.reach(0)
        self._task = task = asyncio.create_task(work)
        with self.show(self.cancel):
            return await result_or(RefusalError("it was cancelled"), task)

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    @contextmanager
    def show(self, on_cancel: Callable[[], object]) -> Iterator[None]:
        bars, begun = self._client.progress_bars, list[int | str]()

        async def show() -> None:
            await asyncio.sleep(_QUIET_SECONDS)
            token = await self._new_token() if self._token is None else self._token
            if token is None:
                return
            shown = self._percentage
            first = lsp.WorkDoneProgressBegin(self._title, cancellable=True, percentage=shown)
            bars.begin(token, first)
            begun.append(token)
            bars.tokens[token].add_done_callback(lambda _: on_cancel())
            while shown is not None:
                await asyncio.sleep(_REST_SECONDS)
                if self._percentage != shown:
                    shown = self._percentage
                    bars.report(token, lsp.WorkDoneProgressReport(percentage=shown))

        task = asyncio.create_task(show())
        try:
            yield
        finally:
            task.cancel()
            # Here and not in the task: a request's token is void once it has been answered.
            for token in begun:
                bars.end(token, lsp.WorkDoneProgressEnd())

    async def _new_token(self) -> str | None:
        if not self._client.has("window.work_done_progress"):
            return None
        params = lsp.WorkDoneProgressCreateParams(token := str(uuid4()))
        try:
            await self._client.ask(lsp.WINDOW_WORK_DONE_PROGRESS_CREATE, params)
        except JsonRpcException:
            return None
        return token

"""pygls's protocol, made to keep no text, answer every request, and cancel commands."""

import json
import logging
from dataclasses import dataclass
from typing import Any

from cattrs import Converter
from lsprotocol import types as lsp
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcServerNotInitialized,
)
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

from qasmap_lsp.protocol import STATUS

_TEXT_METHODS = (lsp.TEXT_DOCUMENT_DID_OPEN, lsp.TEXT_DOCUMENT_DID_CHANGE)


@dataclass(frozen=True)
class Json:
    """Plain data to send. For long lists, lsprotocol's classes cost more than the analysis."""

    data: Any


class RequestFailedError(JsonRpcException):
    CODE = lsp.LSPErrorCodes.RequestFailed


class LostTextError(Exception):
    """A file's text, or an edit to it, could not be understood."""


@dataclass
class _OwnRequest:
    """A `qasmap/` request, whose parameters stay plain data."""

    id: Any
    method: str
    jsonrpc: str
    params: Any = None


class Rpc(LanguageServerProtocol):
    def __init__(self, server: LanguageServer, converter: Converter) -> None:
        super().__init__(server, converter)
        self.is_initialized = self.is_shut_down = False
        converter.register_unstructure_hook(Json, lambda wrapper: wrapper.data)
        # These would copy each text, and split it into lines on every edit.
        for method in (*_TEXT_METHODS, lsp.TEXT_DOCUMENT_DID_CLOSE):
            del self.fm.builtin_features[method]
        self.fm.builtin_features[lsp.WORKSPACE_EXECUTE_COMMAND] = self._execute
        logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_a_fault)

    def get_message_type(self, method: str) -> type[Any] | None:
        if method in (STATUS, lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS):
            return None
        return _OwnRequest if method.startswith("qasmap/") else super().get_message_type(method)

    def structure_message(self, data: dict[str, Any]) -> Any:
        """Leaves it to `handle_message`, which can answer a request that does not fit its type."""
        return data

    def handle_message(self, message: object) -> None:
        """Dispatches any JSON, or answers it with an error. Raises `LostTextError`."""
        data = message if isinstance(message, dict) else {}
        number, method = data.get("id"), data.get("method")
        if not isinstance(number, int | str | None):
            self.refuse(None, JsonRpcInvalidRequest())
        elif method is None and ("result" in data or "error" in data):
            if self._dispatch(data):
                # An answer that makes no sense counts as a refusal, so that nothing waits for ever.
                error = {"code": JsonRpcInvalidParams.CODE, "message": "malformed answer"}
                self._dispatch({"id": number, "error": error})
        elif not isinstance(method, str) or data.get("jsonrpc") != self.VERSION:
            self.refuse(number, JsonRpcInvalidRequest())
        elif refusal := self._order_error(method) or self._dispatch({"params": None} | data):
            if "id" in data:
                self.refuse(number, refusal)
            elif method in _TEXT_METHODS and isinstance(refusal, JsonRpcInvalidParams):
                raise LostTextError

    def refuse(self, request: int | str | None, error: JsonRpcException) -> None:
        answer = {"code": error.code, "message": error.message}
        body = json.dumps({"jsonrpc": self.VERSION, "id": request, "error": answer}).encode()
        assert self.writer
        self.writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def _order_error(self, method: str) -> JsonRpcException | None:
        """The error for a message that comes before `initialize` or after `shutdown`."""
        if method == lsp.EXIT:
            return None
        if not self.is_initialized:
            return None if method == lsp.INITIALIZE else JsonRpcServerNotInitialized()
        return JsonRpcInvalidRequest() if self.is_shut_down or method == lsp.INITIALIZE else None

    def _dispatch(self, data: dict[str, Any]) -> JsonRpcException | None:
        try:
            message = super().structure_message(data | {"jsonrpc": self.VERSION})
        except JsonRpcException:
            return JsonRpcInvalidParams()
        # A method that is only ever a notification comes back without its id.
        if "id" in data and not hasattr(message, "id"):
            return JsonRpcInvalidRequest()
        super().handle_message(message)
        return None

    async def _execute(self, params: lsp.ExecuteCommandParams) -> None:
        """Runs a command. pygls's own handler would let a cancelled one apply its edit."""
        if (command := self.fm.commands.get(params.command)) is None:
            raise JsonRpcInvalidParams(f"there is no command {params.command!r}")
        await command(next(iter(params.arguments or ()), None))


def _is_a_fault(record: logging.LogRecord) -> bool:
    """Whether to log it. An error that we answer with, such as "content modified", is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))

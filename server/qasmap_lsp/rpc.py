"""What we change in pygls: it keeps no text, answers every request, and can cancel a command."""

import logging
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cattrs import Converter
from lsprotocol import types as lsp
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcServerNotInitialized,
)
from pygls.protocol import LanguageServerProtocol

from qasmap_lsp.protocol import STATUS

if TYPE_CHECKING:
    from pygls.lsp.server import LanguageServer

_TEXT_METHODS = (lsp.TEXT_DOCUMENT_DID_OPEN, lsp.TEXT_DOCUMENT_DID_CHANGE)


@dataclass(frozen=True)
class Json:
    """Sent as it is. For long lists, lsprotocol's classes cost more than the analysis does."""

    data: Any


class RequestFailedError(JsonRpcException):
    CODE = lsp.LSPErrorCodes.RequestFailed


class LostTextError(Exception):
    """A file's text, or an edit to it, could not be understood."""

    def __init__(self, uri: str) -> None:
        super().__init__(uri)
        self.uri = uri


@dataclass
class _OwnRequest:
    """Unlike pygls's stand-in, it leaves the parameters as plain data."""

    id: Any
    method: str
    jsonrpc: str
    params: Any = None


class Rpc(LanguageServerProtocol):
    def __init__(self, server: "LanguageServer", converter: Converter) -> None:
        super().__init__(server, converter)
        converter.register_unstructure_hook(Json, lambda json: json.data)
        # These would copy each text, and split it into lines on every edit.
        for method in (*_TEXT_METHODS, lsp.TEXT_DOCUMENT_DID_CLOSE):
            del self.fm.builtin_features[method]
        self.fm.builtin_features[lsp.WORKSPACE_EXECUTE_COMMAND] = self._execute
        logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_a_fault)

    def get_message_type(self, method: str) -> type[Any] | None:
        if method in (STATUS, lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS):
            return None
        return _OwnRequest if method.startswith("qasmap/") else super().get_message_type(method)

    def receive(self, content: object) -> None:
        """Takes any JSON. Raises `LostTextError`."""
        data = content if isinstance(content, dict) else {}
        number, method = data.get("id"), data.get("method")
        if not isinstance(number, int | str | None):
            self.refuse(None, JsonRpcInvalidRequest())
        elif method is None and ("result" in data or "error" in data):
            self._take_answer(number, data)
        elif not isinstance(method, str) or data.get("jsonrpc") != self.VERSION:
            self.refuse(number, JsonRpcInvalidRequest())
        elif error := self._out_of_turn(method) or self._dispatch(data):
            if "id" in data:
                self.refuse(number, error)
            elif method in _TEXT_METHODS and isinstance(error, JsonRpcInvalidParams):
                match data:
                    case {"params": {"textDocument": {"uri": str(uri)}}}:
                        raise LostTextError(uri)

    def refuse(self, request: int | str | None, error: JsonRpcException) -> None:
        answer = {"code": error.code, "message": error.message}
        self._send_data({"jsonrpc": self.VERSION, "id": request, "error": answer})

    def _out_of_turn(self, method: str) -> JsonRpcException | None:
        if method == lsp.EXIT:
            return None
        if self._workspace is None:
            return None if method == lsp.INITIALIZE else JsonRpcServerNotInitialized()
        return JsonRpcInvalidRequest() if self._shutdown or method == lsp.INITIALIZE else None

    def _dispatch(self, data: dict[str, Any]) -> JsonRpcException | None:
        if self.get_message_type(data["method"]) is None:
            # pygls insists on parameters for a method that it does not know.
            data = {"params": None} | data
        try:
            message = self.structure_message(data)
        except JsonRpcException:
            return JsonRpcInvalidParams()
        # A method that is only ever a notification comes back without its id.
        if "id" in data and not hasattr(message, "id"):
            return JsonRpcInvalidRequest()
        self.handle_message(message)
        return None

    def _take_answer(self, number: int | str | None, data: dict[str, Any]) -> None:
        """One that makes no sense counts as a refusal, so that nothing waits for ever."""
        if number is None or number not in self._result_types:
            return
        try:
            self.handle_message(self.structure_message(data | {"jsonrpc": self.VERSION}))
        except JsonRpcException as error:
            self._handle_response(number, None, error.to_response_error())

    async def _execute(self, params: lsp.ExecuteCommandParams) -> None:
        """pygls's own would let a cancelled command run on, and apply its edit."""
        if (command := self.fm.commands.get(params.command)) is None:
            raise JsonRpcInvalidParams(f"there is no command {params.command!r}")
        await command(next(iter(params.arguments or ()), None))


def _is_a_fault(record: logging.LogRecord) -> bool:
    """An error that we answer with on purpose, such as "content modified", needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))

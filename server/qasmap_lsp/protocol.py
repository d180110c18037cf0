"""What we change in pygls: it keeps no text, and every request gets an answer."""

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

from qasmap.options import Language

if TYPE_CHECKING:
    from pygls.lsp.server import LanguageServer
    from pygls.protocol.json_rpc import RPCMessage


@dataclass(frozen=True)
class Target:
    """The argument of our commands and requests."""

    uri: str
    device: str | None = None
    devices: list[str] | None = None
    to: Language | None = None

    @staticmethod
    def of(argument: object) -> "Target":
        """Raises `JsonRpcInvalidParams`."""
        given = argument if isinstance(argument, dict) else {}
        uri, device, devices = (given.get(key) for key in ("uri", "device", "devices"))
        if not isinstance(uri, str):
            raise JsonRpcInvalidParams("expected an object with the `uri` of an open file")
        if not isinstance(device, str | None):
            raise JsonRpcInvalidParams("`device` must be a name or a path")
        if not isinstance(devices, list | None) or any(type(d) is not str for d in devices or ()):
            raise JsonRpcInvalidParams("`devices` must be a list of names or paths")
        if (to := given.get("to")) not in (None, *Language):
            raise JsonRpcInvalidParams(f"`to` must be one of {', '.join(Language)}")
        return Target(uri, device, devices, Language(to) if to else None)


@dataclass(frozen=True)
class Json:
    """Sent as it is. For long lists, lsprotocol's classes cost more than the analysis does."""

    data: Any


class RequestFailedError(JsonRpcException):
    CODE = lsp.LSPErrorCodes.RequestFailed


@dataclass
class _OwnRequest:
    """Unlike pygls's stand-in, it leaves the parameters as plain data."""

    id: Any
    method: str
    jsonrpc: str
    params: Any = None


class Protocol(LanguageServerProtocol):
    def __init__(self, server: "LanguageServer", converter: Converter) -> None:
        super().__init__(server, converter)
        converter.register_unstructure_hook(Json, lambda json: json.data)
        # These would copy each text, and split it into lines on every edit.
        for method in (
            lsp.TEXT_DOCUMENT_DID_OPEN,
            lsp.TEXT_DOCUMENT_DID_CHANGE,
            lsp.TEXT_DOCUMENT_DID_CLOSE,
        ):
            del self.fm.builtin_features[method]
        logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_a_fault)

    def get_message_type(self, method: str) -> type[Any] | None:
        if method in ("qasmap/status", lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS):
            return None
        return _OwnRequest if method.startswith("qasmap/") else super().get_message_type(method)

    def structure_message(self, data: dict[str, Any]) -> Any:
        try:
            return super().structure_message(data)
        except JsonRpcException:
            if "id" in data and "method" in data:
                self._refuse(data["id"], JsonRpcInvalidParams())
            raise

    def handle_message(self, message: "RPCMessage") -> None:
        method = getattr(message, "method", None)
        is_early = self._workspace is None and method != lsp.INITIALIZE
        if method == lsp.EXIT or not (is_early or self._shutdown):
            super().handle_message(message)
        elif method and hasattr(message, "id"):
            error = JsonRpcServerNotInitialized() if is_early else JsonRpcInvalidRequest()
            self._refuse(message.id, error)

    def _refuse(self, request: int | str, error: JsonRpcException) -> None:
        self._send_response(request, error=error.to_response_error())


def _is_a_fault(record: logging.LogRecord) -> bool:
    """An error that we answer with on purpose, such as "content modified", needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))

"""What the server speaks beyond standard LSP. `docs/protocol.md` describes it."""

from dataclasses import dataclass
from enum import StrEnum

from pygls.exceptions import JsonRpcInvalidParams

from qasmap.base.options import Language

STATUS = "qasmap/status"
STALE_SIDECAR = "stale-sidecar"
"""The code of the one diagnostic that only the server gives."""


class Command(StrEnum):
    MAP = "qasmap.map"
    UNMAP = "qasmap.unmap"
    PREVIEW = "qasmap.preview"
    CHOOSE_DEVICE = "qasmap.chooseDevice"
    COMPARE_DEVICES = "qasmap.compareDevices"
    SIMULATE = "qasmap.simulate"
    OPTIMIZE = "qasmap.optimize"
    EXPORT = "qasmap.export"
    VERIFY = "qasmap.verify"


class ActionKind(StrEnum):
    QUICK_FIX = "quickfix"
    REWRITE = "refactor.rewrite.qasmap"
    UNMAP = "refactor.rewrite.unmap"
    OPTIMIZE = "refactor.rewrite.optimize"
    INLINE = "refactor.inline.qasmap"
    MAP_FILE = "source.qasmap.map"
    OPTIMIZE_FILE = "source.optimize.qasmap"
    EXPORT = "source.export.qasmap"
    SIMULATE = "source.simulate.qasmap"


@dataclass(frozen=True)
class FileArguments:
    """The argument of our commands and requests."""

    uri: str
    device: str | None = None
    to: Language | None = None
    work_done_token: int | str | None = None
    has_noise: bool = False

    @staticmethod
    def of(argument: object) -> "FileArguments":
        """Checks what the client sent. Raises `JsonRpcInvalidParams`."""
        given = argument if isinstance(argument, dict) else {}
        uri, device, to, token = map(given.get, ("uri", "device", "to", "workDoneToken"))
        if not isinstance(uri, str):
            raise JsonRpcInvalidParams("expected an object with the `uri` of an open file")
        if not isinstance(device, str | None):
            raise JsonRpcInvalidParams("`device` must be a name or a path")
        if to not in (None, *Language):
            raise JsonRpcInvalidParams(f"`to` must be one of {', '.join(Language)}")
        if not isinstance(token, int | str | None):
            raise JsonRpcInvalidParams("`workDoneToken` must be an integer or a string")
        return FileArguments(
            uri, device, Language(to) if to else None, token, given.get("noise") is True
        )

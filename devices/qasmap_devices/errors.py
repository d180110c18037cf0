"""Why a device cannot be had."""

from pathlib import Path

from qasmap_devices.limits import MAX_COUPLERS

TOO_MANY_COUPLERS = f"a device can have at most {MAX_COUPLERS:,} couplers"


class DeviceError(Exception):
    """`line` and `column` count from 1. They and `path` are None where there is no such place."""

    def __init__(
        self,
        message: str,
        path: Path | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line, self.column) if part)
        return f"{place}: error: {self.message}" if place else f"error: {self.message}"


class FieldError(DeviceError):
    """A wrong value in a `Device`. From `field` and `index`, a reader finds its place in a file."""

    def __init__(self, message: str, field: str = "", index: int | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.index = index


def quoted(text: str) -> str:
    shown = "".join(filter(str.isprintable, text))
    return f"`{shown[:40]}{'...' * (len(shown) > 40)}`"


def error_at(message: str, text: str, offset: int) -> DeviceError:
    line = text.count("\n", 0, offset) + 1
    return DeviceError(message, line=line, column=offset - text.rfind("\n", 0, offset))

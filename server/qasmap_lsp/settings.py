"""The editor's settings, which can differ between workspace folders."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from lsprotocol import types as lsp

from qasmap.base.options import MapOptions, OptionError, checked_option
from qasmap_lsp.client import Client

SECTION = "qasmap"
NAMES = (
    *("device", "mapOnSave", "method", "effort", "objective"),
    *("basis", "optimize", "preserve", "tolerance", "schedule", "decouple"),
)
_PATIENCE_SECONDS = 1.0
"""How long files wait for the client's answer. A later one still counts."""


class MapOnSave(StrEnum):
    OFF = "off"
    IN_PLACE = "inPlace"
    SIDECAR = "sidecar"


@dataclass(frozen=True)
class Settings:
    device: str | None = None
    options: MapOptions = field(default_factory=MapOptions)
    map_on_save: MapOnSave = MapOnSave.OFF

    def with_setting(self, name: str, value: object) -> "Settings":
        """A copy with one setting changed. Raises `OptionError`. Other names are the client's."""
        if name == "device":
            if not isinstance(value, str):
                raise OptionError("expected a name or a path")
            return replace(self, device=value.strip() or None)
        if name == "mapOnSave":
            modes = [mode for mode in MapOnSave if mode.lower() == str(value).lower()]
            if not modes:
                raise OptionError(f"there is no {value!r}; choose from {', '.join(MapOnSave)}")
            return replace(self, map_on_save=modes[0])
        if name == "schedule" and str(value).lower() == "off":
            return self
        if name in NAMES:
            options = replace(self.options, **{name: checked_option(name, value)})
            return replace(self, options=options)
        return self


class Configuration:
    """The client's settings: its answers, over its notifications, over its initial options."""

    def __init__(self, client: Client, on_change: Callable[[], None]) -> None:
        self._client = client
        self._on_change = on_change
        self._initial: Mapping[str, object] = {}
        self._sent: Mapping[str, object] = {}
        self._answers: dict[str | None, asyncio.Task[asyncio.Future[Any]]] = {}

    def start_with(self, options: object) -> None:
        self._initial = _section(options)

    def change(self, settings: object = None) -> None:
        """Takes in the settings that the client sent, if any, and asks it again."""
        self._sent = {**self._sent, **_section(settings)}
        self._answers = {}
        self._on_change()

    async def of(self, folder_uri: str | None) -> Settings:
        values = {**self._initial, **self._sent}
        if self._client.has("workspace.configuration"):
            if folder_uri not in self._answers:
                self._answers[folder_uri] = asyncio.create_task(self._ask(folder_uri))
            answer = await asyncio.shield(self._answers[folder_uri])
            if answer.done() and not answer.exception() and answer.result():
                answered = _section(answer.result()[0])
                values |= {name: value for name, value in answered.items() if _is_set(value)}
        settings = Settings()
        for name, value in values.items():
            try:
                settings = settings.with_setting(name, value) if _is_set(value) else settings
            except OptionError as error:
                self._client.warn_once(f"the setting {SECTION}.{name} is ignored: {error.cause}")
        return settings

    async def _ask(self, folder_uri: str | None) -> asyncio.Future[Any]:
        params = lsp.ConfigurationParams([lsp.ConfigurationItem(folder_uri, SECTION)])
        answer = self._client.ask(lsp.WORKSPACE_CONFIGURATION, params)
        await asyncio.wait([answer], timeout=_PATIENCE_SECONDS)
        if not answer.done():
            answer.add_done_callback(lambda _: self._on_change())
        return answer


def _section(settings: object) -> Mapping[str, object]:
    """Our settings, which can come under our name or by themselves."""
    if isinstance(settings, dict):
        settings = settings.get(SECTION, settings)
    return settings if isinstance(settings, dict) else {}


def _is_set(value: object) -> bool:
    return value not in (None, "", [])

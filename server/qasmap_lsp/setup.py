"""The device and options that a file is mapped with."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from qasmap.base.errors import InputError
from qasmap.base.options import MapOptions
from qasmap.base.problems import NOWHERE, Code, Problem
from qasmap.driver.settings import (
    PROJECT_FILE,
    DeviceChoice,
    DeviceOrigin,
    Project,
    choose_device,
    nearest_project,
)
from qasmap_devices import Device, DeviceError, load_device
from qasmap_devices.loading import device_file
from qasmap_lsp.inputs import Inputs
from qasmap_lsp.refusal import cause_of
from qasmap_lsp.settings import Settings


@dataclass(frozen=True)
class Setup:
    device: Device | None = None
    origin: DeviceOrigin | None = None
    options: MapOptions = field(default_factory=MapOptions)
    problem: Problem | None = None
    """Why there is no device, though one was chosen."""


def find_setup(
    text: str, folder: Path | None, root: Path | None, settings: Settings, inputs: Inputs
) -> Setup:
    """Chooses the device and options. A path in `settings` starts from the workspace's `root`."""
    project = Project()
    if folder:
        for each in (folder, *folder.parents):
            if inputs.watch(each / PROJECT_FILE):
                break
        try:
            project = nearest_project(folder)
        except InputError as error:
            return Setup(problem=Problem(NOWHERE, Code.SYNTAX, cause_of(error)))
    options = project.over(settings.options)
    setting = DeviceChoice(settings.device, DeviceOrigin.SETTING, root) if settings.device else None
    choice = choose_device(text, folder, project, setting)
    if choice is None:
        return Setup(options=options)
    try:
        return Setup(_load(choice, inputs), choice.origin, options)
    except DeviceError as error:
        chooser = {
            DeviceOrigin.TOML: f"{project.path}: ",
            DeviceOrigin.SETTING: "the setting qasmap.device: ",
        }
        message = chooser.get(choice.origin, "") + cause_of(error)
        problem = Problem(choice.span or NOWHERE, Code.UNDEFINED, message)
        return Setup(None, choice.origin, options, problem)


def _load(choice: DeviceChoice, inputs: Inputs) -> Device:
    if not isinstance(choice.device, str):
        return choice.load()
    path = device_file(choice.device, choice.folder)
    return _device(choice.device, choice.folder, path and inputs.watch(path))


@lru_cache(maxsize=32)
def _device(name: str, folder: Path | None, _stamp: object) -> Device:
    """Loads a device, once for each state of its file."""
    return load_device(name, folder)

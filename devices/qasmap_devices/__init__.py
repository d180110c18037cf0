"""Quantum chips as coupling graphs.

>>> load_device("grid:2x3").path(0, 5)
(0, 1, 2, 5)
"""

from qasmap_devices.catalogue import catalogue_names
from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.gates import DeviceGate, Timing
from qasmap_devices.loading import import_device, load_device

__all__ = [
    "Device",
    "DeviceError",
    "DeviceGate",
    "Timing",
    "catalogue_names",
    "import_device",
    "load_device",
]

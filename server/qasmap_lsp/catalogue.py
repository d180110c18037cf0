"""The built-in chips, as they are offered to the user."""

from qasmap_devices import Device, catalogue_names, load_device


def catalogue() -> dict[str, Device]:
    return {name: load_device(name) for name in catalogue_names()}


def described(device: Device) -> str:
    couplers = f"{len(device.live_edges)} {'directed ' if device.directed else ''}couplers"
    return f"{device.qubits} qubits, {couplers}{', calibrated' if device.is_calibrated else ''}"

"""One device from others: without some of its parts, or with another file's calibration."""

import re
from dataclasses import replace

from qasmap_devices.device import DEAD, Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.gates import DeviceGate
from qasmap_devices.survey import Figures, sites_of, with_figures
from qasmap_devices.validation import Edge

EXCLUDE = ":exclude="
"""In `ibm_fez:exclude=3,16-23`, which names the chip without qubit 3 and coupler 16-23."""


def excluding(device: Device, parts: str) -> Device:
    """The device in which `parts` are dead. Its name says so."""
    qubit_errors = list(device.qubit_errors or (0.0,) * device.qubits)
    rates = device.edge_errors or (0.0,) * len(device.edges)
    edge_errors = dict(zip(device.edges, rates, strict=True))
    names = [name.strip() for name in parts.split(",")]
    for name in names:
        part = re.fullmatch("([0-9]{1,9})(?:-([0-9]{1,9}))?", name)
        if not part:
            raise DeviceError(
                f"list the qubits and couplers to exclude like this: {EXCLUDE}3,16-23"
            )
        if part[2] is None:
            if int(name) >= device.qubits:
                raise DeviceError(f"cannot exclude qubit {name}: the last is {device.qubits - 1}")
            qubit_errors[int(name)] = DEAD
        elif arcs := edge_errors.keys() & _both_ways((int(part[1]), int(part[2]))):
            edge_errors.update(dict.fromkeys(arcs, DEAD))
        else:
            raise DeviceError(f"cannot exclude {name}: it is no coupler, and ranges are not read")
    return replace(
        device,
        name=device.name + EXCLUDE + ",".join(names),
        qubit_errors=tuple(qubit_errors) if any(qubit_errors) else device.qubit_errors,
        edge_errors=tuple(edge_errors.values())
        if any(edge_errors.values())
        else device.edge_errors,
    )


def combined(first: Device, second: Device) -> Device:
    """Two accounts of one chip. Errors are those of the one with a calibration, or the second."""
    chip, calibration = first, second
    if first.is_calibrated and not second.is_calibrated:
        chip, calibration = second, first
    _check_same_chip(chip, calibration)
    rates = calibration.edge_errors or (0.0,) * len(calibration.edges)
    errors = dict(zip(calibration.edges, rates, strict=True))
    missing = [edge for edge in chip.edges if errors.keys().isdisjoint(_both_ways(edge))]
    errors |= dict.fromkeys(missing, DEAD)
    both = replace(
        calibration,
        name=chip.name,
        edges=tuple(sorted(errors)),
        edge_errors=tuple(errors[edge] for edge in sorted(errors))
        if any(errors.values())
        else None,
        basis=chip.basis or calibration.basis,
        qubit_errors=calibration.qubit_errors or chip.qubit_errors,
        readout_errors=calibration.readout_errors or chip.readout_errors,
        coordinates=chip.coordinates or calibration.coordinates,
        gates=None,
        t1=calibration.t1 or chip.t1,
        t2=calibration.t2 or chip.t2,
        timing=calibration.timing or chip.timing,
        features=chip.features if calibration.features is None else calibration.features,
        grid_qubits=chip.grid_qubits or calibration.grid_qubits,
    )
    gates = {gate.name: (gate, each) for each in (chip, calibration) for gate in each.gates or ()}
    return replace(both, gates=tuple(_moved(*gates[name], both) for name in sorted(gates)))


def _moved(gate: DeviceGate, old: Device, new: Device) -> DeviceGate:
    """The gate of one account, with its lists in the order of another's edges."""
    sites = sites_of(gate, old)
    unknown = (None,) * len(sites)
    found = map(Figures, gate.errors or unknown, gate.durations or unknown)
    figures = dict(zip(sites, found, strict=True))
    if not old.directed:
        figures |= {site[::-1]: each for site, each in figures.items()}
    if not old.is_calibrated:
        figures = {
            site: each if each.error == DEAD else each._replace(error=None)
            for site, each in figures.items()
        }
    return with_figures(gate, figures, new)


def _check_same_chip(chip: Device, calibration: Device) -> None:
    known = set(chip.edges)
    # IBM has many chips of one design, each named after a place.
    places = {re.fullmatch("ibmq?_(?:[0-9]+_)?([a-z]+)", each.name) for each in (chip, calibration)}
    if chip.qubits != calibration.qubits:
        cause = f"they have {chip.qubits} and {calibration.qubits} qubits"
    elif strays := [edge for edge in calibration.edges if known.isdisjoint(_both_ways(edge))]:
        cause = f"only the latter has coupler {strays[0][0]}-{strays[0][1]}"
    elif len({place[1] for place in places if place}) > 1:
        cause = "their names differ"
    else:
        return
    raise DeviceError(f"{chip.name} and {calibration.name} are not the same chip: {cause}")


def _both_ways(edge: Edge) -> set[Edge]:
    return {edge, edge[::-1]}

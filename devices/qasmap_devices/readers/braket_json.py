"""Amazon Braket's device capabilities: `device.properties.json()`, or the reply to GetDevice.

Qubits keep Braket's numbers, which need not start at 0 or be consecutive: the gaps are dead qubits.
"""

import math
import re

from qasmap_devices.device import DEAD, Device
from qasmap_devices.errors import TOO_MANY_COUPLERS, DeviceError
from qasmap_devices.gates import SYMMETRIC_GATES
from qasmap_devices.limits import MAX_COUPLERS, MAX_QUBITS
from qasmap_devices.readers.json_nodes import Node, parse_json
from qasmap_devices.survey import UP_TO_QUARTER_TURN, Figures, Survey, all_pairs, infidelity
from qasmap_devices.validation import Edge, qubit_count

_OUR_NAMES = {"cnot": "cx", "v": "sx", "cphaseshift": "cp", "i": "id", "xx": "rxx", "zz": "rzz"}
_GATE_BENCHMARKS = ("RANDOMIZED_BENCHMARKING", "SIMULTANEOUS_RANDOMIZED_BENCHMARKING")
_ENTANGLERS = SYMMETRIC_GATES | {"cx", "ecr"}
_ION_TRAP_RANGES = dict.fromkeys(("ms", "rxx", "rzz"), UP_TO_QUARTER_TURN)
_RIGETTI_ANGLES = (-math.pi, -math.pi / 2, math.pi / 2, math.pi)
"""Of `rx`. Rigetti's manual has this rule, and its capabilities do not."""
_TIMES = {
    "T1": "T1",
    "T2": "T2",
    "1Q": "singleQubitGateDuration",
    "2Q": "twoQubitGateDuration",
    "readout": "readoutDuration",
}
"""For the whole chip: IonQ's name, and Braket's."""


def recognizes(root: Node) -> bool:
    return "paradigm" in root or "deviceCapabilities" in root


def read(root: Node, name: str) -> Device:
    if "deviceCapabilities" in root:
        return _read_reply(root, root["deviceName"].string() or name)
    return _read_capabilities(root, name)


def _read_capabilities(root: Node, name: str) -> Device:
    survey = _chip(root["paradigm"], name)
    date = root["service"]["updatedAt"].date()
    survey.source = f"Amazon Braket calibration of {date}" if date else "Amazon Braket"
    # Braket's own figures overrule the provider's, and a qubit's overrule the whole chip's.
    _take_provider_figures(survey, root["provider"])
    _take_standard_figures(survey, root["standardized"])
    _take_times(survey, root["provider"], root["standardized"])
    _take_rules(survey, root["provider"]["braketSchemaHeader"]["name"].string())
    return survey.device()


def _read_reply(root: Node, name: str) -> Device:
    """The reply holds the capabilities as a string of JSON."""
    inner = root["deviceCapabilities"]
    if not isinstance(inner.value, str):
        return _read_capabilities(inner, name)
    try:
        return _read_capabilities(parse_json(inner.value), name)
    except DeviceError as error:
        raise inner.fault(error.message) from None


def _chip(paradigm: Node, name: str) -> Survey:
    connectivity = paradigm["connectivity"]
    if not connectivity:
        raise paradigm.fault("this Braket device has no `connectivity`: it is not a gate-model QPU")
    natives = (gate.string().lower() for gate in paradigm["nativeGateSet"].items())
    basis = [_OUR_NAMES.get(gate, gate) for gate in natives]
    if connectivity["fullyConnected"].value is True:
        qubits = qubit_count(paradigm["qubitCount"].value, "paradigm")
        return Survey(name, qubits, dict.fromkeys(all_pairs(qubits)), basis=basis)
    present: set[int] = set()
    arcs: list[Edge] = []
    for label, neighbours in connectivity["connectivityGraph"].members():
        present.add(qubit := _qubit(label, neighbours))
        arcs += [n.edge(MAX_QUBITS, (qubit, _qubit(str(n.value), n))) for n in neighbours.items()]
        if len(arcs) > MAX_COUPLERS:
            raise connectivity.fault(TOO_MANY_COUPLERS)
    present.update(neighbour for _, neighbour in arcs)
    if not present:
        raise connectivity.fault("`connectivityGraph` lists no qubits")
    absent = set(range(max(present))) - present
    return Survey(name, max(present) + 1, dict.fromkeys(arcs), dead_qubits=absent, basis=basis)


def _take_provider_figures(survey: Survey, provider: Node) -> None:
    if means := provider["fidelity"]:
        _spread(survey, means["1Q"]["mean"], means["2Q"]["mean"], means["spam"]["mean"])
    for section, singles, pairs in (
        ("specs", "1Q", "2Q"),
        ("properties", "one_qubit", "two_qubit"),
    ):
        if singles not in provider[section]:
            continue
        for label, figures in provider[section][singles].members():
            gate = figures["f1QRB"] or figures["f1Q_simultaneous_RB"] or figures["fRB"]
            _rate_qubit(survey, _qubit(label, figures), gate, figures["fRO"])
        for label, figures in provider[section][pairs].members():
            gates = ("fCZ", "fISWAP", "fXY", "fCPHASE", "fECR", "fCX")
            if fidelity := next(filter(None, (figures[gate] for gate in gates)), None):
                _rate_coupler(survey, _pair(label, figures), infidelity(fidelity.rate()))


def _take_standard_figures(survey: Survey, standard: Node) -> None:
    chip_wide = (
        standard[key] for key in ("singleQubitFidelity", "twoQubitGateFidelity", "readoutFidelity")
    )
    _spread(survey, *(_first(entries.items()) for entries in chip_wide))
    for label, properties in standard["oneQubitProperties"].members():
        entries = properties["oneQubitFidelity"].items()
        kinds = {entry["fidelityType"]["name"].string(): entry for entry in entries}
        gate = _first([kinds[kind] for kind in _GATE_BENCHMARKS if kind in kinds])
        readout = kinds["READOUT"]["fidelity"] if "READOUT" in kinds else None
        _rate_qubit(survey, _qubit(label, properties), gate, readout)
        if any(_is_unmeasured(kinds[kind]) for kind in _GATE_BENCHMARKS if kind in kinds):
            survey.dead_qubits.add(_qubit(label, properties))

    directions: dict[Edge, float | None] = {}
    for label, properties in standard["twoQubitProperties"].members():
        entries = properties["twoQubitGateFidelity"].items()
        if not entries:
            continue
        pair = _pair(label, properties)
        for each in entries:
            if _gate(each) in survey.basis and _gate(each) in SYMMETRIC_GATES:
                survey.gates[_gate(each)][pair] = Figures(_error(each))
        entry = min(
            entries, key=lambda each: (_gate(each) not in survey.basis, _is_unmeasured(each))
        )
        _rate_coupler(survey, pair, _error(entry))
        if (direction := entry["direction"]) and _gate(entry) not in SYMMETRIC_GATES:
            a, b = (direction[end].qubit(survey.qubits) for end in ("control", "target"))
            if (a, b) in survey.arcs or (b, a) in survey.arcs:
                directions[a, b] = _error(entry)
    if directions:
        survey.one_way = True
        others = {(a, b): e for (a, b), e in survey.arcs.items() if (b, a) not in directions}
        survey.arcs = others | directions


def _take_times(survey: Survey, provider: Node, standard: Node) -> None:
    times = {
        key: _time(standard[name]) or provider["timing"][key].seconds()
        for key, name in _TIMES.items()
    }
    survey.t1 = dict.fromkeys(range(survey.qubits), times["T1"])
    survey.t2 = dict.fromkeys(range(survey.qubits), times["T2"])
    for label, figures in standard["oneQubitProperties"].members():
        qubit = _qubit(label, figures)
        survey.t1[qubit] = _time(figures["T1"]) or times["T1"]
        survey.t2[qubit] = _time(figures["T2"]) or times["T2"]
    for gate in (*survey.basis, "measure"):
        if gate in _ENTANGLERS:
            survey.describe(gate, survey.arcs, times["2Q"])
        elif gate == "rz":
            survey.describe_virtual(gate, times["1Q"] is not None)
        else:
            survey.describe(gate, survey.sites, times["readout" if gate == "measure" else "1Q"])


def _take_rules(survey: Survey, provider: str) -> None:
    # Braket's programs for a chip are gates and final measurements, and nothing else.
    survey.features = ()
    survey.angle_ranges = _ION_TRAP_RANGES
    if "rigetti" in provider:
        survey.angles["rx"] = _RIGETTI_ANGLES


def _time(time: Node) -> float | None:
    return time["value"].seconds(time["unit"].string())


def _error(entry: Node) -> float:
    return DEAD if _is_unmeasured(entry) else infidelity(entry["fidelity"].rate())


def _is_unmeasured(entry: Node) -> bool:
    """Rigetti then gives a fidelity of 0.5, with a standard error of 1."""
    return bool(entry["standardError"].value == 1)


def _spread(survey: Survey, gate: Node | None, pair: Node | None, readout: Node | None) -> None:
    """Figures for the whole chip, as makers of ion traps give them."""
    for qubit in range(survey.qubits):
        _rate_qubit(survey, qubit, gate, readout)
    if pair:
        survey.arcs = dict.fromkeys(survey.arcs, infidelity(pair.rate()))


def _rate_qubit(survey: Survey, qubit: int, gate: Node | None, readout: Node | None) -> None:
    if gate:
        survey.qubit_errors[qubit] = infidelity(gate.rate())
    if readout:
        survey.readout_errors[qubit] = infidelity(readout.rate())


def _rate_coupler(survey: Survey, pair: Edge, error: float) -> None:
    for arc in survey.arcs.keys() & {pair, pair[::-1]}:
        survey.arcs[arc] = error


def _first(entries: list[Node]) -> Node | None:
    return entries[0]["fidelity"] if entries else None


def _gate(entry: Node) -> str:
    name = entry["gateName"].string().lower()
    return _OUR_NAMES.get(name, name)


def _qubit(label: str, node: Node) -> int:
    if not re.fullmatch("[0-9]{1,9}", label) or int(label) >= MAX_QUBITS:
        raise node.fault(f"a qubit's label must be a number below {MAX_QUBITS:,}")
    return int(label)


def _pair(label: str, node: Node) -> Edge:
    a, _, b = label.partition("-")
    return _qubit(a, node), _qubit(b, node)

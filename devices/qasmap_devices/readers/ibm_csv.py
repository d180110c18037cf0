"""IBM's calibration CSV: a row per qubit, with its couplers' errors listed in one cell.

Over the years, that cell has read `cx0_1: 0.02, cx0_14: 0.03`, then `0_1:0.02; 0_14:0.03`, and now
`1:0.02;14:0.03`.
"""

import re
from contextlib import suppress

from qasmap_devices.device import Device
from qasmap_devices.errors import quoted
from qasmap_devices.gates import SYMMETRIC_GATES
from qasmap_devices.limits import MAX_QUBITS
from qasmap_devices.readers.table import NUMBER, Row, Table, find_table
from qasmap_devices.readers.units import in_seconds
from qasmap_devices.survey import UP_TO_QUARTER_TURN, Figures, Survey
from qasmap_devices.validation import Edge, is_seconds

_PAIR_GATES = {"cz": "cz error.*", "ecr": "ecr error.*", "cx": "(?:cnot|cx) error.*"}
_PULSE_ERRORS = (r".*\bsx\b.*error.*", ".*u2 error.*", ".*pauli.x error.*", "single.qubit.*error.*")
_READOUT_ERRORS = ("readout assignment error", "readout error.*", "measure error")
_ENTRY = re.compile(
    rf"(?:[a-z]*([0-9]{{1,9}})_)?([0-9]{{1,9}}) *: *({NUMBER}|nan|null|undefined) *(?:[;,]\s*|$)",
    re.IGNORECASE,
)
_SPOILT = re.compile(rf"[0-9]+(?::[0-9]{{2}}){{1,2}}(?:[.,][0-9]{{1,3}})?(?: [AP]M)?|{NUMBER}")
"""A spreadsheet takes a lone `1:0.0016` for a time, and saves it as `01:00.0` or as a number."""
_SPOILT_TIME = re.compile(r"0[0-9]:.*|[0-9]+:0[0-9].*")
"""It pads `1:68`, which it reads as two hours and eight minutes, to `2:08` or `02:08`."""
_ANSWERS = {"yes": True, "true": True, "1": True, "": True, "no": False, "false": False, "0": False}


def recognizes(text: str) -> bool:
    return find_table(text, _is_header) is not None


def read(text: str, name: str) -> Device:
    table = find_table(text, _is_header)
    assert table
    rows = _rows_by_qubit(table)
    survey = Survey(re.sub("(?i)(?<=.)_calibration.*", "", name), max(rows) + 1)
    survey.source = "IBM Quantum calibration"
    survey.dead_qubits = set(range(max(rows))) - rows.keys()
    _take_qubits(survey, table, rows)
    gates = _take_couplers(survey, table, rows)
    is_old = table.column(".*u[23] error.*") is not None
    survey.basis = [*gates, *(("u1", "u2", "u3") if is_old else ("rz", "sx", "x"))]
    survey.one_way = not SYMMETRIC_GATES.issuperset(gates)
    _take_times(survey, table, rows)
    _take_gates(survey, table, rows, gates)
    return survey.device()


def _is_header(names: list[str]) -> bool:
    return "qubit" in names and any("error" in name for name in names)


def _rows_by_qubit(table: Table) -> dict[int, Row]:
    column = table.column("qubit")
    last_error = max(i for i, name in enumerate(table.header.cells) if "error" in name)
    rows: dict[int, Row] = {}
    for row in table.body:
        if not any(map(str.isdigit, "".join(row.cells))):
            continue
        # For a while, IBM left the number of qubit 0 out.
        label = row.cell(column) or ("" if rows else "0")
        number = re.fullmatch("(?i)q? ?([0-9]{1,9})(?:[.,]0+)?", label)
        if not number and sum(map(bool, row.cells)) == 1:
            continue
        if not number or (qubit := int(number[1])) >= MAX_QUBITS:
            raise row.fault(f"a qubit must be a number below {MAX_QUBITS:,}, not {quoted(label)}")
        if qubit in rows and rows[qubit].cells != row.cells:
            raise row.fault(f"qubit {qubit} has another row, on line {rows[qubit].line}")
        if len(row.cells) < last_error:
            raise row.fault(f"the row of qubit {qubit} is cut short")
        rows[qubit] = row
    if not rows:
        raise table.header.fault("no qubits follow this header")
    return rows


def _take_qubits(survey: Survey, table: Table, rows: dict[int, Row]) -> None:
    pulse, readout = table.column(*_PULSE_ERRORS), table.column(*_READOUT_ERRORS)
    operational = table.column("operational")
    for qubit, row in rows.items():
        if text := row.cell(pulse):
            survey.qubit_errors[qubit] = row.rate(text, f"the gate error of qubit {qubit}")
        if text := row.cell(readout):
            survey.readout_errors[qubit] = row.rate(text, f"the readout error of qubit {qubit}")
        if (answer := row.cell(operational)).lower() not in _ANSWERS:
            raise row.fault(f"`Operational` must be Yes or No, not {quoted(answer)}")
        if not _ANSWERS[answer.lower()]:
            survey.dead_qubits.add(qubit)


def _take_couplers(survey: Survey, table: Table, rows: dict[int, Row]) -> list[str]:
    """Returns the two-qubit gates that have errors."""
    columns = {gate: table.column(pattern) for gate, pattern in _PAIR_GATES.items()}
    gates = [gate for gate in columns if any(row.cell(columns[gate]) for row in rows.values())]
    if not gates and survey.qubits > 1:
        raise table.header.fault("no column `CZ error`, `ECR error` or `CNOT error` lists couplers")
    for gate in reversed(gates):
        survey.arcs |= _gate_errors(gate, columns[gate], rows, survey.qubits)
    # A coupler that failed its calibration has a gate length, but no error.
    for a, b in _coupler_durations(table, rows, survey.qubits):
        if (b, a) not in survey.arcs:
            survey.arcs.setdefault((a, b), None)
    return gates


def _take_times(survey: Survey, table: Table, rows: dict[int, Row]) -> None:
    survey.t1, survey.t2 = (_times(table, rows, rf"{name}\b.*", "us") for name in ("t1", "t2"))
    readouts = _times(table, rows, "readout length.*", "ns")
    survey.gates["measure"] = {(qubit,): Figures(None, time) for qubit, time in readouts.items()}


def _take_gates(survey: Survey, table: Table, rows: dict[int, Row], entanglers: list[str]) -> None:
    """The fractional `rx` and `rzz` stay out of the basis, as a backend offers them on request."""
    pulses = _times(table, rows, "single.qubit gate length.*", "ns")
    rx, rzz = table.column("rx error.*"), table.column("rzz error.*")
    if "sx" in survey.basis:
        survey.describe_virtual("rz", is_timed=any(pulses.values()))
        for gate in (
            ("sx", "x", "rx") if any(row.cell(rx) for row in rows.values()) else ("sx", "x")
        ):
            survey.gates[gate] = {(qubit,): Figures(None, time) for qubit, time in pulses.items()}
    durations = _coupler_durations(table, rows, survey.qubits)
    for gate in entanglers:
        errors = _gate_errors(gate, table.column(_PAIR_GATES[gate]), rows, survey.qubits)
        survey.gates[gate] = {
            arc: Figures(error, durations.get(arc)) for arc, error in errors.items()
        }
    # The table gives no length for `rzz`, which takes about as long as the coupler's own gate.
    for arc, error in _gate_errors("rzz", rzz, rows, survey.qubits).items():
        if error is not None:
            survey.gates["rzz"][arc] = Figures(error, durations.get(arc))
    survey.angle_ranges["rzz"] = UP_TO_QUARTER_TURN


def _times(table: Table, rows: dict[int, Row], name: str, unit: str) -> dict[int, float | None]:
    """Each qubit's entry in a column of times, in `unit` unless the header names another."""
    column = table.column(name)
    unit = _unit(table, column, unit)
    return {qubit: _seconds(row, row.cell(column), unit) for qubit, row in rows.items()}


def _coupler_durations(table: Table, rows: dict[int, Row], qubits: int) -> dict[Edge, float | None]:
    """A cell that a spreadsheet has spoilt is left out."""
    column = table.column("gate (?:length|time).*")
    durations: dict[Edge, float | None] = {}
    for qubit, row in rows.items():
        with suppress(ValueError):
            for (a, b), text in _entries(qubit, row.cell(column)):
                if a != b and max(a, b) < qubits and not _SPOILT_TIME.fullmatch(row.cell(column)):
                    durations[a, b] = _seconds(row, text, _unit(table, column, "ns"))
    return durations


def _unit(table: Table, column: int | None, usual: str) -> str:
    named = re.search(r"[(\[](s|ms|us|ns)[)\]]", table.header.cell(column))
    return named[1] if named else usual


def _seconds(row: Row, text: str, unit: str) -> float | None:
    if not text or text.lower() in ("nan", "null", "undefined"):
        return None
    if unit == "ns" and re.fullmatch("[1-9][.,][0-9]{3}", text):
        raise row.fault(f"write the length {quoted(text)} without a thousands separator")
    is_number = re.fullmatch(NUMBER, text) and "%" not in text
    if not is_number or not is_seconds(time := in_seconds(float(text.replace(",", ".")), unit)):
        raise row.fault(f"a time must be a number from 0, not {quoted(text)}")
    return time


def _gate_errors(
    gate: str, column: int | None, rows: dict[int, Row], qubits: int
) -> dict[Edge, float | None]:
    errors: dict[Edge, float | None] = {}
    spoilt = {qubit for qubit, row in rows.items() if _SPOILT.fullmatch(row.cell(column))}
    for qubit in sorted(rows.keys() - spoilt):
        row = rows[qubit]
        try:
            entries = _entries(qubit, row.cell(column))
        except ValueError as error:
            raise row.fault(str(error)) from None
        for (a, b), text in entries:
            if a == b or qubit not in (a, b):
                raise row.fault(f"{a}-{b} cannot be a coupler of qubit {qubit}")
            if max(a, b) >= qubits:
                raise row.fault(
                    f"qubit {max(a, b)} has a coupler, but no row: is the file cut short?"
                )
            rate = None if text.isalpha() else row.rate(text, f"the error of coupler {a}-{b}")
            other = errors.get((a, b), errors.get((b, a)) if gate in SYMMETRIC_GATES else None)
            if rate is not None and other is not None and abs(rate - other) > 0.01 * other:
                raise row.fault(
                    f"coupler {a}-{b} has the error {rate:g} here, and {other:g} before"
                )
            errors[a, b] = rate
    # A coupler that runs both ways is in its other qubit's row too.
    both_ways = gate in SYMMETRIC_GATES
    for qubit in sorted(spoilt - {b for _, b in errors if both_ways}):
        raise rows[qubit].fault(
            f"a spreadsheet has turned the coupler of qubit {qubit} into a time, "
            f"{quoted(rows[qubit].cell(column))}: use the file as IBM gave it"
        )
    return errors


def _entries(qubit: int, cell: str) -> list[tuple[Edge, str]]:
    entries, offset = [], 0
    while offset < len(cell):
        entry = _ENTRY.match(cell, offset)
        if not entry:
            raise ValueError(f"expected a coupler such as `1:0.004`, not {quoted(cell[offset:])}")
        entries.append(((int(entry[1] or qubit), int(entry[2])), entry[3]))
        offset = entry.end()
    return entries

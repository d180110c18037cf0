"""Mapping a mapped file again. Its new header goes on speaking of the first source's qubits.

first:  a=3 → 4      second:  q[3]=0 → 2, q[4]=1 → 0      composed:  a=0 → 0
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from qasmap.circuit import Circuit
from qasmap.circuit.counts import busy_qubits
from qasmap.driver.mapped_file.reading import MappedFile, as_mapped_file
from qasmap.emit.header import Header, read_header
from qasmap.semantics import Analysis

Journey = tuple[int, int]
"""The device qubits on which a qubit starts and ends."""


def compose_layouts(first: MappedFile, second: Header, mapped: Circuit) -> Header:
    """`second` places the qubits of `first` in `mapped`. The result places those of its source."""
    circuit, old = first.analysis.circuit, first.header
    wires = {circuit.qubit_name(wire): wire for wire in range(circuit.qubit_count)}
    journeys = {
        wires[name]: (start, second.final_layout[name])
        for name, start in second.initial_layout.items()
    }
    busy = set(busy_qubits(circuit).tolist())
    holding = {*old.initial_layout.values(), *old.final_layout.values()}
    # A qubit that is idle, or that only bridges used, may have got no place.
    unplaced = [wire for wire in (*busy, *sorted(holding - busy)) if wire not in journeys]
    vacancies = list(_vacancies(journeys, busy | holding, mapped, second.device.qubits))
    journeys |= dict(zip(unplaced, vacancies, strict=False))

    names = [
        n for n in first.names if {old.initial_layout[n], old.final_layout[n]} <= journeys.keys()
    ]
    starts, ends = (
        {layout[name] for name in names} for layout in (old.initial_layout, old.final_layout)
    )
    spare = ((busy | starts | ends) - (starts & ends)) & set(range(circuit.qubit_count))
    return replace(
        second,
        initial_layout={name: journeys[old.initial_layout[name]][0] for name in names},
        final_layout={name: journeys[old.final_layout[name]][1] for name in names},
        spare={circuit.qubit_name(wire): journeys[wire] for wire in sorted(spare)},
    )


def second_mapping(first: MappedFile, composed: Header) -> Header | None:
    """Undoes `compose_layouts`. None if `composed` does not speak of the same source."""
    circuit, old = first.analysis.circuit, first.header
    layouts = []
    for end, (before, after) in enumerate(
        [(old.initial_layout, composed.initial_layout), (old.final_layout, composed.final_layout)]
    ):
        if after.keys() - before.keys():
            return None
        places = {name: journey[end] for name, journey in composed.spare.items()}
        wires = ((before[name], place) for name, place in after.items())
        places |= {circuit.qubit_name(w): place for w, place in wires if w < circuit.qubit_count}
        layouts.append(places)
    return replace(composed, initial_layout=layouts[0], final_layout=layouts[1])


def final_places(source: Analysis, mapped: Analysis, qubits: Iterable[int]) -> list[int | None]:
    """Where these qubits of `source` end in its mapping. None for an idle one that has no place."""
    header, first, circuit = read_header(mapped.text), as_mapped_file(source), source.circuit
    if header is None or (first and first.header == header):
        return list(qubits)
    layout = ((first and second_mapping(first, header)) or header).final_layout
    return [layout.get(circuit.qubit_name(q)) if q < circuit.qubit_count else None for q in qubits]


def _vacancies(
    journeys: dict[int, Journey], needed: set[int], mapped: Circuit, size: int
) -> Iterator[Journey]:
    """The journeys of qubits that nothing needs, and those of device qubits that stay untouched."""
    taken = {*mapped.qubits.tolist(), *(place for each in journeys.values() for place in each)}
    yield from (journey for wire, journey in journeys.items() if wire not in needed)
    yield from ((place, place) for place in range(size) if place not in taken)

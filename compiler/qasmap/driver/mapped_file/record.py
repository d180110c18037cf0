"""What a header must say besides a mapping's layouts, so that the file can be edited later."""

from collections import Counter
from dataclasses import replace

import numpy as np

from qasmap.circuit import Circuit, Role
from qasmap.driver.mapped_file.composition import compose_layouts
from qasmap.driver.mapped_file.reading import (
    ACTIONS,
    MappedFile,
    as_mapped_file,
    physical_to_logical,
)
from qasmap.driver.mapped_file.trace import EMPTY, follow_swaps
from qasmap.emit.header import Header
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.semantics import Analysis


def header_for_editing(
    header: Header, source: Analysis, logical: Circuit, mapping: Mapping, mapped: Circuit
) -> Header:
    """`header` is that of `mapping`, which took `logical` to `mapped`. Most need no change."""
    merged = max(0, mapping.count(StepKind.SWAP) - header.count("swaps"))
    counts = Counter(merged=merged, borrowed=_borrowed_qubits(mapped, header))
    registers = (each for each in source.circuit.qubit_registers if each.size)
    names = [each.member_name(each.members[-1]) for each in registers]
    if first := as_mapped_file(source):
        header = compose_layouts(first, header, mapped)
        counts += _inherited_counts(first, logical, mapping)
        last_members = {name.partition("[")[0]: name for name in first.names if name[0] != "$"}
        names = first.declared or [*last_members.values()]
    figures = header.figures_by_name
    figures |= {name: str(header.count(name) + more) for name, more in counts.items() if more}
    if set(names) - header.initial_layout.keys():
        figures["declared"] = "+".join(names)
    return replace(header, figures=" ".join(map("=".join, figures.items())))


def _borrowed_qubits(mapped: Circuit, header: Header) -> int:
    """How many spare qubits the mapping uses for other gates than its swaps and bridges."""
    initial, final = physical_to_logical(header, mapped)
    # Where swaps cannot be followed, readers allow for borrowing anyway.
    if (initial[mapped.qubits] != EMPTY).all() or (header.basis and header.count("swaps")):
        return 0
    acts = mapped.where(lambda each: each.gate.kind in ACTIONS and each.role is Role.AUTHORS)
    swaps = np.flatnonzero((mapped.roles == Role.SWAP) & (mapped.widths == 2))
    ends = np.arange(1, len(mapped) + 1, dtype=np.int32)
    held = follow_swaps(mapped, swaps, ends, initial, final).held
    return len(np.unique(mapped.qubits[acts.repeat(mapped.widths) & (held == EMPTY)]))


def _inherited_counts(first: MappedFile, logical: Circuit, mapping: Mapping) -> Counter[str]:
    """What the first mapping adds to the header's counts, which are of the whole file."""
    starts = first.analysis.circuit.spans[:, 0]
    relabeled = mapping.steps[mapping.steps[:, 0] == StepKind.RELABEL, 1]
    swaps = ~np.isin(starts[first.swaps], logical.spans[relabeled, 0])
    bridges = np.isin(starts[[each.rows[0] for each in first.bridges]], logical.spans[:, 0])
    return Counter(
        swaps=int(swaps.sum()) + max(first.unmarked_swaps, not first.can_be_followed),
        bridges=int(bridges.sum()) + first.unmarked_bridges,
        borrowed=first.borrowed,
    )

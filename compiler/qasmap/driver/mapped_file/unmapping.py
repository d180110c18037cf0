"""From a mapped file back to the source's qubits, verified."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.limits import MAX_QUBITS
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.base.words import counted
from qasmap.circuit import PHYSICAL, Circuit, Kind, Operation, Register
from qasmap.circuit.circuit import join
from qasmap.circuit.gates import SWAP
from qasmap.driver.mapped_file.moves import fold_bridges
from qasmap.driver.mapped_file.reading import MappedFile, read_mapped_file
from qasmap.driver.mapped_file.trace import EMPTY, Exchange
from qasmap.driver.verification import judge_unmapped
from qasmap.driver.verification_failure import refuse_unproved, refuse_unreadable
from qasmap.emit.hiding import without_locals_named
from qasmap.emit.unmapped import rewrite_unmapped
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.syntax import Dialect
from qasmap.syntax.dialect import KEYWORDS
from qasmap.syntax.tokens import NAME

_QUBIT = re.compile(rf"({NAME})(?:\[([0-9]{{1,9}})\])?|\$([0-9]{{1,9}})")


@dataclass(frozen=True)
class UnmapResult:
    """The text on the source's qubits, and how many swaps and bridges were removed from it."""

    qasm: str = field(repr=False)
    swaps: int
    bridges: int
    kept_bridges: int
    """These are no longer marked, so their gates stay."""


def unmap_analysis(
    mapped: Analysis, read: IncludeReader, cancellation: Cancellation
) -> UnmapResult:
    """`mapped` has no errors. Raises `ProblemError`, `CancelledError` or `VerificationError`."""
    file = read_mapped_file(mapped)
    _refuse_lost_qubits(file)
    circuit = _on_source_qubits(file)
    cancellation.check()
    template = without_locals_named(mapped, {each.name for each in circuit.qubit_registers}, read)
    if template is not mapped:
        circuit = _on_source_qubits(read_mapped_file(template))
    result = analyze(rewrite_unmapped(template, circuit), read)
    refuse_unreadable("unmapped", result)
    verdict = judge_unmapped(result, mapped, file.header, cancellation)
    refuse_unproved("unmapped", verdict, mapped.circuit, result.circuit)
    return UnmapResult(result.text, len(file.swaps), len(file.bridges), file.unmarked_bridges)


def _refuse_lost_qubits(file: MappedFile) -> None:
    """Refuses a file in which the source's qubits cannot be followed from start to end."""
    header, circuit = file.header, file.analysis.circuit
    if missing := file.unmarked_swaps:
        swaps = counted(missing, "swap")
        cause = f"translation to its basis has merged {swaps} with other gates"
        if not header.basis:
            cause = (
                f"it lacks {swaps} of those that mapping marked '// inserted'; "
                "optimisation has merged them with other gates, or an edit has removed them"
            )
        raise ProblemError(header.span, Code.UNSUPPORTED, cause)
    for row, logical, physical in file.trace.strays:
        cause = f"its swaps leave {file.names[logical]} on qubit {physical}, where "
        if row < len(circuit):
            raise ProblemError(
                circuit[row].span, Code.UNSUPPORTED, cause + "it does not belong here"
            )
        raise ProblemError(
            header.span,
            Code.UNSUPPORTED,
            cause + "the final layout has none; some were merged with other gates, or edited",
        )
    for register in circuit.qubit_registers[1:]:
        raise ProblemError(
            register.span, Code.UNSUPPORTED, f"'{register.name}' is not on the device"
        )


def _on_source_qubits(file: MappedFile) -> Circuit:
    """The circuit without its marked moves, and with the source's registers."""
    mapped, (registers, numbers) = file.analysis.circuit, _source_registers(file)
    renumber = np.array([*numbers, EMPTY], np.int32)
    circuit, stays = fold_bridges(replace(mapped, qubits=renumber[file.trace.held]), file.bridges)
    stays[file.swaps] = False
    is_barrier = mapped.where(lambda each: each.gate.kind is Kind.BARRIER)
    is_empty = circuit.qubits == EMPTY
    for slot in np.flatnonzero(is_empty & (stays & ~is_barrier).repeat(mapped.widths))[:1].tolist():
        row = int(mapped.starts.searchsorted(slot, "right")) - 1
        cause = f"{mapped.qubit_name(mapped.qubits[slot])} holds none of the source's qubits here"
        if file.may_borrow:
            cause += ", and mapping may have borrowed it"
        raise ProblemError(mapped[row].span, Code.UNUSED_QUBIT, cause)

    starts = np.concatenate([[0], (~is_empty).cumsum()])[circuit.starts].astype(np.int32)
    circuit = replace(circuit, starts=starts, qubits=circuit.qubits[~is_empty])
    stays &= ~is_barrier | (circuit.widths > 0)
    exchanges = file.trace.exchanges
    swaps = Circuit.of(_swaps(exchanges, numbers, mapped, len(file.analysis.text)))
    # Each swap goes before its row.
    places = np.array([*(2 * np.arange(len(circuit)) + 1), *(2 * each.row for each in exchanges)])
    order = places.argsort(kind="stable")
    order = order[np.append(stays, np.ones(len(swaps), np.bool_))[order]]
    whole = join([circuit, swaps], [0, 0]).take(order)
    return replace(whole, qubit_registers=registers, bit_registers=mapped.bit_registers)


def _swaps(
    exchanges: list[Exchange], numbers: list[int], mapped: Circuit, text_end: int
) -> Iterable[Operation]:
    for row, first, second in exchanges:
        span = mapped[min(row, len(mapped) - 1)].span if len(mapped) else Span(text_end, text_end)
        yield Operation(SWAP(), (numbers[first], numbers[second]), span)


def _source_registers(file: MappedFile) -> tuple[tuple[Register, ...], list[int]]:
    """The registers that the header's names imply, and the number of each name among them."""
    members = [_member(file, name) for name in file.names]
    declared = [_member(file, name) for name in file.declared] + members
    sizes: dict[str, int] = {}
    for name, index in declared:
        sizes[name] = max(sizes.get(name, 0), (index or 0) + 1)
    singles = {name for name, index in declared if index is None}
    registers: dict[str, Register] = {}
    count = 0
    for name, size in sizes.items():
        registers[name] = Register(name, count, size, is_array=name not in singles)
        count += size
    numbers = [registers[name].start + (index or 0) for name, index in members]
    is_mixed = (PHYSICAL in sizes and len(sizes) > 1) or any(sizes[name] > 1 for name in singles)
    if count > MAX_QUBITS or is_mixed or len(set(numbers)) < len(numbers):
        cause = "the header is damaged: no program declares these qubits"
        raise ProblemError(file.header.span, Code.SYNTAX, cause)
    _refuse_taken_names(file.analysis, registers)
    return tuple(registers.values()), numbers


def _member(file: MappedFile, qubit: str) -> tuple[str, int | None]:
    """The register and the index in a qubit's name."""
    found, dialect = _QUBIT.fullmatch(qubit), file.analysis.dialect
    if not found or found[1] in KEYWORDS[dialect] or (dialect is Dialect.QASM2 and not found[2]):
        cause = f"the header is damaged: {qubit[:40]!r} is not the name of a qubit"
        raise ProblemError(file.header.span, Code.SYNTAX, cause)
    name, index, physical = found.groups()
    return (PHYSICAL, int(physical)) if physical else (name, int(index) if index else None)


def _refuse_taken_names(mapped: Analysis, names: Iterable[str]) -> None:
    for symbol in filter(None, map(mapped.symbols.get, names)):
        is_device = symbol.register is not None and symbol.qubits is not None
        if not is_device and not isinstance(symbol.home, str):
            cause = f"the source's qubits need the name '{symbol.name}', so rename this"
            raise ProblemError(mapped.declared_by(symbol), Code.UNSUPPORTED, cause)

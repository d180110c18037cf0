"""Yosys's netlist → ANDs of parities. Only an AND costs T gates and an ancilla."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from qasmap.base.limits import MAX_ORACLE_CELLS

Parity = int
"""The XOR of some signals, as a mask. Bit 0 is the constant 1; then come inputs, then ANDs."""

ONE: Parity = 1


class OracleError(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass
class Network:
    inputs: int
    ands: dict[tuple[Parity, Parity], Parity] = field(default_factory=dict)
    """From the two operands to the new signal, each after those that it reads."""
    outputs: list[Parity] = field(default_factory=list)

    def both(self, left: Parity, right: Parity) -> Parity:
        left, right = sorted((left, right))
        if left <= ONE:
            return right if left else 0
        if left ^ right <= ONE:
            return left if left == right else 0
        return self.ands.setdefault((left, right), 2 << self.inputs + len(self.ands))


_CELLS: Mapping[str, Callable[..., Parity]] = {
    "$_BUF_": lambda _, a: a,
    "$_NOT_": lambda _, a: a ^ ONE,
    "$_XOR_": lambda _, a, b: a ^ b,
    "$_XNOR_": lambda _, a, b: a ^ b ^ ONE,
    "$_AND_": lambda both, a, b: both(a, b),
    "$_NAND_": lambda both, a, b: both(a, b) ^ ONE,
    "$_OR_": lambda both, a, b: both(a, b) ^ a ^ b,
    "$_NOR_": lambda both, a, b: both(a, b) ^ a ^ b ^ ONE,
    "$_ANDNOT_": lambda both, a, b: both(a, b) ^ a,
    "$_ORNOT_": lambda both, a, b: both(a, b) ^ b ^ ONE,
    "$_MUX_": lambda both, a, b, select: both(a ^ b, select) ^ a,
}
_COMBINATIONAL = "an oracle must be combinational, with no register, latch or loop"


def network_of(module: Mapping[str, Any]) -> Network:
    wires: dict[str, list[int | str]] = {"input": [], "output": [], "inout": []}
    for port in module["ports"].values():
        wires[port["direction"]] += port["bits"]
    if wires["inout"]:
        raise OracleError("an oracle cannot have an inout port")
    cells = [cell for cell in module["cells"].values() if cell["type"] != "$scopeinfo"]
    if len(cells) + len(wires["input"]) + len(wires["output"]) > MAX_ORACLE_CELLS:
        raise OracleError(f"it has more than {MAX_ORACLE_CELLS:,} logic gates and ports")
    if any(cell["type"] not in _CELLS for cell in cells):
        raise OracleError(_COMBINATIONAL)

    network = Network(len(wires["input"]))
    values: dict[int | str, Parity] = {"0": 0, "1": ONE}
    values |= {wire: 2 << number for number, wire in enumerate(wires["input"])}
    drivers = {cell["connections"]["Y"][0]: cell for cell in cells}
    reads = {
        wire: [cell["connections"][pin][0] for pin in "ABS" if pin in cell["connections"]]
        for wire, cell in drivers.items()
    }
    try:
        for wire in filter(drivers.__contains__, TopologicalSorter(reads).static_order()):
            operands = (values[each] for each in reads[wire])
            values[wire] = _CELLS[drivers[wire]["type"]](network.both, *operands)
        network.outputs += (values[wire] for wire in wires["output"])
    except CycleError:
        raise OracleError(_COMBINATIONAL) from None
    except KeyError:
        raise OracleError("an output depends on a wire that nothing drives") from None
    return network

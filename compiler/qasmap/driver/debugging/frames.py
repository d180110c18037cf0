"""The calls and loops that a shot is in, and what their names stand for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from qasmap.circuit.classical import FLOAT, Constant
from qasmap.driver.debugging.program import Program
from qasmap.semantics import Symbol, SymbolKind
from qasmap.semantics.stops import Stop
from qasmap.semantics.symbols import Qubits
from qasmap.simulate.gate_frames import GateFrame
from qasmap.simulate.stepping import Shot


@dataclass(frozen=True, eq=False)
class Frame:
    program: Program
    stop: Stop
    call: GateFrame | None
    """Set in a gate's body."""
    global_count: int

    @cached_property
    def local_names(self) -> dict[str, Symbol]:
        names = self.stop.local_names.items()
        return {name: self._bind(symbol) for name, symbol in names if name != "return"}

    @cached_property
    def global_names(self) -> dict[str, Symbol]:
        """Those that the run has come past."""
        return dict(islice(self.program.analysis.symbols.items(), self.global_count))

    @property
    def names(self) -> Mapping[str, Symbol]:
        return self.global_names | self.local_names

    def _bind(self, symbol: Symbol) -> Symbol:
        """In a gate's body, a parameter has the call's value and a qubit is the call's own."""
        if self.call and symbol.kind is SymbolKind.GATE_PARAMETER:
            return replace(symbol, value=Constant(self.call.arguments[symbol.name], FLOAT))
        if self.call and symbol.qubits:
            members = [self.call.qubits[each] for each in symbol.qubits.members]
            return replace(symbol, qubits=Qubits(members, symbol.qubits.is_array))
        return symbol


def frames_of(program: Program, shot: Shot) -> Iterator[Frame]:
    """The innermost first."""
    stops = [shot.stop, *(call.caller for call in reversed(shot.gate_frames))]
    global_count = stops[-1].global_count if stops[-1] else 0
    for stop, call in zip(stops, [*reversed(shot.gate_frames), None], strict=True):
        while stop:
            yield Frame(program, stop, call, global_count)
            stop = stop.outer

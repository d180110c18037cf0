"""The tables that the worker makes of a mapping."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.base.problems import Span
from qasmap.mapping import apply_mapping, find_mapping
from qasmap.semantics import analyze
from qasmap.target import target_for
from qasmap_devices import load_device
from qasmap_lsp.mapped import Hints, operand_locations
from tests.server.editor import HEAD

pairs = st.permutations(range(5)).map(lambda qubits: qubits[:2])


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from(["cx", "cz", "swap"]), pairs), min_size=1, max_size=12))
def test_an_operand_is_where_the_mapped_circuit_has_it(gates):
    body = "".join(f"{name} q[{a}], q[{b}]; h q[{a}];\n" for name, (a, b) in gates)
    circuit = analyze(f"{HEAD}qreg q[5];\n{body}").circuit
    options = MapOptions(effort=Effort.FAST, threads=1)
    mapping = find_mapping(circuit, target_for(load_device("line:6")), options, Cancellation())
    places = operand_locations(circuit, mapping)
    for operation in apply_mapping(circuit, mapping):
        if not operation.instruction.role:
            assert tuple(places[places[:, 0] == operation.span.start, 3]) == operation.qubits


def test_a_hint_stays_at_the_end_of_its_statement():
    hints = Hints(np.array([[0, 4, 0], [5, 9, 1]], np.int32), str)

    def ends(start, end, length):
        return hints.after_edit(Span(start, end), length - (end - start)).rows[:, 1].tolist()

    assert ends(0, 0, 2) == ends(1, 3, 4) == [6, 11]
    assert ends(4, 4, 2) == [4, 11]
    assert ends(3, 4, 0) == [8]
    assert ends(5, 9, 0) == [4]

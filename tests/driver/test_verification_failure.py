"""A result that passes a limit is the input's size, and not reported as a fault of ours."""

import pytest

from qasmap import InputError, map_circuit, optimize_circuit
from qasmap.syntax import tree
from qasmap.verify import program

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
TEXT = HEAD + "gate g a, b, c { h a; cx a, b; t b; cx b, c; }\n" + "g q[0], q[1], q[2];\n" * 4
COMMANDS = {
    "mapped": lambda: map_circuit(TEXT, "line:3"),
    "optimised": lambda: optimize_circuit(TEXT, passes="inline"),
}


@pytest.mark.parametrize("made", COMMANDS)
@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [(tree, "MAX_OPERATIONS", "statements"), (program, "MAX_VERIFIED_OPERATIONS", "be verified")],
)
def test_a_result_past_a_limit_is_refused_by_name(made, module, limit, cause, monkeypatch):
    monkeypatch.setattr(module, limit, 12)
    with pytest.raises(InputError, match=f"the {made} circuit would be past a limit: .*{cause}"):
        COMMANDS[made]()

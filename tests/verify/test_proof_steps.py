"""A header's proof steps are checked, and a changed one never proves a wrong file."""

import random
import re
from dataclasses import replace

import pytest

import qasmap
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Preserve
from qasmap.circuit import gates
from qasmap.circuit.proof_steps import Part, ProofSteps, Replacement
from qasmap.emit.header import read_header
from qasmap.semantics import analyze
from qasmap.synthesis.borrowing import Workspace, controlled_x
from qasmap.verify import meaning_of
from qasmap.verify.proof_steps import take_steps
from qasmap.verify.steps_word import pack_steps, unpack_steps
from tests.passes.resynthesis.programs import HEAD
from tests.passes.resynthesis.test_resynthesis import controlled

NOTHING = Replacement((), ())


def is_taken(text, steps, preserve, spare=0):
    circuit = meaning_of(analyze(text)).circuit
    width = circuit.qubit_count + spare
    return take_steps(circuit, steps, Preserve(preserve), width, Cancellation()) is not None


def with_header(text, **changes):
    header = read_header(text)
    lines = "".join(f"{line}\n" for line in replace(header, **changes).lines())
    return text[: header.span.start] + lines + text[header.span.end :]


@pytest.mark.parametrize("is_clean", [False, True])
@pytest.mark.parametrize("ancillas", [1, 29])
def test_mutants_of_a_body_of_30_controls_are_refused(ancillas, is_clean):
    body = controlled_x(31, Workspace(ancillas, is_clean, has_relays=False), is_balanced=True)
    text = controlled(30).replace("h q;", "ry(1) q;")

    def is_proved(body, preserve="state"):
        steps = ProofSteps(replaced={31: Replacement(tuple(body), tuple(range(31 + ancillas)))})
        return is_taken(text, steps, preserve if is_clean else "unitary", ancillas)

    assert is_proved(body)
    assert is_proved(body, "unitary") != is_clean
    generator = random.Random(ancillas)
    for index in generator.sample(range(len(body)), 4):
        assert not is_proved([*body[:index], *body[index + 1 :]]), index
        extra = Part(generator.choice([gates.T, gates.X]), (generator.randrange(31),))
        assert not is_proved([*body[:index], extra, *body[index:]]), index


@pytest.mark.parametrize(
    ("before", "holds"),
    [
        ("", True),
        ("x q[0]; y q[0];", True),
        ("h q; if (c[0]) { h q[0]; h q[2]; } reset q[0];", True),
        ("x q[0];", False),
        ("h q[0];", False),
        ("rx(1e-9) q[0];", False),
        ("h q[2]; cx q[2], q[0];", False),
        ("h q[0]; c[0] = measure q[0];", False),
        ("x q[0]; if (c[0]) x q[0];", False),
        ("x q[0]; if (c[0]) { reset q[0]; h q[2]; }", False),
    ],
)
def test_a_gate_on_a_qubit_in_state_0(before, holds):
    text = f"{HEAD}qubit[3] q;\nbit[1] c;\n{before}\ncx q[0], q[1];"
    steps = ProofSteps(replaced={len(analyze(text).circuit) - 1: NOTHING})
    assert is_taken(text, steps, "state") == holds
    assert is_taken(text, steps, "unitary") == (holds and "reset" in before)


def test_a_later_trip_of_a_loop_does_not_start_at_0():
    text = f"{HEAD}qubit[2] q;\nbit c;\nwhile (!c) {{ cx q[0], q[1]; h q[0]; c = measure q[1]; }}"
    row = [each.gate for each in analyze(text).circuit].index(gates.CX)
    assert not is_taken(text, ProofSteps(replaced={row: NOTHING}), "state")


@pytest.mark.parametrize(
    ("gates_after", "holds"),
    [
        ("t q[0];", True),
        ("h q[1];", True),
        ("ch q[0], q[1];", True),
        ("t q[1]; cx q[1], q[0];", True),
        ("x q[0];", False),
        ("cx q[1], q[0];", False),
        ("t q[0]; h q[0];", False),
        ("h q[1]; cx q[1], q[0];", False),
        ("t q[1]; h q[1]; c[1] = measure q[1];", False),
        ("t q[0]; if (c[1]) c[1] = measure q[0]; h q[0];", False),
        ("x q[0]; if (c[1]) reset q[0];", False),
        ("c[1] = measure q[1];", False),
    ],
)
def test_dropping_the_first_gate(gates_after, holds):
    text = f"{HEAD}qubit[2] q;\nbit[2] c;\n{gates_after}\nc[0] = measure q[0];"
    assert is_taken(text, ProofSteps(dropped=[0]), "counts") == holds
    assert not is_taken(text, ProofSteps(dropped=[0]), "state")


def test_a_header_cannot_promise_more_than_its_steps_prove():
    text = controlled(6).replace("h q;", "ry(1) q;")
    mapped = qasmap.map_circuit(text, "grid:4x4", preserve="state").qasm
    assert "same state" in qasmap.verify_circuit(text, mapped).reason
    assert not qasmap.verify_circuit(text, with_header(mapped, preserve=Preserve.UNITARY))
    assert not qasmap.verify_circuit(text.replace("ctrl(6)", "negctrl(6)"), mapped)
    assert not qasmap.verify_circuit(text, re.sub(r"^tdg ", "t ", mapped, count=1, flags=re.M))
    with pytest.raises(qasmap.InputError, match="the header is damaged"):
        qasmap.verify_circuit(text, mapped.replace("preserve: state", "preserve: little"))


def test_a_damaged_word_proves_nothing():
    body = (Part(gates.CX, (0, 1)),)
    words = [
        pack_steps(ProofSteps(replaced={0: Replacement(body, qubits)}), [])
        for qubits in ((0, 1), (0,), (0, 0), (0, -1))
    ]
    assert unpack_steps(words[0]) == (ProofSteps((), {0: Replacement(body, (0, 1))}, ()), [])
    for word in (*words[1:], words[0][:-40], "", "not a word"):
        assert unpack_steps(word) is None

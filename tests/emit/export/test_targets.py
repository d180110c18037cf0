"""Each export is run by its target, and must give the state or the results of its source."""

import json
import os
import random
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path

import cirq
import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qasmap import InputError, export_circuit
from qasmap.circuit.gates import EXTENSIONS, LIBRARIES
from tests.campaign.structured.behaviour import run_from_zero

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
ELSEWHERE = ("quil", "projectq", "qsharp")
LANGUAGES = ("qasm2", "qasm3", "cirq", *ELSEWHERE)
WIDTH, SHOTS = 5, 60


def every_gate(seed):
    dice = random.Random(seed)
    gates = [g for g in (*LIBRARIES["qelib1.inc"], *EXTENSIONS["qelib1.inc"]) if g.name != "u0"]

    def call(gate, angles, qubits):
        arguments = ", ".join(dice.choice(angles) for _ in gate.parameters)
        return f"{gate.name}({arguments}) {', '.join(dice.sample(qubits, len(gate.qubits)))};\n"

    formulas = ["a-(b-1)", "-a^2", "2^-b", "a/(2*b)", "-(a+b)*pi/3", "sqrt(b)*cos(a)", "exp(-a)"]
    formulas = formulas if seed else ["a-(b-1)", "-(a+b)*pi/3"]
    body = "".join(call(g, formulas, "vwxyz") for g in dice.sample(gates, 12))
    text = f"{TWO}gate inner(a, b) v, w, x, y, z {{ {body} }}\n"
    text += "gate outer(a) v, w, x, y, z { inner(a, 0.7) z, x, y, w, v; barrier v; h w; }\n"
    text += "gate idle a { }\nqreg q[5];\nu3(1, 2, 3) q;\nidle q[0];\n"
    qubits = [f"q[{k}]" for k in range(WIDTH)]
    for gate in dice.sample(gates, len(gates)):
        text += call(gate, ["0.3", "-3*pi/4", "7.1", "1e-3", "2"], qubits)
    return text + f"outer(-1.2) {', '.join(qubits)};\n"


def awkward_names():
    names = "def lambda cirq math ops yield use let Main CNOT RESET Rx measure_ θ __class__ i ß"
    text = TWO
    for name in names.split():
        text += f"gate {name}(class, E, PI) self, H {{ ry(class+E/2+PI+pi) self; cx self, H; }}\n"
    calls = (
        f"{name}(1, 2, 3) q[{k % 5}], q[{(k + 1) % 5}];" for k, name in enumerate(names.split())
    )
    plain = f"{TWO}gate g a, b {{ ry(5+pi) a; cx a, b; }} qreg q[5];"
    plain += "".join(f"g q[{k % 5}], q[{(k + 1) % 5}];" for k in range(len(names.split())))
    return text + "qreg q[5];\n" + "\n".join(calls), plain


MODIFIED = f"""{THREE}gate g(a) x, y {{ rz(a) x; cx x, y; gphase(a); }}
qubit[5] q; h q; ctrl @ g(0.4) q[0], q[1], q[2]; inv @ g(1) q[3], q[4];
negctrl(2) @ ry(0.3) q[4], q[0], q[2]; pow(0.5) @ x q[1]; ctrl @ s q[1], q[3];
inv @ gphase(1);
"""
LOOPS = f"""{THREE}qubit[5] q; float a = 0.25;
for int i in [1:3] {{ ry(a * i) q[0]; a += 1; for int k in [1:2] {{ h q[1]; cx q[1], q[0]; }} }}
for int i in [0:2] {{ rx(0.5) q[2]; cx q[2], q[3]; }}"""
UNROLLED = f"{TWO}qreg q[5];" + "".join(
    [f"ry({(i - 0.75) * i}) q[0];" + 2 * "h q[1]; cx q[1], q[0];" for i in (1, 2, 3)]
    + 3 * ["rx(0.5) q[2]; cx q[2], q[3];"]
)

STATES = {
    **{f"gates {seed}": (every_gate(seed),) * 2 for seed in range(3)},
    "names": awkward_names(),
    "modifiers": (MODIFIED, MODIFIED),
    "loops": (LOOPS, UNROLLED),
}
"""A source, and the same in a form that Qiskit reads."""

START = 'qubit[3] q; bit[3] c = "000"; '
START += "h q[0]; h q[1]; c[0] = measure q[0]; c[1] = measure q[1];"
END = "c[2] = measure q[2];"
RESULTS = {
    "register": (
        f"{TWO}qreg q[3]; creg c[3]; if(c==0) h q[0]; if(c==1) x q[2]; if(c==9) x q[2]; h q[1];"
        "measure q[0] -> c[0]; measure q[1] -> c[1]; if(c==2) x q[2]; reset q[0];"
        "cx q[0], q[2]; measure q[2] -> c[2];",
        {"000", "100", "011", "110"},
    ),
    "parity": (f"{THREE}{START} if (c[0] != c[1]) x q[2]; {END}", {"000", "101", "011", "110"}),
    "nested": (
        f"{THREE}{START} if (c[0] || c[1]) {{ if (c != 3) x q[2]; }} else {{ x q[2]; }} {END}",
        {"001", "101", "011", "110"},
    ),
    "until": (
        f"{THREE}{START} while (c[0]) {{ h q[0]; c[0] = measure q[0]; }}"
        f"for int i in [1:3] {{ x q[2]; }} {END}",
        {"001", "011"},
    ),
}
"""A source, and its equally likely results, with bit 0 first."""


def loaded(text):
    if text.startswith("OPENQASM 3"):
        return qasm3.loads(text)
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def is_refused(case, language):
    return case == "until" and language in ("qasm2", "cirq")


@cache
def runs_elsewhere():
    jobs = {
        (case, language): [language, export_circuit(text, language), *size]
        for cases, size in ((STATES, (WIDTH, 0)), (RESULTS, (3, SHOTS)))
        for case, (text, _) in cases.items()
        for language in ELSEWHERE
    }
    command = [os.environ["QASMAP_TARGETS_PYTHON"], Path(__file__).with_name("elsewhere.py")]
    done = subprocess.run(
        command, input=json.dumps([*jobs.values()]), stdout=subprocess.PIPE, text=True, check=True
    )
    return dict(zip(jobs, json.loads(done.stdout.splitlines()[-1]), strict=True))


def run(case, source, language, shots):
    text = export_circuit(source, language)
    if language in ELSEWHERE:
        if "QASMAP_TARGETS_PYTHON" not in os.environ:
            pytest.skip("run by 'make test-exports'")
        found = runs_elsewhere()[case, language]
        assert not isinstance(found, str), found
        return found if shots else [complex(*each) for each in found]
    if language == "cirq":
        exec(text, module := {"__name__": "export"})
        simulator = cirq.Simulator(dtype=np.complex128, seed=1)
        if shots:
            records = simulator.run(module["circuit"], repetitions=shots).records
            return np.transpose([records[f"c_{k}"][:, -1, 0] for k in range(3)])
        order = cirq.LineQubit.range(WIDTH)[::-1]
        return simulator.simulate(module["circuit"], qubit_order=order).final_state_vector
    if language == "qasm3" and source.startswith("OPENQASM 3"):
        assert text == source
        return None
    if language == "qasm3" and "**" in text:
        # Qiskit's importer takes only linear formulas of a gate's parameters.
        return run_from_zero(text).machine.state(range(WIDTH)[::-1])
    circuit = qasm2.loads(text, strict=True) if language == "qasm2" else qasm3.loads(text)
    if not shots:
        return Statevector(circuit).data
    job = AerSimulator().run(circuit, shots=shots, seed_simulator=1, memory=True)
    return [each[::-1] for each in job.result().get_memory()]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("case", STATES)
def test_the_state_is_the_same(case, language):
    source, reference = STATES[case]
    if (state := run(case, source, language, 0)) is not None:
        assert abs(np.vdot(Statevector(loaded(reference)).data, state)) == pytest.approx(1, 1e-9)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("case", RESULTS)
def test_the_results_are_the_same(case, language):
    source, expected = RESULTS[case]
    if is_refused(case, language):
        with pytest.raises(InputError, match="'while'"):
            export_circuit(source, language)
    elif (runs := run(case, source, language, SHOTS)) is not None:
        counts = Counter("".join(map(str, bits)) for bits in runs)
        assert set(counts) == expected
        assert min(counts.values()) > SHOTS / len(expected) / 4


@pytest.mark.parametrize(
    ("language", "line", "cause"),
    [
        ("qsharp", "delay[1ns] q;", "'delay'"),
        ("quil", "c[0] = 1;", "assignment"),
        ("quil", "rz(tan(a)) q;", "'tan'"),
        ("qasm2", "rz(a) q;", "'a', which is known only at run time"),
        ("qasm2", "for int i in [1:1000000000] { h q; }", "unrolls past"),
        ("qasm2", "if (c == 0) { c[0] = measure q; x q; }", "register that its branch tests"),
        ("cirq", "if (c[1]) { c[0] = measure q; }", "measurement in a branch"),
        ("projectq", "if (c[1]) { a = 2; }", "assignment"),
        ("projectq", "while (c[1]) { break; }", "'break'"),
    ],
)
def test_what_a_target_cannot_say_is_an_error_at_its_line(language, line, cause):
    text = f"{THREE}input float a; qubit q; bit[2] c; c[1] = measure q;\n{line}\nh q;"
    with pytest.raises(InputError, match=cause) as caught:
        export_circuit(text, language)
    assert caught.value.diagnostics[0].line == 4


def test_an_input_is_an_argument():
    text = export_circuit(f"{THREE}input float θ; qubit q; rx(2 * θ) q;", "cirq")
    exec(text, module := {"__name__": "export"})
    assert module["build"](theta=0.25) == cirq.Circuit(cirq.rx(0.5).on(cirq.LineQubit(0)))


def test_an_input_may_come_from_an_include(tmp_path):
    (tmp_path / "more.inc").write_text("input float a;")
    text = f'{THREE}include "more.inc"; qubit q; rx(a) q;'
    assert "def build(a):" in export_circuit(text, "cirq", path=tmp_path / "main.qasm")


@pytest.mark.parametrize("language", LANGUAGES)
def test_definitions_stay_definitions(language):
    nest = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(150))
    text = export_circuit(f"{TWO}gate g0 a {{ h a; }} {nest} qreg q[1]; g150 q;", language)
    assert text.count("g149") == 3

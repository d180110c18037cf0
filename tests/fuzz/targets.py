"""What is fuzzed: for each parser, how an input is made and what must hold when it is read.

`read` says whether the input was accepted. Whatever it raises is a finding.
"""

import json
import random
import re
import tempfile
import warnings
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from qasmap import map_circuit, plan_simulation, verify_circuit
from qasmap.base.errors import InputError, diagnose
from qasmap.base.files import read_text
from qasmap.base.problems import ProblemError
from qasmap.base.source import Source
from qasmap.circuit import flow
from qasmap.cli.plan import plan_text
from qasmap.driver.settings import (
    Project,
    choose_device,
    device_comment_edit,
    load_choice,
    read_project,
)
from qasmap.driver.stats import stats_of
from qasmap.emit.formatter import format_tree
from qasmap.emit.header import read_header
from qasmap.semantics import IncludeError, analyze
from qasmap.simulate.machine import read_machine
from qasmap.verify.witness import unpack_witness
from qasmap_devices import DeviceError, load_device
from tests.devices import samples
from tests.fuzz import programs
from tests.fuzz.damage import damaged, damaged_json
from tests.syntax import token_programs

PROJECT = """format = 1
device = "grid:2x3"  # or a path
method = 'beam'
effort = "fast"
basis = ["cz", "rz"]
seed = 7
"""
MACHINE = """format = 1
memory = "2KiB"  # or a number of bytes
disk = 1000000000
read_rate = "6GB/s"
write_rate = "0.5 GiB"
sweep_rate = 6e10
gigaflops = 150
"""
MACHINES = [MACHINE, MACHINE + "contraction_gigaflops = 200.5\nnodes = 4\n"]
PLANNED = "OPENQASM 2.0; qreg q[9]; U(1, 2, 3) q;" + "".join(
    f"CX q[{n % 9}], q[{(n + 4) % 9}];" for n in range(12)
)
COMMENTS = [
    f"// qasmap: device={name}\n"
    for name in (
        "ibm_qx2",
        "line:3:exclude=2,0-1",
        "grid:2x3",
        "heavy-hex:3",
        "ring:4",
        '"a b.csv"',
    )
]
_HEADER = "// qasmap mapping, format 1: x\n//   initial: q[0]=1 r=0\n//   final: q[0]=0 r=1\n"
HEADERS = [
    _HEADER + "//   device: line:3\n//   figures: swaps=1\n",
    _HEADER + "//   device: pair\n//   qubits: 2\n//   couplers: 0>1\n"
    "//   basis: cz rz\n//   witness: eJwDAAAAAAE=\n//   figures: gates=3\n",
]
WITNESSED = "qreg q[2]; creg c[1]; measure q[0] -> c[0]; if (c == 1) CX q[0], q[1];"
WITNESS = {
    "gates": [["kept"], ["cx", 0], ["u", None, [0.5, 0, 1], [1, 2, 3]]],
    "codes": [2, 0, 1],
    "qubits": [1, 0, 1],
}
STORED = Path(__file__).parents[1] / "stored"
TIMED_DEVICE = json.loads((STORED / "format2/tee.device.json").read_text("utf-8"))
TIMED_DEVICE["gates"] += [
    {"name": name, "qubits": 1, "durations": 3e-8} for name in ("sx", "x", "rz")
]
TIMED_DEVICE["basis"] = ["cx", "ecr", "rz", "sx", "x"]
TIMED = """include "qelib1.inc"; qreg q[3]; creg c[3];
h q[0]; cx q[0], q[1]; cz q[1], q[2]; measure q -> c;"""
_STEPS = re.compile(r"(?m)(?:^//   steps: +\S+\n)+")


class Target(NamedTuple):
    make: Callable[[random.Random], str]
    read: Callable[[str], bool]
    share: int
    """Of a campaign's inputs, in per cent."""


def _program(grammar, rng):
    tokens = token_programs.random_tokens(rng, grammar, depth=rng.choice([2, 3, 4]))
    if rng.random() < 0.1:
        tokens = token_programs.mutated(rng, grammar, tokens or [";"])
    text = " ".join(tokens).replace("␤", "\n")
    return damaged(rng, text) if rng.random() < 0.15 else text


def _stray_program(rng):
    grammar = rng.choice([token_programs.QASM2, token_programs.QASM3])
    tokens = token_programs.random_tokens(rng, grammar, depth=5)
    return damaged(rng, token_programs.untidy(rng, tokens))


def _include(path, _including):
    if path not in programs.INCLUDES:
        raise IncludeError("no such file")
    return Source(path, programs.INCLUDES[path])


@cache
def _analysed(prelude):
    analysis = analyze(prelude)
    assert not analysis.problems
    return analysis


def _read_program(prelude, text):
    analysis = analyze(prelude + text, _include, _analysed(prelude))
    source, circuit = Source("fuzz", analysis.text), analysis.circuit
    for problem in analysis.problems:
        assert 0 <= problem.span.start <= problem.span.end <= len(source.text)
        str(diagnose(source, problem)).encode()
    if not prelude:
        assert "".join(format_tree(analysis.tree).replace("\ufeff", "").split()) == "".join(
            text.replace("\ufeff", "").split()
        )
    if analysis.errors:
        return False
    assert circuit.qubits.max(initial=-1) < circuit.qubit_count
    assert len(flow.blocks(circuit)) == circuit.where(lambda each: each.gate in flow.OPENERS).sum()
    stats_of(analysis)
    return True


@cache
def _folder():
    return tempfile.TemporaryDirectory(prefix="qasmap-fuzz-")


def _saved(text):
    path = Path(_folder().name, "input")
    # Some file systems flush a file that is cut short and written again, which is slow.
    path.unlink(missing_ok=True)
    path.write_bytes(text.encode(errors="surrogatepass"))
    return path


def _read_device(text):
    try:
        device = load_device(_saved(text))
    except DeviceError as error:
        assert error.message.isprintable() and (error.line or 1) <= len(text) + 1
        return False
    json.dumps(device.name, ensure_ascii=False).encode()
    return True


def _use_device(text):
    """Whatever figures were let through must give a mapping that can be reported."""
    if not _read_device(text):
        return False
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        mapped = map_circuit(
            TIMED, _saved(text), effort="fast", objective="fidelity", decouple=True
        )
        json.dumps(asdict(mapped), allow_nan=False)
    return True


def _read_project(text):
    try:
        read_project(Path("qasmap.toml"), text)
    except InputError as error:
        assert error.diagnostics
        return False
    return True


def _read_machine(text):
    path = _saved(text)
    try:
        read_machine(read_text(path), "fuzz")
    except InputError as error:
        assert (
            re.fullmatch(r"[^:]*(:\d+)*: error: .{1,300}", str(error)) and str(error).isprintable()
        )
        return False
    # Whatever figures were let through must give a plan that can be shown.
    try:
        plan = plan_simulation(PLANNED, path)
    except InputError as error:
        assert "of memory" in str(error)
        return True
    assert plan.schedules[0].seconds > 0 and plan_text(plan)
    json.dumps(asdict(plan), allow_nan=False)
    return True


def _read_comment(text):
    device_comment_edit(text, "line:2")
    choice = choose_device(text, Path(_folder().name), Project())
    try:
        return bool(choice and load_choice(choice, Source("fuzz", text)))
    except InputError:
        return False


def _read_header(text):
    try:
        header = read_header(text)
    except ProblemError:
        return False
    if header:
        again = read_header("\n".join(header.lines()))
        assert (again.initial_layout, again.device.live_edges) == (
            header.initial_layout,
            header.device.live_edges,
        )
    return bool(header)


def _packed(record, rng):
    text = damaged_json(rng, record)
    word = b64encode(zlib.compress(text.encode(errors="surrogatepass"))).decode()
    return damaged(rng, word) if rng.random() < 0.1 else word


def _read_witness(word):
    circuit = _analysed(WITNESSED).circuit
    witness, _ = unpack_witness(word, circuit, circuit, 2) or (None, None)
    for _, qubits, _ in witness or ():
        assert len(set(qubits)) == len(qubits) and set(qubits) <= {0, 1}
    return witness is not None


@cache
def _with_steps():
    """A stored source, its mapped file, and that file's steps."""
    source, mapped = (
        (STORED / f"approximated/{name}.qasm").read_text("utf-8") for name in ("source", "mapped")
    )
    word = "".join(_STEPS.search(mapped)[0].split()[2::3])
    return source, mapped, json.loads(zlib.decompress(b64decode(word)))


def _read_steps(word):
    """Whether the steps give the proof. Without them it takes a simulation."""
    source, mapped, _ = _with_steps()
    try:
        verdict = verify_circuit(source, _STEPS.sub(lambda _: f"//   steps: {word}\n", mapped))
    except InputError:
        return False
    return bool(verdict) and not verdict.reason.startswith("Simulation")


def _from_grammar(grammar, prelude, share):
    return Target(partial(_program, grammar), partial(_read_program, prelude), share)


def _from_samples(read, share, *given):
    def make(rng):
        sample = rng.choice(given)
        return (damaged if isinstance(sample, str) else damaged_json)(rng, sample)

    return Target(make, read, share)


TARGETS = {
    "qasm2": _from_grammar(programs.QASM2, programs.PRELUDE2, 7),
    "qasm3": _from_grammar(programs.QASM3, programs.PRELUDE3, 14),
    "pragmas": _from_grammar(programs.BRAKET, programs.PRELUDE_BRAKET, 2),
    "broken-text": Target(_stray_program, partial(_read_program, ""), 7),
    "qasmap-json": _from_samples(_read_device, 4, samples.OURS),
    "timed-device": _from_samples(_use_device, 2, TIMED_DEVICE),
    "edge-json": _from_samples(_read_device, 5, *samples.EDGE_JSON),
    "staq-json": _from_samples(_read_device, 4, samples.STAQ),
    "braket-json": _from_samples(_read_device, 8, *samples.BRAKET),
    "ibm-json": _from_samples(_read_device, 7, samples.CONFIGURATION, samples.properties()),
    "ibm-csv": _from_samples(_read_device, 7, *samples.IBM_CSV),
    "coupler-text": _from_samples(_read_device, 7, *samples.COUPLER_TEXT),
    "qasmap-toml": _from_samples(_read_project, 7, PROJECT),
    "machine-toml": _from_samples(_read_machine, 3, *MACHINES),
    "device-comment": _from_samples(_read_comment, 6, *COMMENTS),
    "header": _from_samples(_read_header, 6, *HEADERS),
    "witness": Target(partial(_packed, WITNESS), _read_witness, 3),
    "steps": Target(lambda rng: _packed(_with_steps()[2], rng), _read_steps, 1),
}

"""Past a limit of `docs/limits.md`, the editor gets a refusal, and the server stays small."""

import json
import re
from pathlib import Path

import psutil
import pytest

from qasmap.base import limits
from qasmap_devices import limits as device_limits
from tests.server.editor import HEAD, ON_A_LINE
from tests.server.wire import wired

HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'


def chain(first, link, length):
    return first + "".join(link.format(n + 1, n) for n in range(length))


def gates(depth):
    return chain("gate g0 a { h a; }\n", "gate g{0} a {{ g{1} a; }}\n", depth)


PAST = {
    "qubits": (HEAD + "qreg q[100001];", limits.MAX_QUBITS),
    "bits": (HEAD + "creg c[4000000000];", limits.MAX_BITS),
    "an array": (HEAD3 + "array[int, 100000, 100000] a;", limits.MAX_BITS),
    "a number": (HEAD3 + "int[5000] a;", limits.MAX_NUMBER_BITS),
    "a loop": (HEAD3 + "for int i in [0:4000000000] { h q[i % 3]; }", limits.MAX_COPIES),
    "an expression": (HEAD3 + f"rz({'-(' * 5000}1{')' * 5000}) q;", limits.MAX_NESTING),
    "blocks": (HEAD3 + "bit c;" + "if (c) {" * 5000 + "h q;" + "}" * 5000, limits.MAX_NESTING),
    "definitions": (HEAD3 + gates(300) + "g300 q;", limits.MAX_NESTING),
    "a modifier": (HEAD3 + gates(100) + "ctrl @ g100 q[0], q[1];", limits.MAX_MODIFIED_NESTING),
    "controls": (
        HEAD3 + f"qubit[300] r; ctrl(299) @ x {', '.join(f'r[{n}]' for n in range(300))};",
        limits.MAX_CONTROLS + 1,
    ),
    "calls": (
        HEAD3
        + chain("def f0(qubit a) { h a; }\n", "def f{0}(qubit a) {{ f{1}(a); }}\n", 40)
        + "f40(q[0]);",
        limits.MAX_CALL_DEPTH,
    ),
    "recursion": (HEAD3 + "def f(qubit a) { f(a); f(a); } f(q[0]);", limits.MAX_CALL_DEPTH),
    "constants": (
        HEAD3 + chain("const duration d0 = 1dt;", "const duration d{0} = d{1} + d{1};", 60),
        limits.MAX_EXPRESSION_PARTS,
    ),
    "calls that double": (
        HEAD3
        + chain(
            "def f0(qubit a) { h a; }", "def f{0}(qubit a) {{ f{1}(a); f{1}(a); f{1}(a); }}", 15
        )
        + "f15(q[0]);",
        limits.MAX_COPIES,
    ),
    "nested loops": (
        HEAD3 + "for int i in [0:9999] for int j in [0:9999] h q[(i + j) % 3];",
        limits.MAX_OPERATIONS,
    ),
    "statements": (HEAD + ";" * (limits.MAX_OPERATIONS + 1), limits.MAX_OPERATIONS),
    "words": (HEAD + "barrier " + "q," * 1_000_001, limits.MAX_STATEMENT_TOKENS),
    "includes": (HEAD + 'include "0.inc";', limits.MAX_INCLUDE_DEPTH),
    "errors": (HEAD + "h nowhere;\n" * 20_000, limits.MAX_ERRORS),
}
FULLY_CONNECTED = {"paradigm": {"qubitCount": 600, "connectivity": {"fullyConnected": True}}}
FAR_OUT = {"qubits": 1, "edges": [], "coordinates": [[1e10, 0]]}
FILES_PAST = {
    "qubits": ("chip", '{"qubits": 5000, "edges": []}', f"{device_limits.MAX_QUBITS:,}"),
    "all pairs": ("chip", json.dumps(FULLY_CONNECTED), "at most 512"),
    "size": ("chip", " " * (device_limits.MAX_FILE_BYTES + 1), "16 MiB"),
    "lines": ("chip", "0 1\n" * (device_limits.MAX_LINES + 1), f"{device_limits.MAX_LINES:,}"),
    "coordinates": ("chip", json.dumps(FAR_OUT), "coordinates must be"),
    "settings": ("qasmap.toml", "#\n" * 6000, f"{limits.MAX_PROJECT_CHARACTERS:,}"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("folder")
    for number in range(100):
        (folder / f"{number}.inc").write_text(f'include "{number + 1}.inc";')
    return folder


@pytest.fixture(scope="module")
def shared_wire(folder):
    with wired(folder) as wire:
        wire.start()
        yield wire


@pytest.fixture
def wire(shared_wire):
    yield shared_wire
    server = psutil.Process(shared_wire.process.pid)
    assert sum(map(peak_bytes, (server, *server.children()))) < 10**9


@pytest.fixture
def uri(wire, folder, request):
    uri = (folder / re.sub(r"\W", "_", request.node.name)).as_uri()
    yield uri
    wire.send(method="textDocument/didClose", params={"textDocument": {"uri": uri}})


def peak_bytes(process):
    """Other systems tell only the present size."""
    if not psutil.LINUX:
        return process.memory_info().rss
    status = Path(f"/proc/{process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def refusal_of(wire, command, uri, **more):
    params = {"command": command, "arguments": [{"uri": uri, **more}]}
    wire.send(id=1, method="workspace/executeCommand", params=params)
    return wire.until(method="window/showMessage")["params"]["message"]


@pytest.mark.parametrize("what", PAST)
def test_a_diagnostic_names_the_limit(wire, uri, what):
    text, limit = PAST[what]
    wire.open(uri, "// qasmap: device=line:3\n" + text)
    assert any(str(limit) in each["message"].replace(",", "") for each in wire.diagnostics(uri))
    for method in ("codeLens", "documentSymbol", "foldingRange", "semanticTokens/full"):
        assert "result" in wire.ask(f"textDocument/{method}", params={"textDocument": {"uri": uri}})
    assert "has an error" in refusal_of(wire, "qasmap.map", uri)


def test_definitions_that_double_are_refused_when_they_are_opened(wire, uri):
    first, link = "gate g0 a, b { cx a, b; }", "gate g{0} a, b {{ g{1} a, b; g{1} b, a; }}"
    text = HEAD3 + chain(first, link, 60) + "ccx q[0], q[1], q[2]; g60 q[0], q[2];"
    wire.open(uri, "// qasmap: device=line:3\n" + text)
    assert f"{limits.MAX_OPERATIONS:,}" in refusal_of(wire, "qasmap.map", uri)


def test_an_export_names_its_limit(wire, uri):
    wire.open(uri, HEAD3 + "bit[20] c;\nc[0] = measure q[0];\nif (c < 1000) x q;")
    assert str(limits.MAX_EXPORTED_TEST_BITS) in refusal_of(wire, "qasmap.export", uri, to="quil")


def test_a_device_that_is_too_large(wire, uri):
    wire.open(uri, "// qasmap: device=grid:90000x90000\n" + HEAD)
    (diagnostic,) = wire.diagnostics(uri)
    assert "at most" in diagnostic["message"]


@pytest.mark.parametrize("what", FILES_PAST)
def test_a_device_file_or_the_settings_name_their_limit(wire, tmp_path, what):
    name, content, limit = FILES_PAST[what]
    (tmp_path / name).write_text(content)
    wire.open(uri := (tmp_path / "a.qasm").as_uri(), "// qasmap: device=./chip\n" + HEAD)
    (diagnostic,) = wire.diagnostics(uri)
    assert limit in diagnostic["message"]


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux enforces the cap")
def test_a_file_that_memory_cannot_hold_is_left_and_the_others_are_served(tmp_path):
    with wired(tmp_path) as wire:
        wire.start()
        server = psutil.Process(wire.process.pid)
        # Unlike the address space, this leaves out what the allocator has only reserved.
        server.rlimit(psutil.RLIMIT_DATA, (server.memory_info().data + 40 * 2**20,) * 2)
        # Too much to read, to decode, and to find the lines of.
        for text in (" " * 2**26, " " * 2**25, "\n" * 2**22):
            wire.open(uri := f"untitled:{len(text)}", text)
            (diagnostic,) = wire.diagnostics(uri)
            assert "not enough memory" in diagnostic["message"]
        wire.open("untitled:small", ON_A_LINE)
        assert "result" in wire.ask("qasmap/mapped", params={"uri": "untitled:small"})


def test_a_file_that_is_too_large_is_never_held(wire, uri):
    head = b'{"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": '
    head, tail = head + b'{"text": "', b'", "version": 1, "uri": "%s"}}}' % uri.encode()
    block, blocks = b"h q[0];;" * 2**17, limits.MAX_FILE_BYTES // 2**20 + 1
    wire.write(b"Content-Length: %d\r\n\r\n%s" % (len(head + tail) + blocks * len(block), head))
    for _ in range(blocks):
        wire.write(block)
    wire.write(tail)
    (diagnostic,) = wire.diagnostics(uri)
    assert "larger than 256 MiB" in diagnostic["message"]

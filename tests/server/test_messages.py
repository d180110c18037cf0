"""Messages that are malformed: each request gets its error, and the server goes on."""

import json

import pytest
from lsprotocol.types import ErrorCodes

from tests.server.editor import ON_A_LINE
from tests.server.wire import wired


@pytest.fixture(scope="module")
def wire(tmp_path_factory):
    with wired(tmp_path_factory.mktemp("folder")) as wire:
        wire.start()
        yield wire


def request(method, number=1, **more):
    return json.dumps({"jsonrpc": "2.0", "id": number, "method": method, **more}).encode()


@pytest.mark.parametrize(
    ("body", "number", "code"),
    [
        (b"{", None, ErrorCodes.ParseError),
        (b'"\xff"', None, ErrorCodes.ParseError),
        pytest.param(b"[" * 100_000, None, ErrorCodes.ParseError, id="deep"),
        (b"[]", None, ErrorCodes.InvalidRequest),
        (b"null", None, ErrorCodes.InvalidRequest),
        (b'{"jsonrpc": "2.0", "id": 1}', 1, ErrorCodes.InvalidRequest),
        (b'{"id": 1, "method": "shutdown"}', 1, ErrorCodes.InvalidRequest),
        (request("shutdown", [1]), None, ErrorCodes.InvalidRequest),
        (request(7), 1, ErrorCodes.InvalidRequest),
        (request("initialize", params={"capabilities": {}}), 1, ErrorCodes.InvalidRequest),
        (request("initialized", params={}), 1, ErrorCodes.InvalidRequest),
        (request("textDocument/hover", params={}), 1, ErrorCodes.InvalidParams),
        (request("qasmap/mapped", params=[]), 1, ErrorCodes.InvalidParams),
        (request("workspace/executeCommand", params={"command": "a"}), 1, ErrorCodes.InvalidParams),
        (request("no/such"), 1, ErrorCodes.MethodNotFound),
        (request("$/such", params={}), 1, ErrorCodes.MethodNotFound),
        (request("qasmap/other"), 1, ErrorCodes.MethodNotFound),
    ],
)
def test_a_bad_request_gets_its_error(wire, body, number, code):
    wire.send(body)
    assert wire.until(id=number)["error"]["code"] == code


def test_what_needs_no_answer_is_passed_over(wire):
    wire.send(id=9, result=None)
    wire.send(method="$/cancelRequest", params={"id": "unknown"})
    wire.send(method="$/cancelRequest")
    wire.send(method="textDocument/didChange", params={"contentChanges": 1})
    wire.write(b"no header\r\n\r\nContent-Length: -5\r\n\r\n")
    assert wire.ask("qasmap/devices")["result"]


def test_headers_come_in_any_order(wire):
    body = request("qasmap/devices", params={"jsonrpc": "only data"})
    wire.write(b"Content-Type: text/json\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
    assert wire.until(id=1)["result"]


def test_an_answer_that_makes_no_sense_is_a_refusal(wire):
    command = {"command": "qasmap.map", "arguments": [{"uri": "untitled:a"}]}
    wire.send(id=2, method="workspace/executeCommand", params=command)
    wire.send(id=wire.until(method="workspace/applyEdit")["id"], result={"failedChange": []})
    assert "editor refused" in wire.until(method="window/showMessage")["params"]["message"]
    assert wire.until(id=2)["result"] is None


@pytest.mark.parametrize("change", [b'{"range": 1}', b'{"text": "// caf\xe9"}'])
def test_after_a_lost_edit_the_old_text_is_never_mapped(wire, change):
    uri = f"untitled:{len(change)}"
    wire.open(uri, ON_A_LINE)
    assert "result" in wire.ask("qasmap/mapped", params={"uri": uri})
    params = {"textDocument": {"uri": uri, "version": 2}, "contentChanges": ["change"]}
    body = json.dumps({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params})
    wire.send(body.encode().replace(b'"change"', change))
    (diagnostic,) = wire.diagnostics(uri)
    assert "until it is opened again" in diagnostic["message"]
    refusal = wire.ask("qasmap/mapped", params={"uri": uri})["error"]
    assert refusal["message"] == diagnostic["message"]
    wire.open(uri, ON_A_LINE)
    assert "result" in wire.ask("qasmap/mapped", params={"uri": uri})

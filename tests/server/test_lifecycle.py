"""Starting and stopping: nothing of the folder's runs, and nothing is left behind."""

import subprocess

import psutil
import pytest
from lsprotocol.types import ErrorCodes

import qasmap
from tests.server.editor import HEAD, LONG_TO_SIMULATE, ON_A_LINE
from tests.server.wire import has_ended, wired


@pytest.fixture
def wire(tmp_path):
    with wired(tmp_path) as wire:
        yield wire


def test_requests_out_of_turn_are_refused_and_the_exit_is_clean(wire):
    assert wire.ask("qasmap/devices")["error"]["code"] == ErrorCodes.ServerNotInitialized
    worker = wire.start()
    assert wire.ask("shutdown")["result"] is None
    assert wire.ask("qasmap/devices")["error"]["code"] == ErrorCodes.InvalidRequest
    wire.send(method="exit")
    assert wire.process.wait(30) == 0
    assert not worker.is_running()


def test_a_folder_runs_no_code_and_gets_no_file(tmp_path):
    for module in ("numpy", "qasmap", "qasmap_lsp", "sitecustomize", "usercustomize", "pickle"):
        (tmp_path / f"{module}.py").write_text("open('ran', 'w')")
    (tmp_path / "qasmap.toml").write_text('device = "numpy.py"')
    (tmp_path / "own.inc").write_text("gate own a { U(1, 0, 0) a; }")
    text = ON_A_LINE + 'include "own.inc";\nown q;\n'
    (source := tmp_path / "a.qasm").write_text(text)
    before = {path: path.stat().st_mtime_ns for path in (tmp_path, *tmp_path.iterdir())}
    with wired(tmp_path) as wire:
        wire.start()
        wire.open((tmp_path / "b.qasm").as_uri(), HEAD)
        wire.open(uri := source.as_uri(), text)
        wire.send(method="textDocument/didSave", params={"textDocument": {"uri": uri}})
        for method in ("qasmap/mapped", "qasmap/view", "qasmap/simulate"):
            assert wire.ask(method, params={"uri": uri})["result"]
        wire.process.stdin.close()
        wire.process.wait(30)
    assert {path: path.stat().st_mtime_ns for path in (tmp_path, *tmp_path.iterdir())} == before


def test_saving_and_quitting_at_once_still_writes_the_sidecar(wire, tmp_path):
    wire.start()
    settings = {"mapOnSave": "sidecar"}
    wire.send(method="workspace/didChangeConfiguration", params={"settings": settings})
    wire.open(uri := (tmp_path / "a.qasm").as_uri(), ON_A_LINE)
    wire.send(method="textDocument/didSave", params={"textDocument": {"uri": uri}})
    wire.process.stdin.close()
    assert wire.process.wait(30) == 1
    assert qasmap.verify_circuit(ON_A_LINE, (tmp_path / "a.mapped.qasm").read_text())


@pytest.mark.parametrize("end", ["server killed", "client gone"])
def test_no_process_is_left_behind_even_during_a_simulation(wire, end):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as client:
        wire.start(client.pid)
        wire.open("untitled:long", LONG_TO_SIMULATE)
        wire.send(
            id=1, method="qasmap/simulate", params={"uri": "untitled:long", "workDoneToken": 1}
        )
        while not wire.until(method="$/progress")["params"]["value"]["percentage"]:
            pass
        children = psutil.Process(wire.process.pid).children()
        if end == "server killed":
            wire.process.kill()
    assert wire.process.wait(30) != 0
    assert [has_ended(each) for each in children] == [True, True]

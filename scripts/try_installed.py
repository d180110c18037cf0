"""Runs the main job of the qasmap that is installed beside this Python, from an empty folder.

It needs only the standard library, so the environment holds nothing that a user's would not.
"""

import argparse
import json
import os
import pkgutil
import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import chdir
from importlib import import_module
from importlib.metadata import requires
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer
from typing import IO, Any

TRIANGLE = """\
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];
x q[0];
cx q[0], q[1];
ccx q[0], q[1], q[2];
measure q -> c;
"""
SERVER_SECONDS = 600


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uncompiled", action="store_true", help="expect Python kernels")
    parser.add_argument("--bin", type=Path, default=sysconfig.get_path("scripts"))
    parser.add_argument("--bundle", action="store_true", help="--bin is a bundle, with no library")
    arguments = parser.parse_args()
    programs = arguments.bin.resolve()
    with TemporaryDirectory() as folder, chdir(folder):
        os.environ |= {"PATH": str(programs), "XDG_CACHE_HOME": folder}
        if not arguments.bundle:
            try_library(not arguments.uncompiled)
        try_command(str(programs / "qasmap"), not arguments.uncompiled)
        try_server(str(programs / "qasmap-lsp"), not arguments.uncompiled)
        try_debugger(str(programs / "qasmap-dap"))
    print(f"qasmap works in {programs}")


def try_library(is_compiled: bool) -> None:
    """Every module loads with the core's requirements alone, and every kernel is as promised."""
    uncompiled = []
    for name in ("qasmap", "qasmap_devices", "qasmap_lsp"):
        package = import_module(name)
        assert Path(package.__path__[0]).is_relative_to(sys.prefix), package
        for found in pkgutil.walk_packages(package.__path__, f"{name}."):
            if not found.name.endswith(("qiskit_plugin", "__main__")):
                module = import_module(found.name)
                if "cython" in vars(module):
                    uncompiled.append(found.name)
    assert bool(find_spec("qasmap.simulate._sweep")) == is_compiled
    needs_cython = any(each.startswith("cython") for each in requires("qasmap") or ())
    assert bool(uncompiled) == needs_cython != is_compiled, (uncompiled, needs_cython)


def try_command(command: str, is_compiled: bool) -> None:
    def run(arguments: str, code: int = 0) -> str:
        ran = subprocess.run([command, *arguments.split()], capture_output=True, encoding="utf-8")
        assert ran.returncode == code, (arguments, ran.returncode, ran.stderr)
        return ran.stdout + ran.stderr

    Path("in").mkdir()
    for name in "ab":
        Path(f"in/{name}.qasm").write_text(TRIANGLE)
    assert re.match(r"qasmap \d+\.\d+", run("--version"))
    assert "ibm_fez" in run("devices")
    assert "not adjacent" in run("check in --device ibm_fez", code=1)
    said = run("map in --device ibm_fez -o out --html out --report out")
    assert ("it is slow" in said) != is_compiled
    assert "<script" in Path("out/a.qasm.html").read_text("utf-8")
    assert ": same: " in run("verify in/b.qasm out/b.qasm")
    assert '"counts": {"111": 5}' in run("simulate in/a.qasm --shots 5 --json")
    Path("clifford.qasm").write_text(
        TRIANGLE.replace("q[3]", "q[70]").replace("c[3]", "c[70]").replace("ccx q[0], ", "cx ")
    )
    assert '111": 5}' in run("simulate clifford.qasm --shots 5 --json")
    assert "q[2]" in run("draw in/a.qasm")
    assert "--device" in run("map --help")
    assert "verified" in run("map in/a.qasm --device ibm_fez -O3 --basis native -o native.qasm")
    said = run("qubo in/a.qasm --device line:3 --bqm model.json", code=2)
    assert re.search(r" (install|inject) .*dimod", said), said


def try_server(command: str, is_compiled: bool) -> None:
    """The worker process maps the file, so the edit shows that both processes run."""
    document = {"uri": Path("in/a.qasm").resolve().as_uri()}
    opened = document | {"languageId": "openqasm", "version": 1, "text": TRIANGLE}
    start = {"line": 0, "character": 0}
    with subprocess.Popen([command], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        requests, replies = server.stdin, messages(server.stdout)
        kill_if_stuck(server)

        def tell(method: str, params: object, **more: object) -> None:
            requests.write(framed({"jsonrpc": "2.0", "method": method, "params": params, **more}))
            requests.flush()

        def ask(method: str, params: object) -> Any:
            tell(method, params, id=method)
            return next(each for each in replies if each.get("id") == method)["result"]

        ask("initialize", {"capabilities": {}, "initializationOptions": {"device": "ibm_fez"}})
        tell("initialized", {})
        assert is_compiled or any("it is slow" in json.dumps(each) for each in replies)
        tell("textDocument/didOpen", {"textDocument": opened})
        assert any("non-adjacent" in json.dumps(each) for each in replies)
        context = {"diagnostics": [], "only": ["source.qasmap.map"]}
        place = {"textDocument": document, "range": {"start": start, "end": start}}
        actions = ask("textDocument/codeAction", place | {"context": context})
        assert "qasmap mapping" in json.dumps(actions), actions
        ask("shutdown", None)
        tell("exit", None)
        assert server.wait() == 0


def try_debugger(command: str) -> None:
    launch = {"program": str(Path("in/a.qasm").resolve()), "stopOnEntry": True}
    asked = {"initialize": {}, "launch": launch, "configurationDone": {}}
    with subprocess.Popen([command], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as adapter:
        assert adapter.stdin and adapter.stdout
        for number, (name, arguments) in enumerate(asked.items(), 1):
            request = {"seq": number, "type": "request", "command": name, "arguments": arguments}
            adapter.stdin.write(framed(request))
        adapter.stdin.flush()
        kill_if_stuck(adapter)
        assert any(each.get("event") == "stopped" for each in messages(adapter.stdout))
        adapter.stdin.close()


def kill_if_stuck(process: "subprocess.Popen[bytes]") -> None:
    watchdog = Timer(SERVER_SECONDS, process.kill)
    watchdog.daemon = True
    watchdog.start()


def framed(message: object) -> bytes:
    body = json.dumps(message)
    return f"Content-Length: {len(body)}\r\n\r\n{body}".encode()


def messages(stream: IO[bytes]) -> Iterator[dict[str, Any]]:
    length = 0
    for line in stream:
        if line.lower().startswith(b"content-length:"):
            length = int(line.partition(b":")[2])
        elif not line.strip():
            yield json.loads(stream.read(length))


if __name__ == "__main__":
    main()

import subprocess
import sys

PROGRAM = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from qasmap.__main__ import main
main()
"""


def test_check_loads_only_what_it_needs(tmp_path):
    path = tmp_path / "bell.qasm"
    path.write_text('OPENQASM 3; include "stdgates.inc"; qubit[2] q; h q[0]; cx q[0], q[1];')
    command = [sys.executable, "-c", PROGRAM, "check", path, "--device", "line:2"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "qasmap.semantics" in loaded
    assert not loaded & {"bs4", "lark", "networkx", "rich"}
    assert not loaded & {"qasmap.mapping", "qasmap.passes", "qasmap.verify", "qasmap.view"}

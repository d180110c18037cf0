from pathlib import Path

from tests.cli.samples import TRIANGLE


def test_text_goes_to_the_terminal_and_a_picture_to_its_suffix(qasmap):
    Path("in.qasm").write_text(TRIANGLE)
    assert qasmap("draw in.qasm").out.count("●") == 6
    assert qasmap("draw - --mapped -d line:3", TRIANGLE.encode()).out.startswith("line:3 · 1 ")
    assert qasmap("draw in.qasm -o out.SVG").code == 0
    assert Path("out.SVG").read_text("utf-8").startswith("<svg ")


def test_refusals(qasmap):
    Path("in.qasm").write_text(TRIANGLE)
    assert "no device is chosen" in qasmap("draw in.qasm --mapped").err
    assert "SVG or text" in qasmap("draw in.qasm -o out.png").err
    assert qasmap("draw in.qasm -o in.qasm").code == 2
    ran = qasmap("draw -", b"qreg q[1];\nnope q;")
    assert ran.code == 2 and ":2:1: error" in ran.err

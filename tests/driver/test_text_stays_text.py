"""Whatever a comment or a device's name says, it changes no header, export or picture."""

from xml.etree import ElementTree

import pytest

from qasmap import check_circuit, export_circuit, map_circuit, optimize_circuit, verify_circuit
from qasmap.view import chip_svg
from qasmap.view.heat import heat_maps_svg
from qasmap_devices import Device, DeviceError

PROGRAM = """OPENQASM 2.0;
{0}
include "qelib1.inc";
qreg q[3]; {0}
gate g a {{ {0}
h a; }}
g q[0]; cx q[0], {0}
q[1]; cx q[1], q[2]; h q; t q[0]; t q[0]; {0}
cx q[0], q[2];
"""
CLEAN = PROGRAM.format("")
NAMES = [
    "</text></script><!-- ]]> &amp; ${x} `y`",
    '"""; import os # \\',
    "=cmd|' /C calc'!A0",
    "device: mine",
    "final: version",
    "basis: cx",
    "figures: swaps=9",
    "x" * 80 + " figures: 3 " + "y" * 80,
    "// qasmap mapping, format 7",
]
BREAKS = [f"a{each}x q[0];" for each in "\v\f\x85\u2028\u2029"]


@pytest.mark.parametrize("form", ["// {}", "//   {}", "/* {} */"])
@pytest.mark.parametrize("words", [*NAMES, *BREAKS], ids=range(len(NAMES) + len(BREAKS)))
def test_a_comment(words, form):
    comment = form.format(words)
    text = PROGRAM.format(comment)
    mapped = map_circuit(text, "line:3").qasm
    again = map_circuit(mapped, "line:4", layout=[2, 0, 3], basis="native").qasm
    for result in mapped, again, optimize_circuit(text).qasm:
        assert result.count(comment) == text.count(comment)
    assert verify_circuit(CLEAN, mapped)
    assert verify_circuit(mapped, again)
    for language in "qasm2", "qasm3", "quil", "cirq", "projectq", "qsharp":
        assert export_circuit(text, language) == export_circuit(CLEAN, language)


@pytest.mark.parametrize("name", [*NAMES, "// qasmap: device=line:2"], ids=range(len(NAMES) + 1))
def test_a_devices_name(name):
    device = Device(name, 3, ((1, 0), (1, 2)))
    mapped = map_circuit(CLEAN, device).qasm
    assert verify_circuit(CLEAN, mapped)
    assert check_circuit(mapped) == []
    assert export_circuit(mapped, "cirq").count("import os") == 0
    for picture in chip_svg(device), heat_maps_svg(device, [("caption", [0, 0.5, 1])]):
        assert ElementTree.fromstring(picture).find("{*}title").text == name


@pytest.mark.parametrize("name", [*BREAKS, "a\nx q[0];", "a\rx q[0];"], ids=ascii)
def test_a_name_has_no_line_break(name):
    with pytest.raises(DeviceError, match="one line"):
        Device(name, 1, ())

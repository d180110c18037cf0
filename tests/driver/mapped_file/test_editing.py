from pathlib import Path

import pytest

import qasmap
from qasmap.driver.mapped_file.reading import as_mapped_file
from qasmap.emit.header import read_header
from qasmap.semantics import analyze
from qasmap_devices import Device

TESTS = Path(__file__).parents[2]
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
SOURCE = f"""{HEAD}qreg a[2];
qreg b[1];
creg c[2];
// Entangle
cx a[0], a[1];
cx a[1], b[0];
cx b[0], a[0];  // far apart
measure a[0] -> c[0];
"""


def mapped(text=SOURCE, device="line:5", **options):
    options = {"layout": [2, 3, 4], "keep_order": True} | options
    return qasmap.map_circuit(text, device, effort="fast", threads=1, **options).qasm


def unmapped(text):
    return qasmap.unmap_circuit(text).qasm


def warnings(text):
    return [each for each in qasmap.check_circuit(text) if each.code == "unused-qubit"]


def held(text):
    file = as_mapped_file(analyze(text))
    return [file.names[each] if each >= 0 else None for each in file.held.tolist()]


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
def test_the_source_comes_back_as_it_was_typed(line_break):
    source = SOURCE.replace("\n", line_break)
    assert "// inserted" in mapped(source)
    assert unmapped("\ufeff" + mapped(source)) == source


def test_a_formatted_file_is_still_understood():
    assert unmapped(qasmap.format_circuit(mapped())) == SOURCE


@pytest.mark.parametrize("edges", [[(0, 1), (1, 2)], [(1, 0), (1, 2)], [(1, 0), (2, 1)]])
def test_a_bridge_over_a_spare_qubit_becomes_its_cx(edges):
    source = f"{HEAD}qreg a[2];\n// above\ncx a[0], a[1];  // beside\n"
    chip = Device("chip", 3, edges, directed=True)
    text = mapped(source, chip, layout=[0, 2], keep_order=False, restore_layout=True)
    assert text.count("// bridge") == 4
    assert not warnings(text)
    assert unmapped(text) == source


def test_a_swap_that_mapping_dropped_comes_back_before_the_measurements():
    source = f"""{HEAD3}qubit[3] q;
bit c;
cx q[0], q[1];
h q[0];
swap q[0], q[2];
c = measure q[0];
"""
    text = mapped(source, layout=[1, 2, 4], keep_order=False)
    assert "swap" not in text.partition("include")[2]
    assert held(text) == ["q[0]", "q[1]", "q[0]", "q[0]"]
    assert unmapped(text) == source


def test_a_file_whose_only_gate_was_dropped():
    source = f"{HEAD3}qubit[3] q;\nswap q[0], q[2];\n"
    assert unmapped(mapped(source, keep_order=False)) == source


def test_idle_qubits_that_had_no_place_come_back():
    source = f"{HEAD}qreg idle[9];\nqreg q[3];\ncx q[0], q[2];\n"
    text = mapped(source, "line:3", layout=None)
    assert unmapped(text) == unmapped(mapped(text, "line:3", layout=[2, 0, 1])) == source


def test_a_source_on_physical_qubits():
    source = f"{HEAD3}cx $0, $3;\n"
    assert unmapped(mapped(source, layout=None)) == source


def test_a_local_gives_way_to_the_register():
    source = f"{HEAD3}qubit[3] q;\nbit c;\ncx q[0], q[2];\n"
    text = mapped(source) + "for int q in [1:2] {\n  rx(q) $4;\n}\n"
    assert "rx(q_1) q[" in unmapped(text)


def test_a_gate_on_an_unused_qubit_gets_a_warning_that_says_where_its_name_went():
    text = mapped(SOURCE.replace("a[", "q["))
    assert not warnings(text)
    (warning,) = warnings(text + "x q[0];\n")
    assert (warning.line, warning.severity) == (text.count("\n") + 1, "warning")
    place = read_header(text).final_layout["q[0]"]
    assert warning.message.endswith(f"the source's q[0] is on q[{place}]")
    assert not warnings(text + "barrier q;\n")


def test_a_file_in_a_basis_knows_its_qubits_at_both_ends():
    text = mapped(basis="cz,rz,sx")
    assert (held(text)[-1], None in held(text)) == ("a[0]", True)
    assert not warnings(text)
    assert warnings(text + "sx q[0];\n")
    assert warnings(text + "cz q[1], q[2];\n")


def test_mapping_again_keeps_the_names_and_a_mistake():
    first = mapped()
    edited = first + "x q[0];\n"
    again = mapped(edited, "grid:2x3", layout=[5, 4, 0, 2, 3])
    assert list(read_header(again).final_layout) == ["a[0]", "a[1]", "b[0]"]
    assert [each.source_line for each in warnings(again)] == ["x q[5];"]
    assert qasmap.verify_circuit(edited, again)
    assert qasmap.verify_circuit(SOURCE, again).outcome == "different"
    assert qasmap.verify_circuit(SOURCE, mapped(first, "grid:2x3", layout=[5, 4, 0, 2, 3]))


def test_a_wrong_composition_is_withheld(monkeypatch):
    from qasmap.driver.mapped_file import record

    def compose_wrongly(*arguments):
        header = compose_layouts(*arguments)
        final = header.final_layout
        final["a[0]"], final["a[1]"] = final["a[1]"], final["a[0]"]
        return header

    first, compose_layouts = mapped(), record.compose_layouts
    monkeypatch.setattr(record, "compose_layouts", compose_wrongly)
    with pytest.raises(qasmap.VerificationError):
        mapped(first, "grid:2x3", layout=[5, 4, 0, 2, 3])


def test_a_wrong_unmapping_is_withheld(monkeypatch):
    from qasmap.driver.mapped_file import unmapping

    monkeypatch.setattr(unmapping, "rewrite_unmapped", lambda *_: SOURCE + "x a[1];\n")
    with pytest.raises(qasmap.VerificationError):
        unmapped(mapped())


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda _: SOURCE, "it has no qasmap header"),
        (lambda _: mapped(basis="cz,rz,sx"), "translation to its basis has merged 1 swap"),
        (lambda text: text.replace("// inserted", ""), "it lacks 1 swap"),
        (lambda text: text + "x q[0];\n", r"q\[0\] holds none of the source's qubits"),
        (lambda text: text + "swap q[1], q[2];  // inserted\n", r"its swaps leave .* on qubit 1"),
        (lambda text: text + "creg a[1];\n", "need the name 'a'"),
        (lambda text: text + "qreg more[1];\n", "'more' is not on the device"),
        (lambda text: text.replace("q[5]", "q[6]"), "'q' is not the 5 qubits"),
        (lambda text: text.replace("b[0]=", "b[0];x="), "not the name of a qubit"),
        (lambda text: text.replace("b[0]=", "b[999999999]="), "no program declares"),
        (lambda text: text.replace("b[0]=", "d[0]=", 1), "name different qubits"),
        (lambda text: text.replace("b[0]=4", "b[0]=7"), "outside line:5"),
    ],
)
def test_what_cannot_be_unmapped_says_why(edit, cause):
    with pytest.raises(qasmap.InputError, match=f"this cannot be unmapped: .*{cause}"):
        unmapped(edit(mapped()))


@pytest.mark.parametrize("folder", ["format1", "format2"])
def test_the_first_release_s_files(folder):
    source = (TESTS / "stored/format1/triangle.qasm").read_text()
    text = (TESTS / "stored" / folder / "triangle.mapped.qasm").read_text()
    assert held(text)[:4] == ["a[0]", "a[1]", "a[0]", "a[1]"]
    assert (len(warnings(text)), len(warnings(text + "x q[0];\n"))) == (0, 1)
    assert "qreg a[2];\nqreg b[1];\n" in unmapped(text)
    assert "sidecar" not in unmapped(text)
    assert qasmap.verify_circuit(source, unmapped(text))
    assert qasmap.verify_circuit(source, mapped(text, "line:5", layout=None))


def test_a_header_from_before_layouts_were_composed_still_verifies():
    first, second = (
        (TESTS / "stored/format1" / f"triangle.{name}.qasm").read_text()
        for name in ("mapped", "mapped_twice")
    )
    assert qasmap.verify_circuit(first, second)


def test_a_stored_header_with_spare_qubits():
    source, first, second = (
        (TESTS / "stored/remapped" / f"{name}.qasm").read_text()
        for name in ("source", "first", "second")
    )
    assert read_header(second).spare
    assert qasmap.verify_circuit(source, second)
    assert qasmap.verify_circuit(first, second)
    assert qasmap.verify_circuit(source, unmapped(second))

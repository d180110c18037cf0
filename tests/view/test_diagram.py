"""The layout of circuit diagrams, and its text and SVG."""

import random
import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest

import qasmap
from qasmap.base.source import Source
from qasmap.circuit import Kind
from qasmap.driver.circuit_file import CircuitFile
from qasmap.driver.drawing import diagram_as_mapped, diagram_as_written, page_model
from qasmap.semantics import analyze
from qasmap.target.durations import time_text
from qasmap.view.diagram import diagram_svg, diagram_text, layout, shapes, text, written_diagram
from qasmap.view.diagram.geometry import Geometry
from qasmap.view.diagram.layout import Part
from qasmap_devices import load_device
from tests.campaign.structured import programs

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'


def drawn(body, width=100, **options):
    return qasmap.draw_circuit(HEAD + body, **options).to_text(width)


def structured(seed):
    files = programs.Source(random.Random(seed)).files

    def read(path, including):
        name = "sub/lib.inc" if including or path.startswith("sub") else path
        return Source(name, files[name])

    return analyze(files["main.qasm"], read)


def is_frame(item):
    """A loop, a branch or a subroutine, and not the call of a gate."""
    return item.box and (item.glyph.family != "own" or item.glyph.name.endswith(")"))


def boxes_in(block):
    for item in (item for column in block.columns for item in column if item.box):
        yield item
        yield from boxes_in(item.box.body)


def overlaps(geometry, half_height, metrics):
    """Pairs of rectangles that share some area, where neither is an open box round the other."""
    rectangles = []
    for each in geometry.placements(0, geometry.width):
        ys = [geometry.ys[wire] for wire in each.wires]
        boxed = [ys[slot] for slot in each.item.glyph.boxed] or ys
        top = boxed[0] - half_height - each.rise * metrics.head
        bottom = boxed[-1] + half_height + each.drop * metrics.foot
        box = each.left, each.left + each.width, min(top, ys[0]), max(bottom, ys[-1])
        rectangles.append((box, each.rise))
    for ((l1, r1, t1, b1), is_open), ((l2, r2, t2, b2), _) in combinations(rectangles, 2):
        is_apart = r1 <= l2 or r2 <= l1 or b1 < t2 or b2 < t1
        if not is_apart and not (is_open and l1 < l2 and r2 < r1 and t1 < t2 and b2 <= b1):
            yield (l1, r1, t1, b1), (l2, r2, t2, b2)


@pytest.mark.parametrize("seed", range(120))
def test_each_operation_is_drawn_once_in_order_and_clear_of_the_others(seed):
    source = structured(seed)
    if source.errors:
        pytest.skip("the generator made a program that cannot be mapped")
    circuit, diagram = source.circuit, written_diagram(source.for_drawing())
    expected = defaultdict(list)
    for operation in circuit:
        names = sorted(map(circuit.qubit_name, operation.qubits))
        for name in names:
            expected[name].append((names, operation.gate.kind is Kind.MEASURE))

    boxes = list(boxes_in(diagram.block))
    only_frames = {each.box.key for each in boxes if each.box.starts_open != bool(is_frame(each))}
    geometry, found = Geometry(diagram, shapes.METRICS, only_frames), defaultdict(list)
    for each in sorted(geometry.placements(0, geometry.width), key=lambda each: each.left):
        names = sorted(wire.name for n in each.wires if not (wire := diagram.wires[n]).bits)
        is_jump = each.item.glyph.name in ("break", "continue", "end")
        for name in names if not each.rise and not is_jump else ():
            found[name].append((names, Part.METER in each.item.glyph.parts))
    assert found == expected

    some = {each.box.key for each in boxes if random.Random(each.box.key).random() < 0.5}
    for toggled in (None, some):
        assert not [*overlaps(Geometry(diagram, shapes.METRICS, toggled), 16, shapes.METRICS)]
        assert not [*overlaps(Geometry(diagram, text.METRICS, toggled), 0, text.METRICS)]
    ElementTree.fromstring(diagram_svg(diagram, "a", opens_all=True))
    whole, folded = (diagram_text(diagram, width, opens_all=True) for width in (10**6, 90))
    assert [whole.count(mark) for mark in "●○⊕╳╩"] == [folded.count(mark) for mark in "●○⊕╳╩"]


def mapped_at_random(device, **options):
    """The pairs of a circuit of CX, swaps and `rx(k) q[k]`, and that circuit compiled."""
    rng = random.Random(f"{device} {options}")
    pairs = [rng.sample(range(5), 2) for _ in range(14)]
    names = rng.choices(["cx", "cx", "swap"], k=len(pairs))
    calls = (
        f"{g} q[{a}], q[{b}];\nrx({a}) q[{a}];\n" for g, (a, b) in zip(names, pairs, strict=True)
    )
    file = CircuitFile(HEAD.replace("[3]", "[5]") + "".join(calls), None)
    return pairs, file.compile(device, effort="fast", threads=1, **options)[0]


def assert_paths_end_in_place(diagram, pairs, report):
    places = [int(wire.name.split()[-1]) for wire in diagram.wires]
    tracks = diagram.timeline.tracks
    ends = {track.holders[-1][1]: place for track, place in zip(tracks, places, strict=True)}
    used = {qubit for pair in pairs for qubit in pair}
    assert {q: ends[q] for q in used} == {q: report.final_layout[q] for q in used}
    assert not [*overlaps(Geometry(diagram, shapes.METRICS, ()), 16, shapes.METRICS)]


@pytest.mark.parametrize("method", ["auto", "shortest-path", "steiner"])
@pytest.mark.parametrize("device", ["line:6", "ibm_fez"])
def test_a_source_qubits_path_leads_through_its_gates_to_its_final_place(device, method):
    pairs, compiled = mapped_at_random(device, method=method)
    diagram = diagram_as_mapped(compiled)
    tracks, families = diagram.timeline.tracks, Counter()
    for column, items in enumerate(diagram.block.columns):
        for item in items:
            families[item.glyph.family] += 1
            if item.glyph.name == "Rx" and method != "steiner":
                held = [who for since, who in tracks[item.wires[0]].holders if since <= column]
                assert held[-1] == int(item.glyph.angles)
    report = compiled.report
    assert (families["swap"], families["bridge"]) == (report.swaps, 4 * report.bridges)
    assert families["rotation"] == len(pairs)
    assert_paths_end_in_place(diagram, pairs, report)


@pytest.mark.parametrize("options", [{}, {"optimize": 2}, {"decouple": True}])
def test_in_a_basis_the_gates_and_the_time_are_those_of_the_mapped_file(options):
    pairs, compiled = mapped_at_random("ibm_fez", basis="native", **options)
    diagram = diagram_as_mapped(compiled)
    places = [int(wire.name.split()[-1]) for wire in diagram.wires]
    expected, found = defaultdict(list), defaultdict(list)
    for call, qubits, _ in analyze(compiled.text).circuit:
        for qubit in qubits if call.gate.kind is Kind.UNITARY else ():
            expected[qubit].append({"sx": "√x", "cz": "z"}.get(call.gate.name, call.gate.name))
    for item in (item for column in diagram.block.columns for item in column):
        for wire in () if item.glyph.holders else item.wires:
            found[places[wire]].append(item.glyph.name.lower())
    assert found == expected
    assert diagram.caption.endswith(time_text(compiled.report.duration))
    assert_paths_end_in_place(diagram, pairs, compiled.report)


def test_time_is_the_devices_and_a_wait_shows():
    body = "sx q[0];\ncz q[0], q[1];\ncz q[1], q[2];\n"
    fez, options = load_device("ibm_fez"), {"layout": "0,1,2", "threads": 1}
    file = CircuitFile(HEAD + body, None)
    diagram = diagram_as_mapped(file.compile(fez, **options)[0])
    steps = fez.gate_duration("sx", 0), fez.gate_duration("cz", 0, 1), fez.gate_duration("cz", 1, 2)
    assert diagram.caption == f"ibm_fez · no SWAPs · {sum(steps) * 1e9:.0f} ns"
    assert sum(steps) == pytest.approx(qasmap.map_circuit(HEAD + body, fez, **options).duration)
    assert re.search(r"q\[2\] → 2 ─┄+●─+\n", diagram_text(diagram, 100))


def test_the_textbooks_symbols():
    body = (
        "bit[2] c;\nh q[0];\nnegctrl @ x q[0], q[2];\nc[1] = measure q[2];\nif (c[1]) inv @ t q[1];"
    )
    assert drawn(body).splitlines() == [
        "q[0] ─┤ H ├──○────────────────────",
        "             │",
        "q[1] ────────┼──────────┤ T† ├────",
        "             │             ║",
        "q[2] ────────⊕──┤ M ├──────╫──────",
        "                  ║        ║",
        "   c ═════════════╩1═══════■c[1]══",
    ]


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ("rz(pi / 2) q[0];", "┤ Rz(π/2) ├"),
        ("rz(0.7853981633974483) q[0];", "┤ Rz(0.7854) ├"),
        ("input float w; rz(2 * w) q[0];", "┤ Rz(2·w) ├"),
        ("for int k in [1:1] cp(pi * (1/2**k)) q[0], q[k];", "┤ P(π·(1/2^1) = 0) ├"),
        ("pow(0.5) @ inv @ h q[0];", "┤ H†^(0.5) ├"),
        ("pow(-2) @ rz(3 * pi / 4) q[0];", "┤ Rz⁻²(3π/4) ├"),
        ("ctrl @ gphase(0.5) q[0];", "┤ P(0.5) ├"),
        ("reset q[0];", "┤ |0⟩ ├"),
        ("input bool b; if (b) x q[0];", "╭ if (b) "),
        ("input int n; switch (n) { case 1, 2 { x q; } default { z q; } }", "╭ case 1, 2 "),
        ("for int i in {1, 2} { x q; }", "╭ for int i in {1, 2} "),
        ("for int i in [1:9] { x q; }", "╭ for int i in [1:9] "),
        ("for int i in [0:99] x q[i % 3];", "for int i in [0:99] ├"),
        ("qubit[40] idle; h q[0];", "42 idle qubits not shown"),
    ],
)
def test_what_is_shown(body, shown):
    assert shown in drawn(body)


def test_definitions_and_subroutines_are_closed_until_expanded():
    body = (
        "gate g(t) a, b { rz(t) b; }\ndef f(qubit a, qubit b) { inv @ g(1) a, b; }\nf(q[2], q[0]);"
    )
    assert "f(q[2], q[0])" in drawn(body) and "g†" not in drawn(body)
    assert re.search(r"(?s)╭ f\(.*╭ g†\(1\).*\nq\[0\] [─┼]+┤ Rz\(-t\)", drawn(body, expand=True))


@pytest.mark.parametrize(("last", "crosses"), [("CX a, b;", 2), ("", 0)])
def test_a_files_own_swap_is_two_crosses_if_it_swaps(last, crosses):
    source = f"qreg q[2]; gate swap a, b {{ CX a, b; CX b, a; {last} }} swap q[0], q[1];"
    assert qasmap.draw_circuit("OPENQASM 2.0; " + source).to_text().count("╳") == crosses


def test_the_marks_add_up_to_the_swaps():
    body = "for int i in [0:5] { cz q[i % 3], q[(i + 1) % 3]; h q; }\nccx q[0], q[1], q[2];"
    result = qasmap.map_circuit(HEAD + body, "line:3")
    marks = re.findall(r"\+(\d+)", drawn(body, device="line:3"))
    assert sum(map(int, marks)) == result.swaps + result.bridges > 0
    assert "+" not in drawn(body, device="line:2")


def test_wide_characters_keep_the_columns():
    rows = drawn("gate 門 a { x a; }\n門 q[0];\ncx q[0], q[1];").splitlines()
    assert rows[0].index("●") + 1 == rows[2].index("⊕")


def test_users_text_stays_text():
    source = HEAD + "bit b;\nwhile (b /* </text><script>\x1b[2J & */ < 1) { x q; }"
    drawing = qasmap.draw_circuit(source, path="<b>&.qasm")
    picture = ElementTree.fromstring(drawing.to_svg())
    assert not [each for each in picture.iter() if each.tag.endswith("script")]
    assert "<b>&.qasm" in [each.text for each in picture.iter()]
    assert "\x1b" not in str(drawing)


def test_a_notebook_shows_pictures_of_results():
    source = HEAD + "ccx q[0], q[1], q[2];"
    results = qasmap.map_circuit(source, "line:3"), qasmap.optimize_circuit(source)
    for result in (qasmap.draw_circuit(source), *results):
        assert 'src="data:image/svg+xml;base64,' in result._repr_html_()
    assert qasmap.optimize_circuit(HEAD + "h q; t q;" * 400)._repr_html_() is None


@pytest.mark.parametrize(
    ("body", "cause"),
    [("h q;\n" * 4, ":7:1: .* at most 10 operations"), ("qubit[2000] r; h r;", "at most")],
)
def test_a_circuit_past_the_limits_is_refused(body, cause, monkeypatch):
    monkeypatch.setattr(layout, "MAX_DRAWN_OPERATIONS", 10 if "qubit" not in body else 9999)
    with pytest.raises(qasmap.InputError, match=cause):
        drawn(body)


def test_definitions_that_double_are_refused_only_when_expanded():
    gates = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}\n" for n in range(40))
    body = "gate g0 a { x a; }\n" + gates + "g40 q[0];"
    assert "┤ g40 ├" in drawn(body)
    with pytest.raises(qasmap.InputError, match="at most"):
        drawn(body, expand=True)


def test_a_file_with_nothing_in_it():
    assert qasmap.draw_circuit("").to_text() == "\n"
    ElementTree.fromstring(qasmap.draw_circuit(HEAD, "line:3", mapped=True).to_svg())


def test_a_loop_that_only_the_chip_needs_unrolled():
    device = replace(load_device("line:3"), basis=("cz", "rz", "sx"), features=())
    body = "def f(qubit a, qubit b) { cx a, b; }\nfor int i in [0:3] {\n"
    body += "f(q[0], q[1]); f(q[1], q[2]); f(q[2], q[0]); h q;\n}"
    file = CircuitFile(HEAD + body, None)
    compiled, _ = file.compile(device, basis="native", threads=1)
    moves = compiled.report.swaps + compiled.report.bridges
    model = page_model(file.analysis, compiled)
    assert [row["text"] for row in model["profile"]["definitions"]] == ["def f"]
    written = diagram_as_written(file.analysis, file.analysis.for_drawing(), compiled)
    assert written.block.columns[0][0].cost == moves > 1

"""The offline page, and so the view, in Chromium."""

import random
import re
from dataclasses import replace

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.driver.circuit_file import CircuitFile
from qasmap.driver.profile import profiled_view
from qasmap.mapping import StepKind, apply_mapping, find_mapping
from qasmap.semantics import analyze
from qasmap.target import target_for
from qasmap.view import chip_model, view_model
from qasmap.view.page import linked
from qasmap_devices import load_device
from tests.view.samples import TEXT, sample_model

playwright = pytest.importorskip("playwright.sync_api")


def mapped(text, spec):
    source, device = analyze(text), load_device(spec)
    circuit = source.circuit
    mapping = find_mapping(
        circuit, target_for(device), MapOptions(effort=Effort.FAST), Cancellation()
    )
    return circuit, mapping, view_model(source, circuit, mapping, device)


def walked(text, spec="line:5"):
    """The model of a mapping in which a gate on qubits d apart costs d - 1 swaps."""
    file = CircuitFile(text, None)
    return profiled_view(file.compile(spec, method="shortest-path", layout="linear")[0])


def labels(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map(one => one.ariaLabel)")


def caption(page):
    return " ".join(page.inner_text(".caption").split())


def test_each_line_shows_its_layout_and_tells_its_story(show):
    page = show()
    first = ["0: holds a[0]", "1: holds a[1]", "3: holds carry[0]"]
    second = ["0: holds a[1]", "1: holds a[0]", "2: holds carry[0]"]
    third = ["0: holds a[0]", "1: holds a[1]", "2: holds carry[0]"]
    moves = "+2 SWAPs a[0] moves 0 → 1; carry[0] moves 3 → 2. a[0] and carry[0] meet on 1–2."
    page.keyboard.press("Home")
    for line, (layout, story) in enumerate(
        [
            *[(first, "The initial layout.")] * 3,
            *[(first, moves)] * 2,
            (first, "a[1] is on 1."),
            (second, "No gate runs here."),
            (second, "+1 bridge a[1] and carry[0] are bridged through 1."),
            (second, "a[0] and a[1] exchange names, at no cost."),
            (third, "No gate runs here."),
            (third, "+1 SWAP The qubits go back to where they began."),
        ]
    ):
        assert caption(page) == f"Line {line + 1} {story}"
        assert labels(page, ".qubit.held") == [f"Qubit {held}" for held in layout]
        page.keyboard.press("ArrowDown")


def test_a_real_mapping_adds_up_and_ends_in_its_final_layout(show):
    dice = random.Random(1)
    calls = ((dice.choice(["cx", "cz", "swap"]), *dice.sample(range(7), 2)) for _ in range(40))
    text = 'include "qelib1.inc"; qreg q[7];\n'
    text += "".join(f"{gate} q[{a}], q[{b}];\n" for gate, a, b in calls)
    circuit, mapping, model = mapped(text, "ibm_fez")
    page = show(text, model)
    costs = [cost.split() for c in page.locator(".cost").all_inner_texts() for cost in c.split(",")]
    assert sum(int(n) for n, unit in costs if "SWAP" in unit) == mapping.count(StepKind.SWAP) > 0
    page.keyboard.press("End")
    final = {f"Qubit {p}: holds q[{q}]" for q, p in enumerate(mapping.final_layout)}
    assert {label.split(",")[0] for label in labels(page, ".qubit.held")} == final
    used = {frozenset(o.qubits) for o in apply_mapping(circuit, mapping)}
    shaded = labels(page, ".coupler:not(.use0, .dead)")
    assert {frozenset(map(int, s[8:].split(":")[0].split("–"))) for s in shaded} == used


def test_a_coupler_leads_to_its_lines_by_mouse(show):
    page = show()
    box = page.get_by_label("Coupler 1–2: 2 gates").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert labels(page, ".details li button") == ["Go to line 4", "Go to line 8, 1 bridge"]
    page.get_by_label("Go to line 8").click()
    assert page.inner_text("[aria-selected]").startswith("cx a[1], carry[0];")
    assert page.locator(".marks .bridge").count() == 2


def test_a_coupler_leads_to_its_lines_by_keyboard(show):
    page = show()
    page.focus(".scroller")
    for key in ["Tab", "ArrowRight", "Enter"]:
        page.keyboard.press(key)
    assert (
        labels(page, ":focus") == labels(page, ".chip [tabindex='0']") == ["Coupler 0–1: 2 gates"]
    )
    for key in ["Tab"] * 3 + ["Enter"]:
        page.keyboard.press(key)
    assert caption(page).startswith("Line 8 ")
    page.keyboard.press("Escape")
    assert page.is_hidden(".details")
    assert labels(page, ":focus") == ["Coupler 0–1: 2 gates"]


def test_a_busy_couplers_lines_come_some_at_a_time(show):
    text = 'include "qelib1.inc"; qreg q[2];\n' + "cx q[0], q[1];\n" * 70
    page = show(text, mapped(text, "line:2")[2])
    page.locator(".coupler").dispatch_event("click")
    page.get_by_label("10 more lines").click()
    assert labels(page, ".details li button") == [f"Go to line {n}" for n in range(2, 72)]
    assert labels(page, ":focus") == ["Go to line 62"]


def test_keys_turn_through_the_parts_and_zoom(show):
    page = show()

    def width_after(key):
        page.keyboard.press(key)
        return float(page.get_attribute(".chip", "viewBox").split()[2])

    page.focus(".scroller")
    framed = width_after("Tab")
    assert width_after("-") > framed == width_after("0") > width_after("+")
    page.keyboard.press("PageUp")
    assert labels(page, ":focus") == ["Coupler 3–4: unused"]
    page.keyboard.press("PageDown")
    assert labels(page, ":focus") == ["Qubit 0: holds a[0]"]


def test_a_small_circuit_on_a_big_chip_can_be_read(show):
    text = 'include "qelib1.inc"; qreg q[3]; cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2];'
    page = show(text, mapped(text, "heavy-hex:21")[2])
    chip = page.locator(".chip").bounding_box()
    boxes = [name.bounding_box() for name in page.locator(".name").all()]
    assert len(boxes) == 3
    for box in boxes:
        assert box["height"] > 12
        assert 0 < box["x"] - chip["x"] < chip["width"]
        assert 0 < box["y"] - chip["y"] < chip["height"]


def test_a_long_file_makes_rows_only_where_one_looks(show):
    page = show(TEXT + "// more\n" * 50_000 + "// last")
    page.keyboard.press("End")
    playwright.expect(page.get_by_text("// last")).to_be_in_viewport()
    assert page.locator("[data-line]").count() < 1000


@pytest.mark.parametrize("text", ["", "qreg q[2];"])
def test_a_circuit_with_no_gates(show, text):
    assert caption(show(text, mapped(text, "line:2")[2])) == "Line 1 The initial layout."


def test_users_text_stays_text(show):
    markup = '</script></title><!--<script><b>"&amp; $data'
    model = chip_model(load_device("line:2"))
    model["chip"]["name"] = markup
    page = show(markup, model, markup)
    assert [page.inner_text(part) for part in ("h1", "h2", "[data-line]")] == [markup] * 3
    assert page.locator("b").count() == 0


def test_a_new_model_keeps_the_line_the_zoom_and_the_selection_on_the_same_chip(show):
    page = show()
    mounting = "return new View(document.getElementById('view'), () => {});"
    view = page.evaluate_handle("() => {" + linked("view.js") + mounting + "}")

    def update(model):
        view.evaluate("(view, model) => view.show(model)", model)

    def state():
        sight = page.get_attribute(".chip", "viewBox")
        return caption(page), sight, labels(page, ":focus"), labels(page, "[aria-pressed]")

    view.evaluate("view => view.setLine(7)")
    update(sample_model())
    framed = state()[1]
    page.get_by_label("Qubit 2: holds").click()
    page.mouse.down()
    page.mouse.move(700, 200, steps=5)
    page.mouse.up()
    before = state()
    assert before[0].startswith("Line 8 +1 bridge")
    assert before[1] != framed
    assert before[2] == before[3] == ["Qubit 2: holds carry[0]"]
    update(sample_model())
    assert state() == before
    update(chip_model(load_device("ring:9")))
    assert page.locator(".qubit").count() == 9
    assert page.locator(".held, .marks *, [aria-pressed]").count() == 0


def test_errors_glow(show):
    errors = {"edge_errors": (0.01, 0.1, 1, 0.02), "readout_errors": (0.02, 0.02, 0.2, 0.02, 0.02)}
    page = show(model=chip_model(replace(load_device("line:5"), **errors)))
    facts = "all => all.map(one => [one.parentNode.ariaLabel, one.getAttribute('opacity')])"
    assert page.eval_on_selector_all("[role=button] > .glow", facts) == [
        ["Coupler 1–2: error 10%", "1.00"],
        ["Coupler 3–4: error 2%", "0.30"],
        ["Qubit 2: readout error 20%", "1.00"],
    ]


COSTLY = (
    'OPENQASM 3.0; include "stdgates.inc"; qubit[5] q;\ngate g a, b { cz a, b; }\ng q[2], q[4];\n'
    + "h q[0];\n" * 500
    + "cz q[0], q[4];\n"
)


def test_the_ranking_leads_to_the_costliest_lines(show):
    page = show(COSTLY, walked(COSTLY))
    rows = [
        " ".join(row.split()) for row in page.locator(".profile [role=option]").all_inner_texts()
    ]
    assert rows == ["75% 504 cz q[0], q[4]; 3 SWAPs", "25% 3 g q[2], q[4]; 1 SWAP"]
    assert caption(page).startswith("Line 504 +3 SWAPs")
    page.keyboard.press("n")
    assert caption(page).startswith("Line 3 +1 SWAP")
    page.get_by_role("button", name="Previous cost").click()
    assert caption(page).startswith("Line 504 ")
    page.get_by_title("Line 3: 1 SWAP").click()
    assert caption(page).startswith("Line 3 ")
    page.get_by_label("Rank the definitions").click()
    page.get_by_title("gate g 1 SWAP").click()
    assert caption(page).startswith("Line 2 ")


@pytest.mark.parametrize("clicked", ["#next", ".zoom button", ".caption", ".chip"])
def test_the_keys_work_after_a_click(show, clicked):
    page = show(COSTLY, walked(COSTLY))
    page.locator(clicked).first.click(position={"x": 5, "y": 5})
    for key in ["Home", "ArrowDown"]:
        page.keyboard.press(key)
    assert caption(page).startswith("Line 2 ")
    page.keyboard.press("n")
    assert caption(page).startswith("Line 504 ")


def test_two_fingers_zoom(show):
    page = show()
    touchscreen = page.context.new_cdp_session(page)

    def width_after(kind, *xs):
        points = [{"x": x, "y": 200, "id": finger} for finger, x in enumerate(xs)]
        touchscreen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.evaluate("new Promise(requestAnimationFrame)")
        return float(page.get_attribute(".chip", "viewBox").split()[2])

    before = width_after("touchStart", 850, 950)
    width_after("touchMove", 840, 960)
    assert width_after("touchMove", 825, 975) == pytest.approx(before / 1.5)
    width_after("touchEnd")


def test_the_qubits_that_the_caption_names_are_numbered_at_any_zoom(show):
    text = 'include "qelib1.inc"; qreg q[100];\ncz q[0], q[4];\n'
    page = show(text, walked(text, "grid:20x20"))
    page.get_by_label("Show the whole chip").click()
    named = set(re.findall(r"(?<!\[)\b\d+\b", page.inner_text(".caption p")))
    numbers = page.locator(".callouts text").all()
    assert {each.text_content() for each in numbers} == named == set("01234")
    assert all(each.bounding_box()["height"] >= 11 for each in numbers)


def test_an_arrow_stands_beside_a_gate_on_its_coupler(show):
    text = 'include "qelib1.inc"; qreg q[3];\ncz q[0], q[1]; cz q[0], q[2];\n'
    page = show(text, walked(text, "line:3"))
    arrow, gates = page.locator(".marks .arrow").bounding_box(), page.locator(".marks .gate").all()
    assert len(gates) == 2
    for gate in (each.bounding_box() for each in gates):
        assert arrow["y"] > gate["y"] + gate["height"] / 2

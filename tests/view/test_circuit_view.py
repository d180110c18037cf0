"""The interactive diagram, in the offline page in Chromium."""

import json
import random

import pytest

from qasmap.driver.circuit_file import CircuitFile
from qasmap.driver.drawing import page_model
from qasmap.semantics import analyze
from qasmap.view import chip_model
from qasmap.view.diagram import diagram_model, layout, shapes, written_diagram
from qasmap.view.diagram.geometry import Geometry
from qasmap.view.page import linked
from qasmap_devices import load_device
from tests.view.test_diagram import structured

TEXT = """OPENQASM 3.0; include "stdgates.inc"; qubit[3] q;
gate g a, b {
  cz a, b;
}
h q;
g q[0], q[2];
for int k in [0:1] {
  rz(k) q[k];
}
"""


def with_diagrams(text):
    file = CircuitFile(text, None)
    compiled, _ = file.compile("line:3", method="shortest-path", layout="linear")
    return page_model(file.analysis, compiled)


def gates(page, kind="g"):
    return page.locator(f".qasmap-circuit {kind} > title").all_text_contents()


def selected(page):
    return page.inner_text("#source [aria-selected]").split(";")[0].strip()


def test_a_line_lights_its_gates_and_a_click_leads_back(show):
    page = show(TEXT, with_diagrams(TEXT))
    assert gates(page, ".lit") == ["g, line 6"]
    assert page.locator(".qasmap-circuit .lit .cost").text_content() == "+1"
    page.keyboard.press("ArrowUp")
    assert gates(page, ".lit") == ["H, line 5"] * 3
    page.get_by_text("cz a, b;").click()
    assert gates(page, ".lit") == ["g, line 6"]

    page.click(".qasmap-circuit .own .halo")
    assert selected(page) == "g q[0], q[2]"
    page.click(".qasmap-circuit .phase .halo")
    assert (selected(page), gates(page, ".lit")) == ("cz a, b", ["controlled Z, line 3"])


def test_it_works_by_keyboard(show):
    page = show(TEXT, with_diagrams(TEXT))
    page.focus(".scroller")

    def after(*keys):
        for key in keys:
            page.keyboard.press(key)
        return page.text_content(".spoken")

    assert after("ArrowRight") == "H on q[0], line 5"
    assert after("ArrowRight") == "g on q[0], q[2], line 6, costs 1 move, closed"
    assert after("Enter", "ArrowRight") == "controlled Z on q[0], q[2], line 3"
    assert after("End", "ArrowDown") == "Rz(1) on q[1], line 8"
    assert page.inner_text(".caption h3").startswith("Line 8")
    assert after("c", "Home", "ArrowRight").endswith("line 7, closed")
    after("m")
    assert "inserted SWAP, line 6" in gates(page)
    assert page.inner_text(".about").startswith("line:3 · 1 SWAP")


def test_only_what_is_in_view_is_drawn(show):
    rng = random.Random(0)
    pairs = (rng.sample(range(100), 2) for _ in range(5000))
    text = 'include "qelib1.inc"; qreg q[100];\n' + "".join(
        f"cx q[{a}], q[{b}];\n" for a, b in pairs
    )
    model = chip_model(load_device("line:2"))
    model["diagrams"] = [diagram_model(written_diagram(analyze(text)))]
    page = show(text, model)
    for key in ("End", "ArrowUp"):
        page.keyboard.press(key)
    assert gates(page, ".lit") == ["controlled X, line 5001"]
    assert page.locator(".qasmap-circuit .lit").bounding_box()["x"] < 1280
    assert len(gates(page)) < 100


def test_the_view_places_every_item_where_the_picture_has_it(show):
    page = show()
    script = (
        linked("geometry.js")
        + """
        const geometry = new Geometry(model, () => true);
        const items = [...geometry.placements(0, Infinity)];
        return [geometry.ys.slice(0, -1), items.map((p) => [p.left, p.width, p.line, p.wires])];"""
    )
    for seed in range(30):
        diagram = written_diagram(structured(seed).for_drawing())
        geometry = Geometry(diagram, shapes.METRICS, None)
        items = [[p.left, p.width, p.line, p.wires] for p in geometry.placements(0, geometry.width)]
        model = json.dumps(diagram_model(diagram))
        found = page.evaluate("(text) => { const model = JSON.parse(text);" + script + "}", model)
        assert found == [geometry.ys, items]


@pytest.mark.parametrize("is_too_large", [False, True])
def test_the_page_shows_users_text_as_text_or_says_why_it_has_no_diagram(
    show, monkeypatch, is_too_large
):
    monkeypatch.setattr(layout, "MAX_DRAWN_OPERATIONS", 2 if is_too_large else 100)
    text = TEXT + "for int k /*</script><b>*/ in [0:1] x q[k];"
    page = show(text, with_diagrams(text))
    assert page.locator("b").count() == 0
    shown = page.text_content("#circuit")
    assert ("at most 2 operations" if is_too_large else "/*</script><b>*/") in shown

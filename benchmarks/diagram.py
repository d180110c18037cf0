"""Drawing a long circuit, and scrolling through it in Chromium.

python -m benchmarks.diagram
"""

import random
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright
from qiskit import qasm2

import qasmap
from benchmarks.page import PAGE, replace_section, table
from qasmap.semantics import analyze
from qasmap.view import chip_model, html_page
from qasmap.view.diagram import diagram_model, written_diagram
from qasmap_devices import load_device

QUBITS = 100
FRAMES = 300
PIXELS_PER_FRAME = 40
SCROLL = """async ([frames, step]) => {
    const scroller = document.querySelector(".scroller");
    scroller.scrollLeft = scroller.scrollWidth / 3;
    for (let frame = 0; frame < frames; frame++) {
        scroller.scrollBy(step, frame % 100 < 50 ? 20 : -20);
        await new Promise(requestAnimationFrame);
    }
    return document.querySelectorAll(".qasmap-circuit *").length;
}"""


def circuit_text(gates: int) -> str:
    """Rotations and CX between near qubits, at random."""
    rng = random.Random(0)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{QUBITS}];"]
    for _ in range(gates // 2):
        a = rng.randrange(QUBITS - 3)
        lines += f"rz({rng.random():.3f}) q[{a}];", f"cx q[{a}], q[{a + rng.randint(1, 3)}];"
    return "\n".join(lines)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def scroll(text: str) -> tuple[float, int]:
    """The page's CPU seconds for each frame, and the elements that its diagram has."""
    model = chip_model(load_device("line:2"))
    model["diagrams"] = [diagram_model(written_diagram(analyze(text)))]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        (path := Path(folder, "page.html")).write_text(html_page("long", text, model), "utf-8")
        flags = ["--disable-gpu", "--disable-background-networking"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(path.as_uri())
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

        runs = []
        for _ in range(3):
            before = busy()
            elements = page.evaluate(SCROLL, [FRAMES, PIXELS_PER_FRAME])
            runs.append((busy() - before) / FRAMES)
        return median(runs), elements


def main() -> None:
    rows = []
    for gates in (2000, 100_000):
        text = circuit_text(gates)
        ours = cpu_seconds(lambda text=text: qasmap.draw_circuit(text).to_text())
        picture = cpu_seconds(lambda text=text: qasmap.draw_circuit(text).to_svg())
        theirs = "not run"
        if gates <= 2000:
            seconds = cpu_seconds(lambda text=text: str(qasm2.loads(text).draw("text", fold=100)))
            theirs = f"{seconds:.2f} s"
        frame, elements = scroll(text)
        cells = f"{ours:.2f} s", theirs, f"{picture:.2f} s", f"{1000 * frame:.1f} ms"
        rows.append((f"{gates:,}", *cells, f"{elements:,}"))
    header = ["Gates", "Text", "Qiskit's text", "SVG", "A frame of scrolling", "Elements drawn"]
    print(text := table(header, rows))
    replace_section(PAGE, "diagram", text)


if __name__ == "__main__":
    main()

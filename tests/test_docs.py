import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qasmap
from qasmap.driver.settings import read_project
from qasmap_devices import load_device

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text("utf-8") for page in PAGES[1:])


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(page):
    """Installing and benchmarking are left to their own scripts."""
    lines = "".join(blocks(page, "sh")).splitlines()
    return [line for line in lines if line.startswith(("qasmap ", "python examples/"))]


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page, beside_the_examples):
    for line in commands(page):
        ran = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
        has_findings = line.startswith("qasmap check examples/") and ": warning: " in ran.stdout
        assert ran.returncode == has_findings, f"{line}\n{ran.stdout}{ran.stderr}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_runs(page, beside_the_examples):
    assert all(block.startswith(">>> ") for block in blocks(page, "python"))
    text = "\n".join(blocks(page, "python"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner().run(test).failed


def test_the_sample_files_are_read(tmp_path):
    device, with_gates = blocks(ROOT / "docs/devices.md", "json")
    (tmp_path / "tee.json").write_text(device)
    assert load_device(tmp_path / "tee.json").live_edges == ((0, 1), (1, 2))
    (tmp_path / "gates.json").write_text(with_gates)
    assert load_device(tmp_path / "gates.json").gates

    (project,) = blocks(ROOT / "docs/command-line.md", "toml")
    assert read_project(tmp_path / "qasmap.toml", project).options == {"effort": "best"}

    (machine,) = blocks(ROOT / "docs/simulation.md", "toml")
    (tmp_path / "machine.toml").write_text(machine)
    plan = qasmap.plan_simulation("qubit q;", tmp_path / "machine.toml")
    assert plan.disk_available == 40 * 10**12

    (example,) = blocks(ROOT / "docs/tutorial.md", "qasm")
    assert example == (ROOT / "examples/hidden_bits.qasm").read_text("utf-8")

    untidy, tidy = blocks(ROOT / "docs/writing.md", "qasm")
    assert qasmap.format_circuit(untidy) == tidy

import json
import sys
import tomllib
from pathlib import Path

from qasmap.base import installation

ROOT = Path(__file__).parent.parent


def test_every_data_file_is_shipped():
    """An editable install finds them all, so no other test would miss one."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    roots = [ROOT / folder for folder in settings["package-dir"].values()]
    files = {path for root in roots for path in root.rglob("*") if path.is_file()}
    data = {path for path in files if path.suffix not in (".py", ".pyc", ".so", ".pyd")}
    packages = [path.parent for path in files if path.name == "__init__.py"]
    patterns = settings["package-data"]["*"]
    shipped = {path for package in packages for each in patterns for path in package.glob(each)}
    assert data - shipped == set()


def test_the_extension_has_the_version_of_the_package():
    """One tag releases both."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extension = json.loads((ROOT / "vscode-extension/package.json").read_text("utf-8"))
    assert extension["version"] == project["version"]


def test_an_extra_is_installed_with_the_tool_that_made_the_environment(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my env/python")
    monkeypatch.setattr(sys, "prefix", str(home := tmp_path / "qasmap"))
    command = installation.install_command
    assert command("dimod") == "'/my env/python' -m pip install 'dimod>=0.12'"
    monkeypatch.setitem(sys.modules, "pip", None)
    assert command("dimod") == "uv pip install --python '/my env/python' 'dimod>=0.12'"
    home.mkdir()
    (home / "pipx_metadata.json").touch()
    assert command("dimod") == "pipx inject qasmap 'dimod>=0.12'"
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert command("dimod").startswith("pipx install '.[dimod]' in a clone")

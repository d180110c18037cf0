import tomllib
from importlib.metadata import entry_points
from pathlib import Path

import pytest
from stevedore import ExtensionManager


@pytest.fixture(autouse=True, scope="package")
def _entry_points(tmp_path_factory):
    """Lets Qiskit find the plugins in a checkout that is on the path but not installed."""
    with pytest.MonkeyPatch.context() as patch:
        project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
        lines = [
            f"[{group}]\n{name} = {value}\n"
            for group, points in project["project"]["entry-points"].items()
            for name, value in points.items()
            if not entry_points(group=group, name=name)
        ]
        if lines:
            info = tmp_path_factory.mktemp("site") / "checkout-0.dist-info"
            info.mkdir()
            (info / "entry_points.txt").write_text("".join(lines))
            patch.syspath_prepend(info.parent)
            patch.setattr(ExtensionManager, "ENTRY_POINT_CACHE", {})
        yield

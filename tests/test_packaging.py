import tomllib
from pathlib import Path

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

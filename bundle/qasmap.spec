"""What PyInstaller puts into the bundle. It runs in an environment that holds only the wheel."""

import ast
import sys
from importlib.metadata import distribution
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(CONF["specpath"])
sys.path.insert(0, str(HERE))

from launcher import SCRIPTS  # noqa: E402
from licenses import licenses_of  # noqa: E402

PACKAGES = ["qasmap", "qasmap_devices", "qasmap_lsp"]
UNUSED = [
    # Each of these would bring a library of the system.
    *["_curses", "_hashlib", "_uuid", "readline", "sqlite3", "ssl", "tkinter"],
    *["numpy.f2py", "numpy.testing", "pydoc_data", "setuptools", "unittest"],
]
EVERYWHERE = "libgcc_s.", "libstdc++.", "libz."


def imported_by_kernels() -> set[str]:
    """PyInstaller cannot see what a compiled module imports, but its source lies beside it."""
    names = set()
    for file in distribution("qasmap").files or ():
        if file.suffix == ".py" and "\nimport cython\n" in (text := file.read_text("utf-8")):
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.Import):
                    names |= {each.name for each in node.names}
                elif isinstance(node, ast.ImportFrom) and node.module:
                    names.add(node.module)
    return {name for name in names if not name.startswith("cython")}


modules = [
    module
    for package in PACKAGES
    for module in collect_submodules(package, lambda name: "qiskit_plugin" not in name)
]
# Stim's C++ imports numpy by its old name, and attrs loads its parts when they are used.
unseen = ["numpy.core.multiarray", *collect_submodules("attrs")]
sources = ["**/*.lark", "**/*.pxd", "**/*.pyi", "**/py.typed", "simulate/c"]
data = [each for package in PACKAGES for each in collect_data_files(package, excludes=sources)]
found = Analysis(
    [str(HERE / "launcher.py")],
    hiddenimports=[*modules, *imported_by_kernels(), *unseen],
    datas=data + copy_metadata("qasmap"),
    excludes=UNUSED,
    # The three programs then share one copy of each module, which needs no unpacking.
    noarchive=True,
)
if sys.platform == "linux":
    # numpy finds its libraries without these links, which a .vsix would hold as second copies.
    found.datas = [each for each in found.datas if each[2] != "SYMLINK"]
    # Every system has these, as wheels assume too, and an older copy of ours could only do harm.
    found.binaries = [each for each in found.binaries if not each[0].startswith(EVERYWHERE)]

archive = PYZ(found.pure)
programs = [EXE(archive, found.scripts, name=name, exclude_binaries=True) for name in SCRIPTS]
folder = COLLECT(*programs, found.binaries, found.datas, name="qasmap").name
licenses = licenses_of(each[:2] for each in found.binaries + found.datas)
Path(folder, "LICENSES.txt").write_text(licenses, "utf-8")

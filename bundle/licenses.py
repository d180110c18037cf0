"""The licenses of all that the bundle holds, as one text."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import distribution, packages_distributions
from pathlib import Path, PurePath

Notice = tuple[str, Path]
"""What is licensed, and the file with its terms."""

_TERMS = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_SYSTEM_LIBRARY = re.compile(r"(/usr)?/lib.*/lib[^/]*\.so[.\d]*")


def licenses_of(files: Iterable[tuple[str, str]]) -> str:
    """`files` has each bundled file's name in the bundle, and its path outside."""
    names, paths = zip(*files, strict=True)
    notices = [_of_python(), *_of_packages(names), *_of_system_libraries(paths)]
    rule = "=" * 79
    return "\n".join(
        f"{rule}\n{title}\n{rule}\n\n{file.read_text('utf-8', errors='replace')}"
        for title, file in notices
    )


def _of_python() -> Notice:
    folder = sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib")
    return f"Python {sysconfig.get_python_version()}", Path(folder, "LICENSE.txt")


def _of_packages(names: Iterable[str]) -> Iterator[Notice]:
    owners = packages_distributions()
    modules = {PurePath(name).parts[0].partition(".")[0] for name in names}
    bundled = {owner for module in modules for owner in owners.get(module, ())}
    # Each program begins as PyInstaller's bootloader.
    for package in map(distribution, sorted({*bundled, "pyinstaller"}, key=str.lower)):
        files = [
            file
            for file in package.files or ()
            if file.parts[0].endswith(".dist-info") and _TERMS.search(str(file))
        ]
        if not files:
            sys.exit(f"error: {package.name} comes with no license")
        for file in files:
            yield f"{package.name} {package.version}: {file.name}", Path(file.locate())


def _of_system_libraries(paths: Iterable[str]) -> Iterator[Notice]:
    """On Linux, Python uses some that it does not bring, such as libffi."""
    for library in sorted({each for each in paths if _SYSTEM_LIBRARY.fullmatch(each)}):
        name = PurePath(library).name
        if not shutil.which("dpkg"):
            print(f"warning: add the license of {name} before you pass the bundle on")
            continue
        owner = subprocess.check_output(["dpkg", "--search", f"*/{name}"], text=True)
        yield name, Path("/usr/share/doc", owner.partition(":")[0], "copyright")

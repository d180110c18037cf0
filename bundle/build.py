"""Makes a wheel into a folder of programs that need no Python, and an archive of it.

python bundle/build.py WHEEL     gives build/bundle/qasmap and dist/qasmap-VERSION-PLATFORM.*
"""

import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "build/bundle"
IS_WINDOWS = sys.platform == "win32"


def build(wheel: Path) -> None:
    # In a fresh environment, since PyInstaller takes along whatever a module might import.
    with TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True, symlinks=not IS_WINDOWS)
        python = Path(folder, "Scripts" if IS_WINDOWS else "bin", "python")
        install = ["install", "--quiet", "--disable-pip-version-check", "--no-compile"]
        subprocess.run([python, "-m", "pip", *install, wheel, "pyinstaller>=6.16,<7"], check=True)
        places = ["--distpath", OUTPUT, "--workpath", Path(folder, "work")]
        freeze = ["PyInstaller", "--noconfirm", "--log-level", "WARN", *places]
        subprocess.run([python, "-I", "-m", *freeze, ROOT / "bundle/qasmap.spec"], check=True)


def archive(version: str) -> Path:
    name = ROOT / f"dist/qasmap-{version}-{sys.platform}-{platform.machine().lower()}"
    return Path(shutil.make_archive(str(name), "zip" if IS_WINDOWS else "gztar", OUTPUT, "qasmap"))


if __name__ == "__main__":
    wheel = Path(sys.argv[1])
    build(wheel)
    made = archive(version=wheel.name.split("-")[1])
    print(f"{made.relative_to(ROOT)}: {made.stat().st_size / 1e6:.0f} MB")

"""Compiles the kernels: every module that imports `cython`. QASMAP_PURE=1 leaves them as Python."""

import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ROOT = Path("compiler")
SHARED_RUNTIME = "qasmap._cython_runtime"
CHECK_BOUNDS = bool(os.environ.get("QASMAP_CHECK_BOUNDS"))
CORES = os.cpu_count() or 1

# Fused multiply-add would round scores differently from one processor to the next.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]


def extension(name: str, source: Path) -> Extension:
    return Extension(name, [source.as_posix()], extra_compile_args=FLAGS)


def kernels() -> list[Extension]:
    modules = [
        extension(".".join(path.relative_to(ROOT).with_suffix("").parts), path)
        for path in sorted(ROOT.rglob("*.py"))
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    return cythonize(
        [*modules, extension(SHARED_RUNTIME, Path("build/cython/_cython_runtime.c"))],
        build_dir="build/cython",
        include_path=[str(ROOT)],
        shared_utility_qualified_name=SHARED_RUNTIME,
        nthreads=CORES,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECK_BOUNDS,
            "initializedcheck": CHECK_BOUNDS,
            "wraparound": False,
            "cdivision": True,
        },
    )


def simulator() -> list[Extension]:
    """Its vector code picks the processor's instructions at run time."""
    folder = ROOT / "qasmap/simulate/c"
    sources, headers = ([path.as_posix() for path in sorted(folder.glob(f"*.{x}"))] for x in "ch")
    flags = [] if sys.platform == "win32" else ["-O3", "-g0"]
    name = "qasmap.simulate._sweep"
    return [Extension(name, sources, depends=headers, extra_compile_args=flags)] if sources else []


if __name__ == "__main__":
    setup(
        ext_modules=[] if os.environ.get("QASMAP_PURE") else [*kernels(), *simulator()],
        options={"build_ext": {"parallel": CORES}},
    )

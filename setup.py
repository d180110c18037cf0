"""Compiles the kernels: every module that imports `cython`.

Without a C compiler, or with QASMAP_PURE=1, they stay Python.
"""

import os
import re
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from Cython.Build import cythonize
from setuptools import Distribution, Extension, setup
from setuptools.errors import BaseError, CCompilerError

ROOT = Path("compiler")
SHARED_RUNTIME = "qasmap._cython_runtime"
CHECK_BOUNDS = bool(os.environ.get("QASMAP_CHECK_BOUNDS"))
CORES = os.cpu_count() or 1

LEVEL = [] if re.search(r"(^|\s)-O", os.environ.get("CFLAGS", "")) else ["-O2"]
# Fused multiply-add would round scores differently from one processor to the next.
FLAGS = [] if sys.platform == "win32" else [*LEVEL, "-g0", "-ffp-contract=off"]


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


def can_compile() -> bool:
    """Tries an empty extension, so that a fault in a kernel is still an error."""
    with TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Distribution({"ext_modules": [extension("probe", source)]})
        build = probe.get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            build.ensure_finalized()
            build.run()
        except (BaseError, CCompilerError, OSError) as error:
            sys.stderr.write(f"warning: qasmap will be slow, as C cannot be compiled: {error}\n")
            return False
    return True


def requirements(is_compiled: bool) -> list[str]:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    cython = [each for each in project["build-system"]["requires"] if each.startswith("cython")]
    return project["dependency-groups"]["core"] + ([] if is_compiled else cython)


if __name__ == "__main__":
    is_compiled = not os.environ.get("QASMAP_PURE") and can_compile()
    setup(
        install_requires=requirements(is_compiled),
        ext_modules=[*kernels(), *simulator()] if is_compiled else [],
        options={"build_ext": {"parallel": CORES}},
    )

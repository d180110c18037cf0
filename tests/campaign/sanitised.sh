#!/usr/bin/env bash
# Runs the campaigns on code built with bounds checks, AddressSanitizer and UBSan. Needs GCC.
#
#   tests/campaign/sanitised.sh FOLDER FIRST STOP [--odd]     the simulator's C and the kernels
#   tests/campaign/sanitised.sh FOLDER FIRST STOP --sweeps    only the C, which is quick to build
#
# FOLDER gets a copy of the source and its build, which later runs reuse.
set -euo pipefail
mkdir -p "$1"
copy=$(realpath "$1")
shift
cd "$(dirname "$0")/../.."
python=$PWD/.venv/bin/python

git ls-files -z --cached --others --exclude-standard compiler devices server setup.py \
    pyproject.toml README.md | tar --create --null --ignore-failed-read --files-from=- |
    tar --extract --directory="$copy"

# The last flag wins, so these go after those of setup.py. Python's own -fwrapv would hide overflow.
cat >"$copy/cc" <<'END'
#!/bin/sh
exec gcc "$@" -O0 -g1 -fno-wrapv -fsanitize=address,undefined -fno-sanitize-recover=all
END
chmod +x "$copy/cc"
build=(setup.py)
if [[ ${3-} == --sweeps ]]; then
    build=(-c 'from setup import setup, simulator; setup(ext_modules=simulator())')
fi
(cd "$copy" && CC=$copy/cc QASMAP_CHECK_BOUNDS=1 "$python" "${build[@]}" build_ext --inplace) \
    >"$copy/build.log" 2>&1 || { cat "$copy/build.log"; exit 1; }

# Python frees little at exit, and its own allocator would hide small arrays from the sanitiser.
export OPENBLAS_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 PYTHONMALLOC=malloc
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD PYTHONPATH="$copy/compiler:$copy/devices"
"$python" -m tests.campaign.sweeps "$1" "$2"
[[ ${3-} == --sweeps ]] || exec "$python" -m tests.campaign "$@"

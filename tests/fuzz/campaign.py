"""Feeds damaged input to every parser, and lists what raises, hangs or runs out of memory.

    python -m tests.fuzz.campaign [--inputs 1000000] [--seed 0] [TARGET...]

An input depends only on its target, the seed and its number. It needs a POSIX system.
"""

import argparse
import faulthandler
import random
import resource
import signal
import sys
import time
import traceback
from collections import Counter

from tests.fuzz.targets import TARGETS

_CPU_SECONDS_FOR_ONE = 10
_MEMORY = 2**30


class HangError(BaseException):
    """No handler for ordinary errors can swallow it."""


def inputs_of(name, seed, count):
    return (TARGETS[name].make(random.Random(f"{name} {seed} {n}")) for n in range(count))


def _fuzz(name, seed, count):
    """Prints the first input that fails at each place, and returns how many failed."""
    started, accepted, distinct, failures = time.process_time(), 0, set(), Counter()
    for text in inputs_of(name, seed, count):
        distinct.add(hash(text))
        signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS_FOR_ONE)
        try:
            accepted += TARGETS[name].read(text)
        except (Exception, HangError) as error:
            place = type(error), *traceback.extract_tb(error.__traceback__)[-1][:2]
            if not failures[place]:
                _say(f"{text!a}\n{traceback.format_exc(-4)}")
            failures[place] += 1
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    _say(
        f"{name}: {count:,} inputs, {len(distinct):,} distinct, {accepted:,} accepted, "
        f"{failures.total():,} failed, {time.process_time() - started:.0f} CPU seconds"
    )
    return failures.total()


def _say(text):
    print(text, flush=True)  # noqa: T201


def _give_up(*_):
    raise HangError


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--inputs", type=int, default=1_000_000, help="for all targets together")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    faulthandler.enable()
    signal.signal(signal.SIGPROF, _give_up)
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    failures = [
        _fuzz(name, options.seed, options.inputs * TARGETS[name].share // 100)
        for name in options.targets or TARGETS
    ]
    sys.exit(any(failures))


if __name__ == "__main__":
    main()

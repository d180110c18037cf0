"""Runs the cases of a range of seeds: python -m tests.campaign FIRST STOP [--odd]

It prints each finding, and the counts so far every 1,000 seeds, so a run can be resumed.
"""

import argparse
import gc
import json
import sys
import time
import traceback
import warnings
from collections import Counter

from tests.campaign.cases import case_of
from tests.campaign.trial import Trial


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int)
    parser.add_argument("--odd", action="store_true", help="only unusual sizes")
    given, counts = parser.parse_args(), Counter()

    def found(seed, error):
        counts["findings"] += 1
        lines = traceback.format_exception(error)
        sys.stdout.write(f"seed {seed}: {case_of(seed, given.odd)}\n{''.join(lines)}\n")

    # A failed bounds check in a kernel that cannot raise arrives here.
    sys.unraisablehook = lambda report: found(seed, report.exc_value)
    warnings.simplefilter("error", RuntimeWarning)
    gc.freeze()
    gc.set_threshold(50_000)
    for seed in range(given.first, given.stop):
        try:
            counts.update(Trial(case_of(seed, given.odd), seed).run())
        except Exception as error:
            found(seed, error)
        if (seed + 1) % 1000 == 0 or seed + 1 == given.stop:
            done = f"seeds {given.first} to {seed}, {time.process_time():.0f} s of CPU"
            sys.stdout.write(f"{done}: {json.dumps(counts, sort_keys=True)}\n")
            sys.stdout.flush()
    return bool(counts["findings"])


if __name__ == "__main__":
    sys.exit(main())

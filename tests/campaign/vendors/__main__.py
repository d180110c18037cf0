"""Holds compiled circuits against the vendors' own offline checks, and against their sources.

python -m tests.campaign.vendors FIRST STOP [--only TEXT] [--braket CAPABILITIES.json...]

Each seed goes to every chip: IBM's fake backends, with and without fractional gates; the
catalogue's chips on Braket, or those whose files are given; and Google's.
"""

import argparse
import sys
import traceback
import warnings
from collections import Counter
from pathlib import Path

from tests.campaign.vendors import braket, google, ibm


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int)
    parser.add_argument("--only", default="", help="run the chips whose names have this text")
    parser.add_argument("--braket", type=Path, nargs="+", default=list(braket.NATIVE_GATES))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    chips = [(ibm, name) for name in ibm.backend_names()]
    chips += [(braket, each) for each in arguments.braket] + [(google, n) for n in google.CHIPS]
    counts = Counter()
    for vendor, chip in chips:
        for seed in range(arguments.first, arguments.stop) if arguments.only in str(chip) else ():
            try:
                counts.update(vendor.check(chip, seed))
            except Exception:
                counts["FAILED"] += 1
                sys.stdout.write(f"{chip}, seed {seed}:\n{traceback.format_exc(-2)}\n")
    for outcome, count in sorted(counts.items()):
        sys.stdout.write(f"{count:>7,}  {outcome}\n")
    return bool(counts["FAILED"])


if __name__ == "__main__":
    sys.exit(main())

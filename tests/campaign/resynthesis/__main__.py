"""Runs programs that invite resynthesis over a range of seeds, or shows one seed in full.

python -m tests.campaign.resynthesis 0 5000
python -m tests.campaign.resynthesis 17
"""

import argparse
import os
import sys

from tests.campaign.resynthesis.cases import case_of
from tests.campaign.resynthesis.trial import findings_of
from tests.campaign.structured.__main__ import run, say


def findings_of_seed(seed):
    return findings_of(case_of(seed))


def show(seed):
    """Whether anything failed."""
    case = case_of(seed)
    say(case.text)
    for field in "chip", "mapping", "level", "preserve", "tolerance":
        say(f"{field} = {getattr(case, field)!r}")
    findings = findings_of(case)
    for finding in findings:
        say(f"\n== {finding}\n{finding.details * finding.is_failure}".rstrip())
    return any(finding.is_failure for finding in findings)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int, nargs="?")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if given.stop is None:
        return show(given.first)
    return run(findings_of_seed, range(given.first, given.stop), given.processes)


if __name__ == "__main__":
    sys.exit(main())

"""Runs a campaign of structured programs over a range of seeds, or shows one seed in full.

python -m tests.campaign.structured compile 0 50000
python -m tests.campaign.structured verify 0 5000
python -m tests.campaign.structured compile 17
"""

import argparse
import gc
import os
import signal
import sys
import time
import warnings
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from tests.campaign.structured import trial, verdicts
from tests.campaign.structured.cases import case_of, listing
from tests.campaign.structured.findings import crash
from tests.campaign.structured.shrinking import shrunk

CAMPAIGNS = {"compile": trial.findings_of, "verify": verdicts.findings_of}
SEEDS_SHOWN = 5
MOST_CPU_SECONDS = 60


def say(text):
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def give_up(_signal, _frame):
    raise RuntimeError(f"one seed took {MOST_CPU_SECONDS} seconds")


def prepare_worker():
    warnings.filterwarnings("error", "a cheaper circuit failed verification")
    signal.signal(signal.SIGPROF, give_up)
    threadpool_limits(1)
    gc.freeze()
    gc.set_threshold(50_000)


def findings_in(campaign, seed):
    return CAMPAIGNS[campaign](case_of(seed))


def brief_findings(findings_of_seed, seed):
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
    try:
        findings = findings_of_seed(seed)
    except Exception as error:
        findings = [crash("the campaign itself", error)]
    return [finding._replace(details="") for finding in findings]


def family(step):
    """The kinds of mutated tokens are too many to tell failures apart by."""
    return step.rpartition(" in ")[2]


def run(findings_of_seed, seeds, processes):
    """Whether anything failed."""
    counts, seeds_of, start = defaultdict(Counter), defaultdict(list), time.monotonic()
    with ProcessPoolExecutor(processes, initializer=prepare_worker) as pool:
        results = pool.map(partial(brief_findings, findings_of_seed), seeds, chunksize=25)
        for done, (seed, findings) in enumerate(zip(seeds, results, strict=True), 1):
            for finding in findings:
                counts[finding.step][finding.outcome] += 1
                if finding.cause:
                    seeds_of[finding._replace(step=family(finding.step))].append(seed)
            if done % 2000 == 0 or done == len(seeds):
                failures = sum(len(found) for kind, found in seeds_of.items() if kind.is_failure)
                say(f"{done:,} seeds, {time.monotonic() - start:.0f} s, {failures:,} failures")
    say("\nOutcomes")
    for step, outcomes in sorted(counts.items()):
        say(f"  {step}: {', '.join(f'{n:,} {name}' for name, n in outcomes.most_common())}")
    for title, is_failure in ("Not failures", False), ("Failures", True):
        say(f"\n{title}, with their first seeds")
        for finding, found in sorted(seeds_of.items(), key=lambda pair: -len(pair[1])):
            if finding.is_failure == is_failure:
                say(f"{len(found):8,}  {finding}  {[*dict.fromkeys(found)][:SEEDS_SHOWN]}")
    return any(finding.is_failure for finding in seeds_of)


def show(campaign, seed):
    """Whether anything failed."""
    case, findings_of = case_of(seed), CAMPAIGNS[campaign]
    say(listing(case.files))
    for field in "chip", "mapping", "preserve", "optimizing", "language":
        say(f"{field} = {getattr(case, field)!r}")
    findings = findings_of(case)
    for finding in findings:
        say(f"\n== {finding}")
        if campaign == "compile" and finding.cause and "long_run" not in case.features:
            say(smallest(case, finding))
        elif finding.is_failure:
            say(finding.details)
    return any(finding.is_failure for finding in findings)


def smallest(case, finding):
    """The least program with such a finding, and the details for it."""

    def such_findings(files):
        found = trial.findings_of(case._replace(files=files))
        return [each for each in found if each.kind == finding.kind]

    files = shrunk(case.files, such_findings)
    return f"{listing(files)}\n{such_findings(files)[0].details}"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("campaign", choices=CAMPAIGNS)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int, nargs="?")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if given.stop is None:
        return show(given.campaign, given.first)
    seeds = range(given.first, given.stop)
    return run(partial(findings_in, given.campaign), seeds, given.processes)


if __name__ == "__main__":
    sys.exit(main())

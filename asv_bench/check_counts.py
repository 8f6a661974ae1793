"""Fail if the installed lipreg does more work than it should. Nothing here is timed.

Each case has a ceiling on its visits per vertex at 100,000 vertices, about a third above
what it needs. From 10,000 vertices to there, they may grow by a factor of 2.5 at most.
"""

import json
import sys
from pathlib import Path

from benchmarks.counts import SIZES, Visits

GROWTH = 2.5


def main():
    ceilings = json.loads(Path(__file__).with_name("ceilings.json").read_text())
    failures = 0
    for case in Visits.params[0]:
        small, large = (Visits().track_visits(case, n) for n in SIZES)
        fine = large <= ceilings[case] and large <= GROWTH * small
        failures += not fine
        verdict = "" if fine else "  TOO MANY"
        print(f"{case:42}{small:8.1f}{large:8.1f}  ceiling {ceilings[case]}{verdict}")
    return failures


if __name__ == "__main__":
    sys.exit(main() > 0)

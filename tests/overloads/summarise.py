"""Reads the lines of `study`, and prints their distribution and the worst cases as Markdown.

It fails if fewer than 95% of the mixes reach 90% of their best rival, or if the default control
thrashed where a rival did not. Where a worker thrashes even alone, that is told but does not fail:
a control can then avoid it only by not running that worker, or by being too slow to get that far.
"""

import statistics
import sys
from typing import NamedTuple

GOOD = 0.9
WORST_SHOWN = 8


class Outcome(NamedTuple):
    cpu: float
    thrashing: float
    fairness: float
    longest_wait: float


class Case(NamedTuple):
    seed: int
    own: Outcome
    best: Outcome
    avoidable: bool
    even_alone: bool
    winner: str
    title: str

    @property
    def ratio(self) -> float:
        return self.own.cpu / self.best.cpu if self.best.cpu else 1.0


def read_case(line: str) -> Case:
    cells = line.rstrip("\n").split("\t")
    return Case(int(cells[0]), Outcome(*map(float, cells[1:5])), Outcome(*map(float, cells[5:9])),
                cells[9] == "1", cells[10] == "1", cells[11], cells[12])


def describe(outcome: Outcome) -> str:
    thrashed = ", thrashed" if outcome.thrashing else ""
    return f"{outcome.cpu:.1%}, {outcome.fairness:.2f}, {outcome.longest_wait:.0f} s{thrashed}"


def main() -> int:
    cases = sorted(map(read_case, sys.stdin), key=lambda case: case.ratio)
    print("| of the best rival's CPU use | mixes |\n|---|---|")
    for least in 0.98, 0.95, GOOD, 0.8, 0.5:
        print(f"| {least:.0%} or more | {sum(case.ratio >= least for case in cases)} |")
    avoidable = [case.seed for case in cases if case.avoidable]
    even_alone = [case.seed for case in cases if case.even_alone]
    print(f"\nOf {len(cases)} mixes: the median is "
          f"{statistics.median(case.ratio for case in cases):.1%}; "
          f"{sum(case.own.fairness < 0.9 for case in cases)} have a fairness under 0.9, and "
          f"{sum(case.own.longest_wait > 30 for case in cases)} a wait over 30 s; "
          f"{len(avoidable)} thrashed where a rival did not {avoidable}, and in "
          f"{len(even_alone)} of those a worker thrashes even alone {even_alone}.\n")
    print("| seed | mix | ratio | default: CPU, fairness, wait | best rival |")
    print("|---|---|---|---|---|")
    for case in cases[:WORST_SHOWN]:
        print(f"| {case.seed} | {case.title} | {case.ratio:.0%} | {describe(case.own)} | "
              f"`{case.winner}`: {describe(case.best)} |")
    return int(avoidable != even_alone or
               sum(case.ratio >= GOOD for case in cases) < 0.95 * len(cases))


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Measures real programs on Debian's kernel under qemu, and compares `workset predict` with that.

Fresh counts go to WORK/counts.csv, and the recordings to WORK/NAME.trace. To renew the counts that
the ordinary tests use, copy that file over tests/kernel/counts.csv.
"""

import argparse
import math
import shutil
import statistics
import sys
from pathlib import Path

import cases
import programs
from guest import Guest

CLOSE = 0.10
# So many runs of a case are enough if they differ by no more than so much.
ENOUGH = (3, 0.03), (9, 0.10), (27, math.inf)
NO_SWAP = ("classic", "none", "on")
# For each setup: its limits, in percent; the share of cases that must be close; the median error.
TARGETS = {
    ("classic", "zram", "off"): ((30, 50, 75, 90), 0.95, 0.02),
    ("classic", "disk", "on"): ((30, 50, 75), 0.90, CLOSE),
    ("mglru", "disk", "on"): ((30, 50, 75), 0.80, CLOSE),
    NO_SWAP: ((), 1.0, CLOSE),
}


def repeat(run):
    """Runs of one case, in order of major faults. More are made if the first do not agree."""
    runs = []
    for count, spread in ENOUGH:
        runs += [run() for _ in range(count - len(runs))]
        runs.sort(key=lambda one: one.major_faults)
        if runs[-1].major_faults <= runs[0].major_faults * (1 + spread):
            break
    return runs


def measure(guest, program):
    def counts(setup, limit):
        found = guest.measure(program, setup, limit)
        print(f"{program.name}, {' '.join(setup)}, {limit} pages: {found}", file=sys.stderr)
        return found

    def case(setup, percent, limit, runs):
        median = runs[len(runs) // 2]
        return cases.Case(guest.kernel, program.name, *setup, percent, limit, median.major_faults,
                          runs[0].major_faults, runs[-1].major_faults,
                          median.swap_ins, median.swap_outs, median.file_reads)

    def survives(limit):
        tried[limit] = counts(NO_SWAP, limit)
        return tried[limit].survived

    unlimited = counts(NO_SWAP, None)
    tried = {unlimited.peak_pages: unlimited}
    smallest = cases.smallest_surviving(survives, unlimited.peak_pages, 0.02)
    footprint = unlimited.peak_pages if program.maps_its_data else smallest
    yield case(NO_SWAP, round(100 * smallest / footprint), smallest, [tried[smallest]])
    for setup, (percents, _, _) in TARGETS.items():
        for percent in percents:
            limit = footprint * percent // 100
            yield case(setup, percent, limit, repeat(lambda: counts(setup, limit)))


def measure_all(work, data, chosen):
    found = []
    with Guest(work, data, chosen) as guest:
        for program in chosen:
            found += measure(guest, program)
            cases.write_cases(work / "counts.csv", found)
    return found


def compare(workset, work, data, chosen, measured):
    """Prints each case, and gives its program, setup and error."""
    errors = []
    print(f"{'program':14} {'setup':17} limit  measured predicted   error")
    for program in chosen:
        trace = work / f"{program.name}.trace"
        programs.record(program, data, workset, trace)
        for case in (case for case in measured if case.program == program.name):
            predicted = cases.predict(workset, trace, case)
            error = cases.error(case, predicted)
            errors.append((program, case.setup, abs(error)))
            print(f"{case.program:14} {' '.join(case.setup):17} {case.percent:4}% "
                  f"{case.measured:9} {predicted:9} {error:+7.1%}", flush=True)
    return errors


def meets_targets(title, errors):
    print(f"\n{title}:")
    met = True
    for setup, (_, share, median_allowed) in TARGETS.items():
        sizes = [error for _, its_setup, error in errors if its_setup == setup]
        close = sum(error <= CLOSE for error in sizes)
        median = statistics.median(sizes)
        good = close >= share * len(sizes) and median <= median_allowed
        print(f"{' '.join(setup):17} {close} of {len(sizes)} within {CLOSE:.0%} (target "
              f"{share:.0%}), median error {median:.1%}: {'met' if good else 'MISSED'}")
        met = met and good
    return met


def main():
    by_name = {program.name: program for program in programs.PROGRAMS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder that holds workset")
    parser.add_argument("work", type=Path, help="a folder for the guest, inputs and results")
    parser.add_argument("--only", nargs="+", choices=by_name, default=by_name, metavar="PROGRAM")
    parser.add_argument("--kept", action="store_true", help="boot nothing: use the kept counts")
    options = parser.parse_args()
    chosen = [by_name[name] for name in options.only]
    lacking = [name for program in chosen for name in program.lacking()]
    if not options.kept:
        lacking += [name for name in ("qemu-system-x86_64", "cpio") if not shutil.which(name)]
    if lacking:
        sys.exit(f"this needs Debian 12 on amd64, with: {', '.join(sorted(set(lacking)))}")
    work = options.work.resolve()
    data = work / "data"
    for program in chosen:
        program.prepare(data)
    measured = cases.read_cases(cases.KEPT) if options.kept else measure_all(work, data, chosen)
    workset = [options.build.resolve() / "workset", "--standalone"]
    errors = compare(workset, work, data, chosen, measured)
    if held_back := [error for error in errors if error[0].held_back]:
        meets_targets("The programs that were held back", held_back)
    sys.exit(not meets_targets("All programs", errors))


if __name__ == "__main__":
    main()

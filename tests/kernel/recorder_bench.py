#!/usr/bin/env python3
"""Measures what recording costs, and how far thinning moves the counts of faults."""

import argparse
import json
import resource
import subprocess
from pathlib import Path

import programs

NAMES = "sort", "xz", "sqlite-mapped", "diff"
WITH_LACKEY = "sort", "xz"  # a minute each
POLICIES = "lru", "clock", "fifo", "opt", "arc", "two-list", "lfu"
FRAMES = 64, 256, 1000


def cpu_seconds(action):
    """Of all the processes that `action` waits for, a standalone daemon among them."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    action()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_modes(program, workset, work):
    modes = {"thin": ["--thin"], "full": []}
    if program.name in WITH_LACKEY:
        modes["lackey"] = ["--tool=lackey"]
    print(f"{program.name}: {cpu_seconds(lambda: programs.run(program, work)):.3f} s by itself")
    for mode, options in modes.items():
        trace = work / f"{mode}.trace"
        seconds = cpu_seconds(lambda: programs.record(program, work, workset, trace, options))
        print(f"  {mode:7}{seconds:7.2f} s {trace.stat().st_size / 2 ** 20:7.1f} MiB", flush=True)


def faults(workset, trace):
    rows = json.loads(subprocess.check_output(
        [*workset, "--json", "replay", trace, "--policy", ",".join(POLICIES),
         "--frames", ",".join(map(str, FRAMES))]))
    return {(row["policy"], row["frames"]): row["faults"] for row in rows}


def major_faults(workset, trace):
    rows = json.loads(subprocess.check_output(
        [*workset, "--json", "predict", trace, "--swap", "zram", "--read-ahead", "off",
         "--limit", ",".join(str(frames * 4096) for frames in FRAMES)]))
    return {("predict", row["limit_bytes"] // 4096): row["major_faults"] for row in rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder that holds workset")
    parser.add_argument("work", type=Path, help="a folder for inputs and traces")
    options = parser.parse_args()
    work = options.work.resolve()
    workset = [options.build.resolve() / "workset", "--standalone"]
    errors = {}
    for program in (program for program in programs.PROGRAMS if program.name in NAMES):
        program.prepare(work)
        time_modes(program, workset, work)
        for count in faults, major_faults:
            thin = count(workset, work / "thin.trace")
            for key, full in count(workset, work / "full.trace").items():
                errors.setdefault(key, []).append((thin[key] - full) / max(full, 1))
    print(f"\nThe worst error in faults, thinned against full, at {FRAMES} frames:")
    for policy in *POLICIES, "predict":
        print(f"  {policy:9}", *(f"{max(errors[policy, n], key=abs):+9.2%}" for n in FRAMES))


if __name__ == "__main__":
    main()

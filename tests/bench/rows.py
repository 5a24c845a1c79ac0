"""The rows of the benchmark. Each measures one claim and gives its figure beside the target."""

import contextlib
import json
import os
import re
import statistics
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable, Optional

from rig import (FIRST_RELEASE, WORKSET, Failed, Pairs, Rig, Skipped, Timing, background, bare,
                 daemon, scratch, timed, workset)

BINARY, TEXT = ".oracleGeneral", ".txt"
TEXTBOOK = "1 2 3 4 1 2 5 1 2 3 4 5"
SKYLAKE = "tlb=64 tlb-ways=4 tlb2=1536 tlb2-ways=12 page-table=multilevel"


@dataclass
class Figure:
    value: float
    unit: str
    detail: str
    least: Optional[float] = None  # the target is one of these, or there is none
    most: Optional[float] = None


def speed(references: int, timing: Timing) -> str:
    return f"{references / timing.seconds / 1e6:.1f} M/s"


def frames_for(rig: Rig, workload: str) -> int:
    return rig.scaled(100_000) if workload == "zipf" else 128


def replay(rig: Rig, workload: str, suffix: str, policy: str) -> Callable[[], Timing]:
    return partial(workset, "--json", "replay", rig.trace(workload, suffix), "--policy", policy,
                   "--frames", frames_for(rig, workload))


def against_peer(workload: str, suffix: str, policy: str, target: float, rig: Rig) -> Figure:
    ours = replay(rig, workload, suffix, policy)
    path, frames = rig.trace(workload, suffix), frames_for(rig, workload)
    if not rig.peer:
        pairs = rig.pairs(partial(bare, "clock", frames, stdin=path), ours)
        faults = json.loads(pairs.second.output)[0]["faults"]
        if policy == "clock" and faults != int(pairs.first.output):
            raise Failed(f"{faults} faults, but {pairs.first.output} in the bare loop")
        return Figure(pairs.ratio, "x bare loop", f"{speed(rig.references, pairs.second)} against "
                      + speed(rig.references, pairs.first))
    kind = ["txt", "-t", "obj-id-is-num=1"] if suffix == TEXT else ["oracleGeneral"]
    pairs = rig.pairs(partial(timed, rig.peer, path, *kind, "belady" if policy == "opt" else policy,
                              frames, "--ignore-obj-size", 1), ours)
    rate = json.loads(pairs.second.output)[0]["fault_rate"]
    theirs = re.findall(r"miss ratio ([0-9.]+)", pairs.first.output)
    # The peer prints four decimals. Its clock leaves the use bit clear on load: another policy.
    if not theirs or (policy != "clock" and abs(float(theirs[0]) - rate) > 0.00006):
        raise Failed(f"miss ratio {rate:.5f}, but the peer printed: {pairs.first.output.strip()}")
    return Figure(pairs.ratio, "x peer",
                  f"{speed(rig.references, pairs.second)} against "
                  f"{speed(rig.references, pairs.first)}; miss ratio {rate:.4f} and {theirs[0]}",
                  least=target)


def curve(workload: str, rig: Rig) -> Figure:
    # A quick trace is short enough for opt to be added, as it is not at the full length.
    flags = ["--no-opt"] if rig.quick else []
    command = ["--json", "curve", rig.trace(workload, BINARY), *flags]
    pairs = rig.pairs(partial(workset, *command), replay(rig, workload, BINARY, "lru"))
    row = json.loads(pairs.second.output)[0]
    sizes = json.loads(pairs.first.output)["sizes"]
    point = [size for size in sizes if size["frames"] <= row["frames"]][-1]
    if point["lru"] != row["faults"]:
        raise Failed(f"the curve has {point['lru']} faults, and the replay {row['faults']}")
    return Figure(pairs.ratio, "lru replays",
                  f"{pairs.first.seconds:.2f} s against {pairs.second.seconds:.2f} s", most=5)


def thrash(rig: Rig, settings: str = "", program: Path = WORKSET) -> Timing:
    """A run with a new database."""
    sets = [f"--set={word}" for word in (f"duration={rig.scaled(60_000)}ms", *settings.split())]
    with scratch() as folder:
        return workset("--json", "--db", folder / "db", "run", "thrash", *sets, program=program)


def references_of(run: Timing) -> int:
    return json.loads(run.output)["references"]


def timed_run(rig: Rig) -> Figure:
    ours = partial(thrash, rig, "worker.count=4")
    references = references_of(ours())
    pairs = rig.pairs(partial(bare, "draw", references), ours)
    return Figure(pairs.ratio, "x bare loop", f"{speed(references, pairs.second)} against "
                  + speed(references, pairs.first), least=1 / 3)


def time_a_reference(pairs: Pairs, most: float) -> Figure:
    """Two runs of one length need not make as many references."""
    first, second = references_of(pairs.first), references_of(pairs.second)
    return Figure(pairs.ratio * second / first, "x the time",
                  f"{speed(first, pairs.first)} against {speed(second, pairs.second)}", most=most)


def first_release(rig: Rig) -> Figure:
    program = FIRST_RELEASE / "workset"
    if not program.exists():
        raise Skipped("needs 'make first-release'")
    return time_a_reference(rig.pairs(partial(thrash, rig), partial(thrash, rig, "", program)), 1)


def hardware(settings: str, rig: Rig) -> Figure:
    return time_a_reference(rig.pairs(partial(thrash, rig, settings), partial(thrash, rig)), 5)


def predict(rig: Rig) -> Figure:
    """The program pages under every one of the limits."""
    command = ["predict", rig.recording(), "--limit"]
    limits = [f"{rig.scaled(kib) + 256}K" for kib in range(10_000, 60_000, 5_000)]
    pairs = rig.pairs(partial(workset, *command, ",".join(limits)),
                      partial(workset, *command, limits[5]))
    return Figure(pairs.ratio, "x one limit",
                  f"{pairs.first.seconds:.2f} s against {pairs.second.seconds:.2f} s", most=3)


def sweep(rig: Rig) -> Figure:
    if (os.cpu_count() or 1) < 2:
        raise Skipped("needs two cores")
    command = ["sweep", "thrash", "--set", f"duration={rig.scaled(30_000)}ms",
               "--vary", "worker.count=1..16", "--jobs"]
    pairs = rig.pairs(partial(workset, *command, 1), partial(workset, *command, 2))
    return Figure(pairs.ratio, "x one core",
                  f"{pairs.second.seconds:.2f} s against {pairs.first.seconds:.2f} s", least=1.8)


def processes(many: int, rig: Rig) -> Figure:
    pages, references = max(rig.scaled(1_000_000), many), rig.scaled(100_000_000)
    with scratch() as folder:
        def run(count: int) -> Timing:
            mix = folder / "crowd.ini"
            mix.write_text(f"[system]\nframes = {pages * 9 // 10}\ndisk-time = 2us\nquantum = 1ms\n"
                           f"[process p]\ncount = {count}\npages = {pages // count}\n"
                           f"pattern = uniform\nwrites = 0.3\nreferences = {references // count}\n")
            return workset("run", mix)
        pairs = rig.pairs(partial(run, many), partial(run, 1_000))
    crowded, few = (side.seconds / references * 1e9 for side in (pairs.first, pairs.second))
    return Figure(pairs.ratio, "x the time",
                  f"{crowded:.1f} ns a reference with {many:,}, {few:.1f} ns with 1,000", most=1.5)


def peak(method: str, **params: Any) -> int:
    """The peak resident memory of a fresh daemon that has answered one request."""
    with daemon() as served:
        served.call(method, **params)
        return served.peak_bytes()


def scan_peak(frames: int, pages: int) -> int:
    return peak("run", text=f"[system]\nframes = {frames}\ndisk-time = 1us\nload-control = none\n"
                f"[process scan]\npages = {pages}\npattern = loop\nreferences = {pages}\n")


def frame_memory(rig: Rig) -> Figure:
    """The same pages are touched in both runs, and fill every frame."""
    frames = rig.scaled(1 << 24)
    large, small = scan_peak(frames, frames), scan_peak(1024, frames)
    return Figure((large - small) / (frames - 1024), "B a frame",
                  f"{large >> 20} MiB with {frames:,} frames, {small >> 20} MiB with 1,024",
                  most=64)


def page_memory(rig: Rig) -> Figure:
    pages = rig.scaled(1 << 24)
    large, small = scan_peak(1024, pages), scan_peak(1024, 1024)
    return Figure((large - small) / (pages - 1024), "B a page",
                  f"{large >> 20} MiB with {pages:,} pages, {small >> 20} MiB with 1,024", most=32)


def same_memory(long: int, short: int) -> Figure:
    return Figure(long / short, "x the memory",
                  f"{long / 2**20:.1f} MiB against {short / 2**20:.1f} MiB", most=1.1)


def long_trace(rig: Rig) -> Figure:
    """The long trace is the short one ten times over, so both touch the same pages."""
    with rig.trace("zipf", TEXT).open("rb") as file:
        start = b"".join(file.readline() for _ in range(rig.references // 10))
    peaks = []
    with scratch() as folder:
        for times in (10, 1):
            (folder / "trace").write_bytes(start * times)
            peaks.append(peak("replay", path=str(folder / "trace"), policy="lru",
                              frames=str(frames_for(rig, "zipf"))))
    return same_memory(*peaks)


def long_run(rig: Rig) -> Figure:
    return same_memory(*(
        peak("run", mix="thrash", set=["worker.count=4", f"duration={rig.scaled(length)}ms"])
        for length in (600_000, 60_000)))


def latency(rig: Rig) -> Figure:
    waits = []
    with daemon() as served, contextlib.ExitStack() as stack:
        runs = [served.call("run", mix="thrash", detach=True,
                            set=["worker.count=4", "duration=none"])["run"]
                for _ in range(served.call("version")["cores"])]
        watchers = [stack.enter_context(background(*served.client, "vmstat", "--run",
                                                   runs[i % len(runs)], 1)) for i in range(100)]
        time.sleep(1)
        for i in range(200 if rig.quick else 5000):
            start = time.perf_counter()
            served.call("progress", run=runs[i % len(runs)])
            waits.append((time.perf_counter() - start) * 1000)
            time.sleep(0.001)
        if any(watcher.poll() is not None for watcher in watchers):
            raise Failed("a watcher ended early")
    return Figure(statistics.quantiles(waits, n=100)[98], "ms at p99",
                  f"median {statistics.median(waits):.2f} ms, {len(runs)} runs, 100 watchers",
                  most=10)


def textbook(rig: Rig) -> Figure:
    command = ["replay", "--refs", TEXTBOOK, "--frames", 3, "--policy", "fifo,lru,opt"]
    times = [workset(*command).seconds for _ in range(rig.repeats * 5)]
    return Figure(statistics.median(times) * 1000, "ms", f"slowest {max(times) * 1000:.1f} ms",
                  most=20)


ROWS: dict[str, Callable[[Rig], Figure]] = {
    **{f"zipf-{policy}": partial(against_peer, "zipf", BINARY, policy, target)
       for policy, target in {"fifo": 5, "lru": 10, "clock": 10, "sieve": 5, "arc": 10}.items()},
    "zipf-opt": partial(against_peer, "zipf", BINARY, "opt", 3),
    "real-lru": partial(against_peer, "real", BINARY, "lru", 2),
    "real-clock": partial(against_peer, "real", BINARY, "clock", 2),
    "text-zipf": partial(against_peer, "zipf", TEXT, "lru", 8),
    "text-real": partial(against_peer, "real", TEXT, "lru", 8),
    "curve-zipf": partial(curve, "zipf"),
    "curve-real": partial(curve, "real"),
    "timed-run": timed_run,
    "first-release": first_release,
    "mmu-tlb": partial(hardware, "tlb=64"),
    "mmu-skylake": partial(hardware, SKYLAKE),
    "mmu-multilevel": partial(hardware, "page-table=multilevel"),
    "predict": predict,
    "sweep": sweep,
    "processes-10k": partial(processes, 10_000),
    "processes-100k": partial(processes, 100_000),
    "memory-frame": frame_memory,
    "memory-page": page_memory,
    "memory-long-trace": long_trace,
    "memory-long-run": long_run,
    "latency": latency,
    "textbook": textbook,
}

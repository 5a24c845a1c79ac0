"""What the benchmark's rows stand on: the programs, the cached inputs, timing and a daemon."""

import contextlib
import json
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

BUILD = Path(os.environ.get("WORKSET_BUILD", "build")).resolve()
WORKSET = BUILD / "workset"
INPUTS = BUILD / "tests/bench/inputs"
BARE = BUILD / "tests/bench/bare"
CACHE = BUILD / "bench-data"
FIRST_RELEASE = Path(os.environ.get("WORKSET_FIRST_RELEASE", BUILD / "first-release")).resolve()

SQL = """create table t(id integer primary key, name text, score integer);
with recursive n(i) as (select 1 union all select i + 1 from n where i < 50000)
insert into t select i, hex(i * 7919 % 100003), i * 31 % 1000 from n;
create index by_name on t(name);
select count(*), sum(score) from t group by score % 10;"""


class Skipped(Exception):
    """The host lacks something that a row needs."""


class Failed(Exception):
    """A program failed, or two of them disagree."""


@dataclass
class Timing:
    seconds: float
    output: str


def timed(*words: object, stdin: Optional[Path] = None) -> Timing:
    """Runs a whole process, in the cache folder: the peer leaves files where it runs."""
    command = [str(word) for word in words]
    with open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        done = subprocess.run(command, stdin=source, capture_output=True, text=True, cwd=CACHE)
        seconds = time.perf_counter() - start
    if done.returncode:
        raise Failed(f"{' '.join(command)}: {done.stderr.strip()}")
    return Timing(seconds, done.stdout)


def workset(*words: object, program: Path = WORKSET) -> Timing:
    """A command with a private daemon, whose start and end are in the time."""
    return timed(program, "--standalone", *words)


def bare(*words: object, stdin: Optional[Path] = None) -> Timing:
    """A bare loop, by its own clock."""
    seconds, count = timed(BARE, *words, stdin=stdin).output.split()
    return Timing(float(seconds), count)


@dataclass
class Pairs:
    ratio: float  # the median of first / second
    first: Timing  # each with its median time
    second: Timing


@dataclass
class Rig:
    quick: bool
    repeats: int
    peer: Optional[str]

    def scaled(self, size: int) -> int:
        return size // 50 if self.quick else size

    @property
    def references(self) -> int:
        return self.scaled(10_000_000)

    def pairs(self, first: Callable[[], Timing], second: Callable[[], Timing]) -> Pairs:
        """Runs the two in turn, swapping their order each time so that drift favours neither."""
        runs = []
        for turn in range(self.repeats):
            if turn % 2:
                b, a = second(), first()
            else:
                a, b = first(), second()
            runs.append((a, b))
        medians = [Timing(statistics.median(run.seconds for run in side), side[0].output)
                   for side in zip(*runs)]
        return Pairs(statistics.median(a.seconds / b.seconds for a, b in runs), *medians)

    def trace(self, workload: str, suffix: str) -> Path:
        """The "zipf" or "real" trace, as ".txt" or ".oracleGeneral"; made once."""
        stem = CACHE / f"{workload}-{self.references}"
        if not stem.with_suffix(".made").exists():
            print(f"making {stem}", file=sys.stderr)
            with self.source(workload) as source:
                packed = subprocess.run([INPUTS, "pack", str(self.references), stem],
                                        stdin=source.stdout)
                source.kill()
            if packed.returncode:
                raise Failed(f"cannot make {stem}")
            stem.with_suffix(".made").touch()
        path = stem.with_suffix(suffix)
        with path.open("rb") as file:  # into the host's page cache
            while file.read(1 << 24):
                pass
        return path

    def recording(self) -> Path:
        """A thinned recording of sort; made once."""
        lines = self.scaled(1_000_000)
        path = CACHE / f"sort-{lines}.trace"
        if not path.exists():
            if not shutil.which("valgrind"):
                raise Skipped("needs valgrind")
            print(f"making {path}", file=sys.stderr)
            text = path.with_suffix(".txt")
            text.write_text("".join(f"{i * 7919 % 1_000_003:x} {i}\n" for i in range(lines)))
            workset("record", "--thin", "-o", path, "--",
                    "sort", "--parallel=1", "-o", os.devnull, text)
        return path

    def source(self, workload: str) -> "subprocess.Popen[bytes]":
        command = [str(INPUTS), "zipf", str(self.scaled(1_000_000)), str(self.references)]
        if workload == "real":
            if not shutil.which("valgrind") or not shutil.which("sqlite3"):
                raise Skipped("needs valgrind and sqlite3")
            command = ["valgrind", "-q", "--tool=lackey", "--trace-mem=yes", "--log-fd=1",
                       "sqlite3", "-cmd", ".output /dev/null", ":memory:", SQL]
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)


class Daemon:
    """A daemon with a database, for the rows that look at it while it works."""

    def __init__(self, folder: Path, process: "subprocess.Popen[bytes]") -> None:
        self.client = [str(WORKSET), "--socket", str(folder / "socket"), "--db", str(folder / "db")]
        self.process = process
        self.socket = socket.socket(socket.AF_UNIX)
        while self.socket.connect_ex(str(folder / "socket")):
            if process.poll() is not None:
                raise Failed("the daemon did not start")
            time.sleep(0.01)
        self.answers = self.socket.makefile()

    def call(self, method: str, **params: Any) -> Any:
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        self.socket.sendall(json.dumps(request).encode() + b"\n")
        reply = next(message for message in map(json.loads, self.answers) if "id" in message)
        if "error" in reply:
            raise Failed(reply["error"]["message"])
        if isinstance(reply["result"], dict) and reply["result"].get("error"):
            raise Failed(reply["result"]["error"])
        return reply["result"]

    def peak_bytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="workset-bench-") as folder:
        yield Path(folder)


@contextlib.contextmanager
def background(*words: object) -> "Iterator[subprocess.Popen[bytes]]":
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def daemon() -> Iterator[Daemon]:
    with scratch() as folder:
        options = ["--socket", folder / "socket", "--db", folder / "db"]
        with background(BUILD / "worksetd", *options) as process:
            started = Daemon(folder, process)
            with started.socket, started.answers:
                yield started

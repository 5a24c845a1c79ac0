"""What the tests of the daemon share: small mixes whose figures can be worked out by hand."""

import contextlib
import sqlite3
import unittest
from pathlib import Path
from unittest import mock

import harness

SYSTEM = """[system]
frames = 64
access-time = 1us
disk-time = 1ms
load-control = none
sample = 10ms
"""

# 50 first-touch faults of 1 ms, and 10,000 references of 1 us: 60 ms in all.
SCAN = SYSTEM + "[process scan]\npages = 50\npattern = loop\nreferences = 10000\n"

# Endless, and cheap for the host: nearly all of its time is spent waiting for the disk.
ENDLESS = SYSTEM + "[process loop]\npages = 100\npattern = loop\n"

CROWD = """[system]
frames = 64
access-time = 1us
disk-time = 100us
window = 2ms
scan = 500us
quantum = 1ms
sample = 20ms
duration = 200ms
[process worker]
count = 6
pages = 20
pattern = uniform
writes = 0.3
"""


def request(method, id=1, **params):
    return {"jsonrpc": "2.0", "id": id, "method": method, "params": params}


def query(path, sql, *values):
    """The rows of a query, as dictionaries, read without the daemon."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql, values)]


def write_old_database(path, format):
    """The fixture, or for format 1 what it would have been without its curves."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript((harness.SOURCE / "tests/system/format-2.sql").read_text())
        if format == 1:
            for kind, name in db.execute("SELECT type, name FROM sqlite_master WHERE name LIKE "
                                         "'%curve%' AND type IN ('table', 'view')").fetchall():
                db.execute(f"DROP {kind} {name}")
            db.executescript("DELETE FROM stored_latest WHERE kind = 'curve';"
                             "PRAGMA user_version = 1")


def change(path, script):
    with contextlib.closing(sqlite3.connect(path, timeout=harness.PATIENCE)) as db:
        db.executescript(script)


def row_counts(path, kind="table"):
    """How many rows each of the product's tables, or each view, has."""
    names = query(path, "SELECT name FROM sqlite_master WHERE type = ? AND name NOT LIKE 'sqlite%'",
                  kind)
    return {row["name"]: query(path, f"SELECT count(*) AS n FROM {row['name']}")[0]["n"]
            for row in names}


def multiply_run(path, copies):
    """Adds copies of run 1, with its samples, to a database that has no other run."""
    script = "BEGIN; CREATE TEMP TABLE copies AS WITH n (i) AS (SELECT 2 UNION ALL "
    script += f"SELECT i + 1 FROM n WHERE i <= {copies}) SELECT i FROM n;"
    for table in ("stored_runs", "stored_samples"):
        special = {"run": "i", "uid": "hex(randomblob(16))"}
        values = [special.get(column["name"], f'"{column["name"]}"')
                  for column in query(path, f"PRAGMA table_info({table})")]
        script += (f"INSERT INTO {table} SELECT {', '.join(values)} "
                   f"FROM copies CROSS JOIN {table} WHERE run = 1;")
    change(path, script + "COMMIT")


def daemon_of_version(case, version):
    """A copy of worksetd that takes itself, and its model, for another version of equal length."""
    own = case.workset("--version", program=harness.WORKSETD).stdout.split()[-1]
    content = Path(harness.WORKSETD).read_bytes()
    for end in "\0+":
        content = content.replace(f"{own}{end}".encode(), f"{version}{end}".encode())
    program = case.write(f"worksetd-{version}", content)
    program.chmod(0o700)
    return mock.patch.object(harness, "WORKSETD", str(program))


def refusal(case, rpc, method, code=2, **params):
    """The message of a call that must fail with this code."""
    with case.assertRaises(harness.RpcError) as caught:
        rpc.call(method, **params)
    case.assertEqual(caught.exception.code, code, caught.exception.message)
    return caught.exception.message


def sanitized():
    program = Path(harness.WORKSETD).read_bytes()
    return b"__asan_init" in program or b"__tsan_init" in program


def skip_if_sanitized():
    if sanitized():
        raise unittest.SkipTest("a sanitizer multiplies the memory in use")


def status_number(pid, name):
    """A figure from /proc/PID/status, such as VmHWM (in KiB) or Threads."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name + ":"))

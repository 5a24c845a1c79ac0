"""SIGKILL at random moments loses nothing that was reported, and leaves nothing half done.

WORKSET_KILLS is the number of kills; `make check-kills` asks for 1,000.
"""

import collections
import contextlib
import os
import random
import subprocess
import time

import harness
from daemon_support import (CROWD, ENDLESS, SCAN, multiply_run, query, request, row_counts,
                            write_old_database)

KILLS = int(os.environ.get("WORKSET_KILLS", 30))
MERGED_RUNS, MERGED_SAMPLES = 40, 200

NOT_WHOLE = """
SELECT run FROM runs r WHERE state = 'done' AND mix = 'scan' AND NOT (
    (refs, faults, time_ns) = (10000, 50, 60000000)
    AND (SELECT count(*), max(refs) FROM samples WHERE run = r.run) = (6, 10000)
    AND (SELECT count(*) FROM process_samples WHERE run = r.run) = 6
    AND (SELECT count(*), total(refs) FROM processes WHERE run = r.run) = (1, 10000)
    AND EXISTS (SELECT * FROM events WHERE run = r.run AND kind = 'exit'))
UNION SELECT run FROM samples GROUP BY run HAVING count(*) != max(sample)
"""


class Kills(harness.Case):
    """Each victim is first left alone, to time it. Kills then fall anywhere within that time."""

    def setUp(self):
        super().setUp()
        self.chance = random.Random(1)
        self.lengths = {}
        self.outcomes = collections.defaultdict(collections.Counter)
        self.workset("--standalone", "--db", "other.db", "run", self.write("other", ENDLESS),
                     "--set", f"duration={MERGED_SAMPLES * 10}ms")
        multiply_run(self.folder / "other.db", MERGED_RUNS - 1)
        self.start_daemon()
        self.unbroken = self.finish(self.start_steered_run())

    def begin_anew(self):
        self.kill_daemon()
        for path in self.folder.glob("runs.db*"):
            path.unlink()

    def kill_during(self, victim, end):
        """Gives what `end` gives, which is to wait for the victim."""
        started = time.monotonic()
        if victim in self.lengths:
            time.sleep(self.chance.uniform(0, 1.2) * self.lengths[victim])
            self.kill_daemon()
        result = end()
        self.lengths.setdefault(victim, time.monotonic() - started)
        self.kill_daemon()
        self.start_daemon()  # so that it is the daemon that meets the crashed files
        self.assertEqual(query(self.db, "PRAGMA integrity_check"), [{"integrity_check": "ok"}])
        self.assertEqual(query(self.db, NOT_WHOLE), [])
        return result

    def kill_requests(self, victim, *requests):
        """Gives the results that came back."""
        def results():
            found = []
            with contextlib.suppress(ConnectionResetError):
                for line in client.lines:
                    if line.endswith(b"\n") and "id" in (message := harness.strict_json(line)):
                        found.append(message["result"])
                    if len(found) == len(requests):
                        break
            client.close()
            return found
        client = self.rpc()
        for message in requests:
            client.send(message)
        found = self.kill_during(victim, results)
        self.lengths[victim] *= 0.7 if len(found) == len(requests) else 1.1  # as the load changes
        return found

    def kill_the_start(self, victim):
        self.daemon = self.spawn(program=harness.WORKSETD, stderr=subprocess.DEVNULL)
        harness.wait_for((self.folder / "runs.db-daemon").exists)
        self.kill_during(victim, lambda: harness.wait_for(
            lambda: self.daemon.poll() or harness.daemon_pid(self.socket)))

    def creation(self):
        self.begin_anew()
        self.kill_the_start("creation")
        self.assertEqual(set(row_counts(self.db).values()), {0})

    def migration(self):
        self.begin_anew()
        write_old_database(self.db, self.chance.choice((1, 2)))
        query(self.db, "PRAGMA journal_mode = WAL")
        self.kill_the_start("migration")
        self.assertEqual([run["state"] for run in self.call("runs")],
                         ["done", "interrupted", "done", "done"])
        self.assertEqual(len(self.call("samples", run=1)["samples"]), 6)

    def call(self, method, **params):
        with contextlib.closing(harness.Rpc(self.socket)) as client:
            return client.call(method, **params)

    def runs(self):
        self.call("run", text=ENDLESS, set=["sample=100us"], pace=2, detach=True)
        reported = self.kill_requests("runs", *[request("run", text=SCAN, name="scan")] * 8)
        states = {row["run"]: row["state"] for row in self.call("runs")}
        self.assertEqual({states[result["run"]] for result in reported} - {"done"}, set())
        return "all" if len(reported) == 8 else "some"

    def merged(self):
        """The numbers of the other database's runs, which must be here whole or not at all."""
        runs = query(self.db, "SELECT run, (SELECT count(*) FROM samples WHERE run = r.run) AS n "
                              "FROM runs r WHERE mix LIKE '%other'")
        self.assertEqual({row["n"] for row in runs} - {MERGED_SAMPLES}, set())
        harness.wait_for(lambda: not query(self.db, "SELECT * FROM stored_orphans"))
        self.assertEqual(query(self.db, "SELECT (SELECT count(*) FROM stored_samples) - "
                                        "(SELECT count(*) FROM samples) AS n"), [{"n": 0}])
        return [row["run"] for row in runs]

    def merge(self):
        reported = self.kill_requests("merge",
                                      request("merge", paths=[str(self.folder / "other.db")]))
        count = len(self.merged())
        self.assertIn(count, (MERGED_RUNS,) if reported else (0, MERGED_RUNS))
        return "all" if count else "nothing"

    def removal(self):
        self.call("merge", paths=[str(self.folder / "other.db")])
        reported = self.kill_requests("rm", *[request("rm", run=run) for run in self.merged()[:8]])
        self.assertEqual({result["run"] for result in reported} & set(self.merged()), set())
        return "all" if len(reported) == 8 else "some"

    def start_steered_run(self):
        run = self.call("run", text=CROWD, set=["sample=200us"], paused=True, detach=True)["run"]
        self.call("step", time="60ms", lines=0)
        self.call("spawn", count=2)
        return run

    def finish(self, run):
        if self.call("show", run=run)["state"] != "done":
            self.call("resume", run=run)
        parts = [[self.call("wait", run=run)]]
        parts += [query(self.db, f"SELECT * FROM {view} WHERE run = ?", run)
                  for view in ("intervals", "events")]
        return [[{**row, "run": 0} for row in rows] for rows in parts]

    def resume(self):
        run = self.start_steered_run()
        self.kill_daemon()
        self.start_daemon()
        self.lengths.setdefault("resume", 2 * self.lengths["runs"])
        self.kill_requests("resume", request("resume", run=run))
        state = self.call("show", run=run)["state"]
        self.assertEqual(self.finish(run), self.unbroken)
        return state

    def test_kills(self):
        for kill in range(KILLS):
            victim = ("start", "runs", "merge", "removal", "resume")[kill % 5]
            if victim == "start":
                victim = ("creation", "migration")[kill // 5 % 2]
                self.env["WORKSET_JOURNAL"] = "rollback" if kill // 5 % 3 == 2 else "wal"
            self.outcomes[victim][getattr(self, victim)() or "sound"] += 1
        print({victim: dict(counts) for victim, counts in self.outcomes.items()})
        if KILLS >= 500:  # so many cannot all miss by chance
            for victim in ("runs", "merge", "removal", "resume"):
                self.assertGreater(len(self.outcomes[victim]), 1, victim)


if __name__ == "__main__":
    harness.main()

"""Full disks and shared file systems, on small ones that the tests mount for themselves.

Where mounts are refused they skip. test_server_faults.c then still fails each write in turn, and
WORKSET_JOURNAL still gives the journal and the lease of a shared file system.
"""

import contextlib
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
import unittest

import harness
from daemon_support import ENDLESS, SCAN, query, row_counts, write_old_database

LONG = ["duration=20s"]  # of ENDLESS: 2,000 samples


class Mounts(harness.Case):
    def mount(self, name, *command):
        place = self.folder / name
        place.mkdir()
        if subprocess.run([*command, place], capture_output=True).returncode != 0:
            raise unittest.SkipTest("mounts are refused here")
        self.addCleanup(subprocess.run, ["umount", "--lazy", place])
        self.addCleanup(self.end_daemon_on, self.socket)
        return place

    def use(self, database):
        self.db = database
        self.env["WORKSET_DB"] = str(database)


class FullDisk(Mounts):
    def setUp(self):
        super().setUp()
        self.disk = self.mount("disk", harness.need("mount"), "-t", "tmpfs", "-osize=8m", "tmpfs")
        self.use(self.disk / "runs.db")
        self.write("scan.ini", SCAN)
        self.write("endless.ini", ENDLESS)

    def fill(self):
        with contextlib.suppress(OSError), open(self.disk / "filler", "ab", buffering=0) as filler:
            while filler.write(bytes(4096)):
                pass
        self.assertEqual(self.room(), 0)

    def room(self):
        return shutil.disk_usage(self.disk).free

    def assert_sound(self):
        self.assertEqual(self.json("sql", "PRAGMA integrity_check"), [{"integrity_check": "ok"}])

    def test_a_run_that_fills_it_can_be_removed(self):
        self.workset("run", "scan.ini")
        for number in (2, 3):
            self.assertIn("disk is full", self.workset(
                "run", "endless.ini", "--set", "loop.count=20", status=1).stderr)
            self.fill()
            self.workset("rm", number)
            self.assertGreater(self.room(), 1 << 20)
            (self.disk / "filler").unlink()
        self.assertEqual(self.json("run", "scan.ini")["faults"], 50)
        self.assert_sound()

    def test_a_run_that_failed_for_room_is_resumed(self):
        words = ["run", "endless.ini", "--set", *LONG]
        self.workset(*words, "--paused")
        self.workset("step", "--time", "1s")
        self.fill()
        self.workset("resume", status=None)
        self.assertIn("disk is full", self.workset("wait", status=1).stderr)
        (self.disk / "filler").unlink()
        harness.wait_for(lambda: self.workset("resume", 1, status=None).returncode == 0)
        self.assertEqual(self.json("wait", 1), self.json("--standalone", *words))
        self.assertEqual(self.json("sql", "SELECT count(*) AS n FROM samples"), [{"n": 2000}])

    def test_after_a_restart_reading_and_rm_work(self):
        for end in (self.stop_daemon, self.kill_daemon):
            with self.subTest(end.__name__):
                self.start_daemon()
                study = self.json("sweep", "endless.ini", "--set", *LONG, "--seeds", 2)
                run = self.json("run", "endless.ini", "--set", *LONG)
                self.workset("run", "scan.ini", "--paused")
                end()
                self.fill()
                self.assertEqual(self.json("show", run["run"]), run)
                self.assertEqual(self.json("study"), study)
                self.assertTrue(self.json("policies"))
                self.fill()
                # A killed daemon leaves its log, in whose spare pages a small run may still fit.
                if end == self.stop_daemon:
                    self.assertIn("disk is full", self.refused("run", "scan.ini", status=1))
                self.workset("rm", "--study", self.json("studies")[0]["study"])
                self.assertGreater(self.room(), 500 << 10)
                self.workset("resume")
                self.assertEqual(self.json("wait", run["run"] + 1)["faults"], 50)
                self.workset("rm", run["run"], run["run"] + 1)
                self.assert_sound()
                self.workset("shutdown")
                self.assertEqual(set(row_counts(self.db).values()), {0})
                (self.disk / "filler").unlink()

    def test_with_no_reserve_an_old_database_is_still_read(self):
        write_old_database(self.db, 2)
        query(self.db, "PRAGMA journal_mode = WAL")
        self.fill()
        self.assertEqual(self.json("show", 1)["faults"], 50)
        self.assertEqual(self.json("sql", "SELECT count(*) AS n FROM runs"), [{"n": 4}])
        self.assertEqual(self.json("replay", "--refs", "1 2 1", "--frames", 2,
                                   "--policy", "lru")[0]["faults"], 2)
        self.assertIn("disk", self.refused("run", "scan.ini", status=1))
        (self.disk / "filler").unlink()
        self.assertEqual(self.json("run", "scan.ini")["run"], 5)
        self.assert_sound()

    def test_with_no_database_yet(self):
        self.fill()
        self.assertEqual(self.json("runs"), [])
        self.assertIn("disk is full", self.refused("run", "scan.ini", status=1))
        (self.disk / "filler").unlink()
        self.assertEqual(self.json("run", "scan.ini")["faults"], 50)


class FullSharedDisk(FullDisk):
    def setUp(self):
        super().setUp()
        self.env["WORKSET_JOURNAL"] = "rollback"


class SharedDisk(Mounts):
    """Two mounts of one folder have locks of their own, as two hosts may."""

    def setUp(self):
        super().setUp()
        self.real = self.folder / "real"
        self.real.mkdir()
        self.here, self.there = (self.mount(name, harness.need("bindfs"), "-o", "direct_io",
                                            self.real) for name in ("here", "there"))
        self.use(self.here / "runs.db")
        self.write("scan.ini", SCAN)

    def test_it_gets_a_rollback_journal_and_one_daemon(self):
        self.assertEqual(self.json("run", "scan.ini")["faults"], 50)
        self.assertEqual(query(self.db, "PRAGMA journal_mode"), [{"journal_mode": "delete"}])
        self.assertEqual(self.json("sql", "SELECT faults FROM runs"), [{"faults": 50}])
        second = ["--standalone", "--db", self.there / "runs.db", "runs"]
        self.assertIn("in use by the daemon on", self.refused(*second, status=1))
        self.workset("shutdown")
        self.assertEqual(len(self.json(*second)), 1)

    def test_a_log_that_a_killed_daemon_left_is_read(self):
        self.use(self.real / "runs.db")
        self.start_daemon(env={"WORKSET_JOURNAL": "wal"})
        self.workset("run", "scan.ini")
        self.kill_daemon()
        self.use(self.here / "runs.db")
        self.assertEqual(self.json("--standalone", "--db", "all.db", "merge", self.db)["runs"], 1)
        self.assertEqual(self.json("show")["faults"], 50)
        self.assertFalse((self.real / "runs.db-wal").exists())


class Lease(harness.Case):
    def setUp(self):
        super().setUp()
        self.env["WORKSET_JOURNAL"] = "rollback"
        self.write("scan.ini", SCAN)

    def test_another_hosts_daemon_is_respected_until_its_lease_ends(self):
        self.workset("--standalone", "--db", self.db, "run", "scan.ini")
        note = self.write("runs.db-daemon", f"login2\n{os.getpid()}\n{self.folder}/elsewhere\n")
        self.assertIn("on the host login2", self.refused("runs", status=1))
        self.assertIn("on the host login2", self.refused("run", "scan.ini", "--detach", status=1))
        self.assertTrue(self.json("policies"))
        os.utime(note, (0, time.time() - 121))
        self.assertEqual(len(self.json("runs")), 1)
        self.assertEqual(note.read_text().split("\n")[0], socket.gethostname())

    def test_a_daemon_that_was_replaced_writes_no_more(self):
        self.start_daemon()
        note = self.write("runs.db-daemon", "login2\n1\n\n")
        self.assertIn("taken the database over", self.refused("run", "scan.ini", status=1))
        self.stop_daemon()
        self.assertEqual((query(self.db, "SELECT * FROM runs"), note.exists()), ([], True))

    def test_a_run_goes_on_while_another_program_reads(self):
        self.start_daemon()
        client = self.rpc()
        client.call("run", text=ENDLESS, pace=10, detach=True)
        with contextlib.closing(sqlite3.connect(self.db, timeout=harness.PATIENCE)) as db:
            db.execute("BEGIN")
            stored, = db.execute("SELECT time_s FROM runs").fetchone()
            harness.wait_for(lambda: client.call("progress")["time_s"] > stored + 12)
        self.assertEqual(client.call("stop")["state"], "stopped")
        self.assertEqual(query(self.db, "SELECT count(*) = max(sample) AS whole FROM samples"),
                         [{"whole": 1}])

    def test_an_unknown_journal_is_refused(self):
        self.assertIn("WORKSET_JOURNAL", self.refused("runs", env={"WORKSET_JOURNAL": "fast"}))


def keep_mounts_private():
    """Starts again in a mount namespace, which needs no root, and ends its mounts with it."""
    unshare = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    if ("WORKSET_UNSHARED" not in os.environ and shutil.which("unshare")
            and subprocess.run([*unshare, "true"], capture_output=True).returncode == 0):
        os.execvpe("unshare", [*unshare, sys.executable, *sys.argv],
                   {**os.environ, "WORKSET_UNSHARED": "1"})


if __name__ == "__main__":
    keep_mounts_private()
    harness.main()

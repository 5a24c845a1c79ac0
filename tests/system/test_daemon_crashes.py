"""A kill, a limit on files, locks and memory caps lose nothing that was reported."""

import contextlib
import os
import resource
import sqlite3

import harness
from daemon_support import ENDLESS, SCAN, query, refusal, skip_if_sanitized, status_number


class Crashes(harness.Case):
    def assert_sound(self):
        self.assertEqual(query(self.db, "PRAGMA integrity_check"), [{"integrity_check": "ok"}])

    def test_an_interrupted_run_keeps_its_samples(self):
        self.start_daemon()
        client = self.rpc()
        client.call("run", text=ENDLESS, pace=1, detach=True)
        harness.wait_for(lambda: client.call("progress")["time_s"] > 2.2)
        self.kill_daemon()
        self.start_daemon()
        client = self.rpc()
        summary = client.call("wait")
        self.assertEqual(summary["state"], "interrupted")
        self.assertGreater(client.call("samples", last=1)["samples"][0]["time_s"], 1)
        self.assertEqual(summary["processes"][0]["references"], summary["references"])

    def test_a_full_disk_fails_the_run(self):
        def limit_files(size):
            resource.prlimit(self.daemon.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        self.start_daemon()
        client = self.rpc()
        earlier = client.call("run", text=SCAN)
        limit_files(400000)
        failed = client.call("run", text=ENDLESS)
        self.assertEqual((failed["state"], failed["error_code"]), ("failed", 1))
        self.assertRegex(failed["error"], "database.*disk")
        self.assertEqual(client.call("show", run=1), earlier)
        self.assertEqual(client.call("show", run=2), failed)
        self.assertEqual([run["state"] for run in client.call("runs")], ["done", "failed"])
        self.assertEqual(client.call("samples", follow=True, last=1)["state"], "failed")
        limit_files(resource.RLIM_INFINITY)
        harness.wait_for(lambda: query(self.db, "SELECT * FROM runs WHERE state = 'failed'"))
        self.assertEqual(client.call("run", text=SCAN)["state"], "done")
        self.assert_sound()

    def test_a_locked_database_refuses_a_new_run_and_spares_a_live_one(self):
        self.start_daemon()
        client = self.rpc()
        client.call("run", text=ENDLESS, pace=1, detach=True)
        with contextlib.closing(sqlite3.connect(self.db, timeout=harness.PATIENCE)) as db:
            db.execute("BEGIN IMMEDIATE")
            self.assertIn("locked", refusal(self, client, "run", code=1, text=SCAN))
            self.assertEqual([run["state"] for run in client.call("runs")], ["running"])
        stopped = client.call("stop")
        self.assertEqual(query(self.db, "SELECT count(*) = max(sample) AS whole, max(refs) AS refs "
                                        "FROM samples"),
                         [{"whole": 1, "refs": stopped["references"]}])

    def test_a_run_removed_before_it_was_stored_leaves_nothing(self):
        self.start_daemon()
        client = self.rpc()
        client.call("run", text=SCAN, paused=True, detach=True)
        with contextlib.closing(sqlite3.connect(self.db, timeout=harness.PATIENCE)) as db:
            db.executescript("DELETE FROM stored_runs")
        self.assertIn("no run 1", refusal(self, client, "step", time="1s"))
        for view in ("samples", "processes", "events"):
            self.assertEqual(query(self.db, f"SELECT * FROM {view}"), [])

    def test_a_mix_too_large_for_the_host_fails_alone(self):
        skip_if_sanitized()
        cap = (200 << 20, 200 << 20)
        self.start_daemon(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, cap))
        client = self.rpc()
        client.call("run", text=SCAN, paused=True, detach=True)
        for settings in (["frames=200M", "loop.pages=200M"], ["loop.count=1000000"]):
            failed = client.call("run", text=ENDLESS, set=settings + ["sample=1h"], processes=0)
            self.assertEqual(failed["state"], "failed")
            self.assertIn("memory", failed["error"])
        client.call("resume", run=1)
        self.assertEqual(client.call("wait", run=1)["faults"], 50)

    def test_it_caps_its_own_memory(self):
        skip_if_sanitized()
        host = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        self.start_daemon()
        in_use = sum(status_number(self.daemon.pid, name) for name in ("VmData", "VmStk")) << 10
        cap = resource.prlimit(self.daemon.pid, resource.RLIMIT_DATA)[0]
        self.assertTrue(0 < cap <= host * 7 / 8 + in_use, cap)

    def test_a_lower_cap_is_kept_and_a_run_past_it_fails_alone(self):
        skip_if_sanitized()
        cap = (64 << 20, resource.getrlimit(resource.RLIMIT_DATA)[1])
        self.start_daemon(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, cap))
        self.assertEqual(resource.prlimit(self.daemon.pid, resource.RLIMIT_DATA), cap)
        client = self.rpc()
        failed = client.call("run", text=ENDLESS, set=["frames=200M", "loop.pages=200M",
                                                       "sample=1h"])
        self.assertEqual(failed["state"], "failed")
        self.assertIn("memory", failed["error"])
        self.assertEqual(client.call("run", text=SCAN)["faults"], 50)

    def test_a_longer_run_takes_no_more_memory(self):
        skip_if_sanitized()
        peaks = []
        for duration in ("20s", "200s"):
            self.start_daemon()
            self.rpc().call("run", text=ENDLESS, set=[f"duration={duration}"])
            peaks.append(status_number(self.daemon.pid, "VmHWM"))
            self.stop_daemon()
        self.assertLess(peaks[1], peaks[0] + 1024)


if __name__ == "__main__":
    harness.main()

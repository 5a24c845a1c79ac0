"""A run that was cut short is taken up again, and ends as an unbroken one would."""

import os
import random

import harness
from daemon_support import (CROWD, ENDLESS, SCAN, SYSTEM, change, daemon_of_version, query,
                            refusal, request, write_old_database)

MIX = CROWD.replace("sample = 20ms", "sample = 2ms") + "burst = 300us\nsleep = 1ms\n"
CHANGES = [("spawn", {"count": 2}), ("kill", {"pid": 1}), ("set", {"set": ["frames=80"]}),
           ("set", {"set": ["load-control=none", "sample=3ms"], "pace": 1000}),
           ("set", {"set": ["load-control=working-set"]})]


class Resume(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.client = self.rpc()

    def restart(self, end):
        end()
        self.start_daemon()
        self.client = self.rpc()

    def everything(self, run):
        """The summary and the whole history of a run, without its number."""
        parts = [[self.client.call("wait", run=run)]]
        for view in ("samples", "process_samples", "events", "processes"):
            parts.append(query(self.db, f"SELECT * FROM {view} WHERE run = ?", run))
        return [[{**row, "run": 0} for row in rows] for rows in parts]

    def steer(self, seed, breaks):
        """One run under random steering, cut short in each of these ways as it goes."""
        chance, breaks = random.Random(seed), list(breaks)
        run = self.client.call("run", text=MIX, set=[f"seed={seed}"], paused=True,
                               detach=True)["run"]
        for method, params in chance.sample(CHANGES, len(CHANGES)):
            for _ in range(chance.randrange(3)):
                self.client.call("step", run=run, lines=0, **chance.choice(
                    [{"references": 777}, {"fault": True}, {"time": "7ms"}, {"time": "1ns"}]))
            self.client.call(method, run=run, **params)
            if breaks:
                self.restart(breaks.pop())
                self.assertTrue(self.client.call("resume", run=run, paused=True)["rebuilt"])
        self.client.call("resume", run=run)
        return self.everything(run)

    def test_a_steered_run_ends_with_the_numbers_of_an_unbroken_one(self):
        def stop_run():
            self.client.call("stop")
            self.stop_daemon()
        for seed in range(3):
            unbroken = self.steer(seed, [])
            self.assertEqual(unbroken[0][0]["state"], "done")
            self.assertEqual(self.steer(seed, [self.kill_daemon, self.stop_daemon, stop_run,
                                               self.kill_daemon]), unbroken)

    def test_steering_at_full_speed_is_repeated_exactly(self):
        run = self.client.call("run", text=MIX, set=["duration=1h", "sample=50ms"],
                               detach=True)["run"]
        for method, params in CHANGES[:3] + CHANGES[:1] * 5:
            self.client.call(method, **params)
        self.client.call("pause")
        now = self.client.call("step", time="200ms", lines=0)
        self.client.call("set", set=[f"duration={now['time_ns'] + 10**8}ns"])
        self.workset("--standalone", "--db", "copy.db", "merge", self.db)
        self.client.call("resume")
        unbroken = self.everything(run)
        self.db = self.folder / "copy.db"
        self.restart(self.stop_daemon)
        self.client.call("resume")
        self.assertEqual(self.everything(run), unbroken)

    def test_the_command_finds_the_run_that_shutdown_stopped(self):
        mix = self.write("scan.ini", SCAN)
        self.workset("run", mix, "--paused")
        self.workset("step", "--time", "35ms")
        self.workset("run", mix, "--paused")
        self.workset("stop")
        self.restart(self.stop_daemon)
        self.assertIn("takes run 1 up again", self.refused("step"))
        self.assertIn("Run 1 is running at 35", self.workset("resume").stdout)
        summary = self.json("wait", 1)
        self.assertEqual((summary["state"], summary["faults"], summary["time_s"]),
                         ("done", 50, 0.06))
        self.assertIn("no run is live", self.refused("resume"))
        self.assertIn("has ended (done)", self.refused("resume", 1))
        self.assertIn("no run 9", self.refused("resume", 9))

    def cut_short(self, text, **params):
        self.client.call("run", text=text, paused=True, detach=True, **params)
        self.client.call("step", time="35ms", lines=0)
        self.restart(self.kill_daemon)

    def assert_refused(self, words, run=1):
        before = self.client.call("show", run=run)
        self.assertIn(words, refusal(self, self.client, "resume", run=run))
        self.assertEqual(self.client.call("show", run=run), before)

    def test_a_changed_trace_is_refused_until_it_is_put_back(self):
        pages = "".join(f"{page}\n" for page in range(100))
        self.write("pages.txt", pages)
        self.cut_short(SYSTEM + "[process p]\npattern = trace\ntrace = pages.txt\n",
                       directory=str(self.folder))
        self.assertIn("workset resume 1", refusal(self, self.client, "pause", run=1))
        self.write("pages.txt", pages.replace("99", "98"))  # in what it has not read yet
        self.assert_refused("pages.txt has changed")
        (self.folder / "pages.txt").unlink()
        self.assert_refused("pages.txt")
        self.write("pages.txt", pages)
        self.client.call("resume")
        self.assertEqual(self.client.call("wait", run=1)["faults"], 100)

    def test_a_pipe_is_refused(self):
        os.mkfifo(self.folder / "pipe")
        self.client.call("run", text=SYSTEM + "[process p]\npattern = trace\ntrace = pipe\n",
                         directory=str(self.folder), paused=True, detach=True)
        self.restart(self.kill_daemon)
        self.assert_refused("through a pipe")

    def test_another_model_is_refused(self):
        self.cut_short(SCAN)
        with daemon_of_version(self, "9.9.9"):
            self.restart(self.stop_daemon)
        self.assert_refused("this is 9.9.9")

    def test_a_history_that_does_not_come_out_again_is_refused(self):
        self.cut_short(SCAN)
        change(self.db, "UPDATE stored_samples SET faults = faults + 1")
        self.assert_refused("other numbers")

    def test_what_has_no_recipe_is_refused(self):
        self.stop_daemon()
        self.db.unlink()
        write_old_database(self.db, 2)
        change(self.db, "UPDATE stored_runs SET state = 'interrupted' WHERE run = 3")
        self.restart(self.stop_daemon)
        self.assert_refused("made by version", run=2)
        self.assert_refused("part of study 1", run=3)

    def test_of_two_commands_at_once_one_takes_it_up(self):
        self.cut_short(ENDLESS, pace=1)
        for id in range(6):
            self.client.send(request("resume", id, run=1, paused=True))
        answers = []
        while len(answers) < 6:
            answers += [message for message in [self.client.receive()] if "id" in message]
        self.assertEqual(sum("rebuilt" in answer.get("result", {}) for answer in answers), 1)
        self.assertEqual(len(self.client.call("metrics")["runs"]), 1)


if __name__ == "__main__":
    harness.main()

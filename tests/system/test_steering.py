"""Looking inside a live run and steering it, through the client."""

import harness
from samples import ENDLESS, LOOP


class SteeringTest(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.workset("run", "-", "--paused", "--set", "scan.writes=1", "--set", "tlb=2",
                     input=ENDLESS)

    def test_steps_by_references_faults_and_time(self):
        self.assertEqual(self.json("step")["references"], 1)
        self.assertEqual(self.json("step", "--references", 2)["references"], 3)
        self.assertEqual(self.json("step", "--fault")["faults"], 4)
        self.assertEqual(self.json("step", 1, "--time", "5ms")["time_s"], 0.045)
        self.refused("step", "--fault", "--time", "1s")

    def test_a_step_narrates_the_whole_fault(self):
        self.workset("step", "-n", 4)
        text = self.workset("step", "--fault").stdout
        self.assertRegex(text, r"(?s) tlb .* fault .* victim .* write .* read .* restart ")
        self.assertIn("\nRun 1 is paused at 59 ms: 5 references and 5 faults so far.\n", text)
        self.assertIn("fault", [row["kind"] for row in self.csv("step")])
        self.assertIn("--lines", self.workset("step", "--lines", 1).stdout)

    def test_tables_and_translate_agree_with_fifo(self):
        self.workset("step", "-n", 6)
        blocks = {4: 0, 5: 1, 2: 2, 3: 3}
        pmt = self.json("tables", "pmt", "--pid", 0)
        self.assertEqual({row["page"]: row["block"] for row in pmt if row["present"]}, blocks)
        self.assertEqual({row["page"]: row["block"] for row in self.json("tables", "MBT")}, blocks)
        self.assertIn((5, 1), [(row["page"], row["block"]) for row in self.json("tables", "tlb")])
        self.assertEqual(self.csv("tables", "pcb", 1)[0]["name"], "scan")
        self.assertIn("swap", self.workset("tables", "fmt").stdout)
        self.assertEqual(self.json("translate", 5 * 4096 + 7)["physical"], 4096 + 7)
        self.assertIn("= <1, 7>", self.workset("translate", "0x5007").stdout)
        self.assertIn("major fault", self.workset("translate", 0).stdout)
        self.assertIn("addressing fault", self.workset("translate", 2**64 - 1).stdout)
        self.assertIn("--offset 3", self.workset("tables", "mbt", "--limit=2", "--offset=1").stderr)
        self.assertIn("'pmt'", self.refused("tables", "pmtt"))

    def test_pause_and_resume(self):
        self.workset("set", "pace=1")
        self.assertIn("is running", self.workset("resume").stdout)
        harness.wait_for(lambda: self.json("show")["references"] > 0)
        paused = self.json("pause")
        self.assertEqual((paused["state"], paused["pace"]), ("paused", 1))
        self.assertEqual(self.json("show")["time_ns"], paused["time_ns"])
        self.assertIsNone(self.json("set", "pace=max")["pace"])

    def test_spawn_kill_and_set_are_done_and_logged(self):
        follower = self.spawn("events", "--follow", "--json")
        self.workset("step")
        self.assertIn("pids 1 to 3", self.workset("spawn", "scan", 3).stdout)
        self.assertEqual(self.json("spawn")["first_pid"], 4)
        self.refused("kill", 1, "two")
        self.workset("kill", 2, 3)
        self.assertEqual([row["pid"] for row in self.json("ps", "--alive")], [0, 1, 4])
        self.assertEqual(self.json("set", "memory=1M", "window=5s")["frames"], 256)
        self.workset("stop")
        events = self.json("events")
        self.assertEqual([event["kind"] for event in events if event["reason"] == "user"],
                         ["spawn", "spawn", "kill", "kill", "set", "set"])
        self.assertEqual(harness.strict_json(follower.communicate()[0]), events)
        self.assertEqual(self.json("events", "--last", 2), events[-2:])
        self.assertRegex(self.workset("events").stdout, r"0\.010000  kill +scan 2, user: ")

    def test_the_summary_says_what_was_set_after_the_start(self):
        self.assertNotIn("Later set", self.workset("show").stdout)
        self.workset("set", "load-control=l=s", "pace=1")
        self.workset("step")
        self.workset("set", "load-control=working-set", "frames=8")
        self.assertIn("\nLater set   load-control=working-set at 10 ms, frames=8 at 10 ms\n",
                      self.workset("stop").stdout)

    def test_refusals_name_the_cause_and_change_nothing(self):
        self.assertIn("'scan'", self.refused("spawn", "scna"))
        self.assertIn("KEY=VALUE", self.refused("set", "frames"))
        self.assertIn("policy", self.refused("set", "frames=9", "policy=lru"))
        self.assertEqual(self.json("show")["frames"], 4)
        self.refused("kill", 7)

    def test_steering_goes_to_the_latest_live_run(self):
        self.workset("run", "-", input=LOOP)
        self.assertEqual(self.json("step")["run"], 1)
        self.assertIn("run 2", self.refused("step", "--run", 2))
        self.assertIn("two runs", self.refused("step", 1, "--run", 2))

    def test_the_swapper_rescues_a_run_that_was_driven_to_thrash(self):
        self.workset("run", "thrash", "--paused", "--set", "duration=none", "--set",
                     "worker.count=4", "--set", "load-control=none", "--set", "access-time=2us",
                     "--set", "window=200ms", "--set", "scan=50ms")

        def cpu_use():
            before, after = (self.json("step", "--time", "4s", "--lines", 0) for _ in range(2))
            return (after["user_ns"] - before["user_ns"]) / 4e9

        self.assertGreater(cpu_use(), 0.5)
        self.workset("spawn", "worker", 12)
        self.assertLess(cpu_use(), 0.05)
        self.workset("set", "load-control=working-set")
        self.assertGreater(cpu_use(), 0.5)


if __name__ == "__main__":
    harness.main()

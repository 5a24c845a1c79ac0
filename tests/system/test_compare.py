"""compare: stretches against running alone, the tables, and the verdict."""

import harness
from daemon_support import SYSTEM, query
from study_support import LOOP

# No time goes on paging, so processes that run side by side only share the CPU.
FREE = SYSTEM.replace("disk-time = 1ms", "disk-time = 0") + "quantum = 10us\n"


def process(name, **keys):
    keys = {"pages": 4, "pattern": "loop", **keys}
    return f"[process {name}]\n" + "".join(
        f"{key.replace('_', '-')} = {value}\n" for key, value in keys.items() if value is not None)


class Compare(harness.DaemonCase):
    def verdict(self, mix, *words):
        self.text = self.workset("compare", mix, *words).stdout
        return self.rpc().call("study")["verdict"]

    def test_the_usual_cases(self):
        mix = self.write("loop.ini", LOOP)
        self.assertEqual([row["settings"] for row in self.json("compare", mix)], [
            {"scope": scope, "load-control": control} for scope in ("global", "process", "job")
            for control in ("none", "working-set")])
        self.assertEqual(len(self.json("runs")), 7)
        self.assertTrue(self.verdict(mix).startswith("No case is best"))
        rows = self.json("compare", self.write("own.ini", LOOP.replace("= none", "= l=s")),
                         "--set", "scope=job")
        self.assertEqual([row["settings"] for row in rows],
                         [{"load-control": "none"}, {"load-control": "l=s"}])

    def test_slowdown_and_fairness_of_finite_processes(self):
        # The short ones share the CPU three ways, and end at 30 ms; the long one ends at 60 ms.
        mix = self.write("mix.ini", FREE + process("short", count=2, references=10000)
                         + process("long", references=40000) + process("never", count=0))
        for row in self.json("compare", mix):
            self.assertEqual(list(row["slowdowns"]), ["short", "long"])
            self.assertAlmostEqual(row["slowdowns"]["short"], 3, delta=0.01)
            self.assertAlmostEqual(row["slowdowns"]["long"], 1.5, delta=0.01)
            self.assertAlmostEqual(row["progress_fairness"], (4 / 3) ** 2 / (3 * 6 / 9), delta=0.01)

    def test_a_forked_kind_really_runs_alone(self):
        # login becomes shell, whose two children each become tool. All four share the CPU.
        mix = self.write("mix.ini", FREE + process("login", exec="shell", exec_after=10)
                         + process("shell", count=0, references=20000)
                         + process("child", pages=None, pattern=None, parent="shell", count=2,
                                   fork_after=5, exec="tool", exec_after=10)
                         + process("tool", count=0, references=20000)
                         + process("other", references=20000))
        row, = self.json("compare", mix, "--vary", "scope=global")
        self.assertEqual(list(row["slowdowns"]), ["login", "child", "other"])
        for slowdown in row["slowdowns"].values():
            self.assertAlmostEqual(slowdown, 4, delta=0.02)
        alone = query(self.db, "SELECT alone, name, refs FROM study_rows JOIN processes USING (run)"
                               " WHERE alone NOT NULL ORDER BY row, pid")
        self.assertEqual([tuple(each.values()) for each in alone], [
            ("login", "login", 20010), ("child", "login", 15), ("child", "child", 20010),
            ("other", "other", 20000)])

    def test_running_alone_is_on_the_same_machine(self):
        mix = self.write("loop.ini", LOOP)
        rows = self.json("compare", mix, "--vary", "frames=40,50,60")
        self.assertEqual([row["slowdowns"] for row in rows], [{"loop": 1}] * 3)
        # 1,000 faults against 50: 1,001 ms against 51.
        self.assertEqual(self.verdict(mix, "--vary", "frames=40,50,60"),
                         "Best: frames=50 or 60.\nWorst: frames=40. The best gets 20 times as much "
                         "work done. Here loop takes 20 times as long as in the best.")

    def test_winners_that_no_one_phrase_covers(self):
        self.assertRegex(self.verdict(self.write("loop.ini", LOOP), "--vary", "frames=99,100",
                                      "--vary", "loop.pages=100,99"),
                         "^Best: loop.pages=99; or frames=100.\n"
                         "Worst: frames=99 with loop.pages=100")

    def test_a_kind_that_makes_no_progress(self):
        mix = self.write("mix.ini", FREE + "duration = 10ms\n" + process("a") + process("b"))
        self.assertEqual(self.verdict(mix, "--set", "paging=pure", "--vary", "frames=6,64"),
                         "Best: frames=64.\nWorst: frames=6. It gets about as much work done, but "
                         "b makes no progress, unlike in the best.\nThe catch: in the best, a "
                         "takes 2.0 times as long as under frames=6.")
        starved = self.json("study")[0]
        self.assertEqual((starved["slowdowns"], starved["progress_fairness"]),
                         ({"a": 1, "b": None}, 0.5))

    def test_the_built_in_mixes(self):
        for words, verdict in (
            (["pig", "--set", "duration=4s"],
             "(?s)^Best: scope=process or job.*scope=global.* editor takes"),
            (["uneven", "--set", "duration=1s"],
             "^Best: scope=global.*\nWorst: scope=process or job.* big takes.*\nThe catch.* small"),
            (["thrash", "--set", "duration=1s", "--set", "worker.count=12"],
             "^Best: .*load-control=working-set.*\nWorst: load-control=none.* worker takes"),
        ):
            with self.subTest(words):
                self.assertRegex(self.verdict(*words), verdict)
                self.assertLessEqual(max(map(len, self.text.splitlines())), 80)
                self.assertEqual(self.text.split("\nResponse")[0].count("\nscope "), 1)

    def test_response_times_of_the_kinds_that_sleep(self):
        # It wakes within the hog's quantum, and waits for the rest of that.
        mix = self.write("mix.ini", FREE + "duration = 2s\n" + process("hog")
                         + process("editor", burst="5us", sleep="1ms"))
        self.verdict(mix, "--vary", "quantum=10ms,100ms")
        self.assertNotIn("Response time of hog", self.text)
        self.assertRegex(self.text, r"Response time of editor.*\n.*median +p99 +worst\n +10ms +9")
        for point, quantum in zip(self.rpc().call("study")["points"], (0.01, 0.1)):
            self.assertTrue(quantum - 0.002 < point["mean"]["editor.response_median_s"] < quantum)

    def test_many_kinds_go_on_below(self):
        names = [f"process-number-{number}" for number in range(6)]
        self.verdict(self.write("mix.ini", FREE + "".join(
            process(name, references=10) for name in names)), "--seeds", 2)
        self.assertLessEqual(max(map(len, self.text.splitlines())), 80)
        for name in names:
            self.assertRegex(self.text, f"\nscope .*{name}")


if __name__ == "__main__":
    harness.main()

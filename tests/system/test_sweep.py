"""sweep: its lists, its rows and means, its refusals, and resuming."""

import math
import os
import signal
import statistics

import harness
from daemon_support import ENDLESS, daemon_of_version, SYSTEM, query, refusal
from study_support import AWKWARD, CHANCE, LOOP, unnumbered

# The first row is over at once, and the second never is.
UNEVEN = ["--set", "sample=1h", "--vary", "duration=10ms,1000h", "--jobs", 2]


class Sweep(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.write("loop.ini", LOOP)
        self.write("chance.ini", CHANCE)

    def test_each_row_is_the_single_run(self):
        rows = self.json("sweep", "chance.ini", "--set", "frames=50", "--seeds", 2, "--set",
                         "seed=7", "--vary", "worker.count=1..2", "--vary",
                         "policy=fifo,aging:bits=4,interval=10")
        self.assertEqual([row["settings"] for row in rows], [
            {"worker.count": count, "policy": policy, "seed": seed} for count in (1, 2)
            for policy in ("fifo", "aging:bits=4,interval=10") for seed in (7, 8)])
        for row in unnumbered(rows):
            changes = [f"--set={key}={value}" for key, value in row.pop("settings").items()]
            single = self.json("run", "chance.ini", "--set", "frames=50", *changes)
            self.assertEqual([row], unnumbered([single]))

    def test_many_rows_come_whole_and_in_order(self):
        rows = self.csv("sweep", "loop.ini", "--set", "sample=1h", "--set", "loop.references=100",
                        "--vary", "frames=1..210", "--jobs", 3)
        self.assertEqual([(row["settings.frames"], row["faults"]) for row in rows],
                         [(str(n), "100" if n < 50 else "50") for n in range(1, 211)])

    def test_lists(self):
        for vary, values in {
            "frames=60, 1K,60,3..5": [60, 1024, 3, 4, 5],
            "frames=10..30:10,64..256:x2": [10, 20, 30, 64, 128, 256],
            "memory=256K..258K,1 MB": ["256K", "257K", "258K", "1 MB"],
            "page-size=1K..4K": ["1K", "2K", "4K"],
            "disk-time=0..2ms,500us..1ms:250us": ["0", "1ms", "2ms", "500us", "750us"],
            "loop.writes=0..0.3:0.1,50%": [0, 0.1, 0.2, 0.3, 0.5],
            "loop.frames=auto,8": ["auto", 8],
            "load-control=none,l=s": ["none", "l=s"],
        }.items():
            with self.subTest(vary):
                rows = self.json("sweep", "loop.ini", "--vary", vary)
                self.assertEqual([row["settings"][vary.split("=")[0]] for row in rows], values)

    def test_means_and_intervals(self):
        for seeds, t in ((2, 12.7062), (3, 4.3027), (6, 2.5706), (31, 2.0423)):  # from the tables
            command = ["sweep", "chance.ini", "--set", "duration=50ms", "--set", "frames=10",
                       "--seeds", seeds, "--metric", "worker.references"]
            sample = [row["references"] for row in self.json(*command)]
            point, = self.json(*command, "--means")
            half = t * statistics.stdev(sample) / math.sqrt(seeds)
            self.assertGreater(half, 0)
            for name in ("references", "worker.references"):
                self.assertAlmostEqual(point["mean"][name], statistics.mean(sample))
                self.assertAlmostEqual(point["ci95"][name] / half, 1, places=4)
        self.assertAlmostEqual(float(self.csv("study", "--means")[0]["ci95.references"]), half, 3)
        self.assertIn("95% confidence", self.workset("study").stdout)

    def test_the_chart_and_the_peaks(self):
        text = self.workset("sweep", "loop.ini", "--vary", "policy=lru,fifo", "--vary",
                            "frames=60,40,50", "--metric", "faults").stdout
        self.assertRegex(text, r"\nfifo +40 +1,000 ")
        self.assertRegex(text, r"frames\n.* policy=lru .* policy=fifo ")
        self.assertIn("policy=fifo: peak 1,000 at frames=40, lowest 50 at frames=50", text)
        self.assertLessEqual(max(map(len, text.splitlines())), 80)

    def test_nothing_runs_unless_every_point_is_right(self):
        os.mkfifo(self.folder / "pipe")
        self.write("piped.ini", SYSTEM + "[process p]\npattern = trace\ntrace = pipe\n")
        for words, message in (
            (["--vary", "frames=64,0"], "--vary frames=64,0: frames: '0' is too small"),
            (["--vary", "farmes=1,2"], "--vary farmes=1: .*did you mean 'frames'"),
            (["--vary", "count=1,2"], "did you mean 'loop.count'"),
            (["--vary", "policy=lru,opt"], "--vary policy=opt: .*future"),
            (["--vary", "frames=64,8", "--set", "os-frames=8"], r"\(at frames=8\)"),
            (["--vary", "frames=64,8", "--set", "paging=pure"], r"pure paging.*\(at frames=8\)"),
            (["--vary", "loop.references=9,endless"], "is endless"),
            (["--vary", "frames=1,,2"], "a value is missing"),
            (["--vary", "frames=1,000"], "ambiguous"),
            (["--vary", "window=500us..2ms"], "needs a step"),
            (["--vary", "loop.writes=0.1..0.5"], "needs a step"),
            (["--vary", "frames"], "expected KEY=LIST"),
            (["--vary", "frames=8", "--vary", "Memory=1M"], "varied already"),
            (["--vary", "seed=1,2", "--seeds", 2], "not both"),
            (["--vary", "frames=8", "--metric", "loop.fualts"], "did you mean 'loop.faults'"),
            (["--vary", "frames=1..200000000"], "more than 20,000 values"),
            (["--vary", "frames=1..10001", "--seeds", 2], "20,002 runs.* limit .* 20,000"),
            (["--vary", "frames=8", "--shard", "3/2"], "counted from 1 to 2"),
            (["--vary", "frames=8", "--wait"], "goes with --slurm"),
            ([], "--vary KEY=LIST"),
        ):
            with self.subTest(words):
                self.assertRegex(self.refused("sweep", "loop.ini", *words), message)
        self.assertIn("is a pipe", self.refused("sweep", "piped.ini", "--seeds", 2))
        self.assertEqual((self.json("runs"), self.json("studies")), ([], []))

    def test_a_failed_run_leaves_the_others(self):
        self.write("good", "1\n2\n")
        self.write("bad", "0041f7a0 R\n" * 5000 + "nonsense here\n")
        self.write("trace.ini", SYSTEM + "[process p]\npattern = trace\ntrace = good\n")
        result = self.workset("--json", "sweep", "trace.ini", "--vary", "p.trace=bad,good",
                              status=2)
        self.assertRegex(result.stderr, "1 of 2 runs did not finish: .*bad: line 5001")
        self.assertEqual([row["state"] for row in harness.strict_json(result.stdout)],
                         ["failed", "done"])

    def test_text_stays_text(self):
        self.write("odd.ini", f"{LOOP}[process {AWKWARD}]\npages = 2\nreferences = 9\n")
        row, = self.csv("sweep", "odd.ini", "--vary", f"{AWKWARD}.job==1+1\x1b[2J")
        self.assertEqual(row[f"settings.{AWKWARD}.job"], "'=1+1\x1b[2J")
        self.assertIn(r"=1+1\x1b[2J", self.workset("study").stdout)

    def test_a_finished_study_is_not_run_again(self):
        command = ["sweep", "loop.ini", "--vary", "frames=40,60"]
        first = self.json(*command)
        self.write("loop.ini", "# The same mix in other words.\n" + LOOP.replace("1ms", "1000us"))
        self.assertIn("none is repeated", self.workset(*command).stderr)
        self.assertEqual(self.json("study"), first)
        self.workset("rm", first[0]["run"])
        self.assertIn("resuming study 1: 1 of 2", self.workset(*command).stderr)
        self.assertEqual([row["run"] for row in self.json("study")], [3, first[1]["run"]])
        self.workset(*command, "--fresh")
        self.workset(*command, "--set", "quantum=1ms")
        self.assertEqual([study["done"] for study in self.json("studies")], [2, 2, 2])

    def test_a_changed_trace_is_run_again(self):
        self.write("trace.ini", SYSTEM + "[process p]\npattern = trace\ntrace = pages\n")
        for pages, faults, studies in (("1 2 3", 3, 1), ("1 2 1", 2, 2), ("1 2 3", 3, 2)):
            os.utime(self.write("pages", pages), (0, 0))
            self.assertEqual(self.json("sweep", "trace.ini", "--seeds", 1)[0]["faults"], faults)
            self.assertEqual(len(self.json("studies")), studies)

    def test_another_version_runs_it_again(self):
        command = ["sweep", "loop.ini", "--vary", "frames=40,60"]
        self.workset(*command)
        old = self.rpc().call("version")["version"]
        new = "9.9.9"
        self.stop_daemon()
        with daemon_of_version(self, new):
            self.start_daemon()
        self.assertEqual({row["version"] for row in self.json(*command)}, {new})
        self.assertEqual([(study["version"], study["done"]) for study in self.json("studies")],
                         [(old, 2), (new, 2)])

    def start_uneven(self):
        client = self.spawn("sweep", self.write("endless.ini", ENDLESS), *UNEVEN)
        harness.wait_for(lambda: sorted(row["state"] or "" for row in query(
            self.db, "SELECT state FROM study_rows")) == ["done", "running"])
        return client

    def assert_resumes(self):
        done = query(self.db, "SELECT run FROM runs WHERE state = 'done'")
        self.assertEqual(self.json("studies")[0]["state"], "incomplete")
        client = self.start_uneven()
        self.assertIn("resuming study 1: 1 of 2 runs done", client.stderr.readline())
        self.assertEqual(query(self.db, "SELECT run FROM runs WHERE state != 'running'"), done)

    def test_ctrl_c_leaves_it_to_resume(self):
        client = self.start_uneven()
        client.send_signal(signal.SIGINT)
        stdout, stderr = client.communicate(timeout=harness.PATIENCE)
        self.assertEqual(client.returncode, 1)
        self.assertIn("1 of 2 runs", stdout)
        self.assertIn("the same command resumes", stderr)
        self.assert_resumes()

    def test_a_killed_daemon_leaves_it_to_resume(self):
        client = self.start_uneven()
        self.kill_daemon()
        self.assertEqual(client.wait(harness.PATIENCE), 1)
        self.start_daemon()
        self.assert_resumes()

    def test_a_study_under_way_is_left_alone(self):
        first = self.start_uneven()
        self.assertEqual(self.json("studies")[0]["state"], "running")
        self.assertIn("under way", self.refused("rm", "--study", 1))
        self.assertIn("part of study 1", refusal(self, self.rpc(), "set", set=["frames=9"]))
        second = self.spawn("sweep", "endless.ini", *UNEVEN)
        self.assertIn("waiting", second.stderr.readline())
        first.kill()
        self.assertIn("resuming", second.stderr.readline())

    def test_removing_and_the_latest(self):
        rpc = self.rpc()
        self.assertEqual(rpc.call("latest"), {"kind": None, "id": None})
        self.assertIn("no studies yet", self.refused("study"))
        sweep = ["sweep", "loop.ini", "--seeds", 2]
        for words, latest in ((sweep, ("study", 1)), (["run", "loop.ini"], ("run", 3)),
                              (["curve", self.write("pages", "1 2 1")], ("curve", 1)),
                              (sweep, ("study", 1)), (["rm", "--study", 1], ("curve", 1))):
            self.workset(*words)
            self.assertEqual(tuple(rpc.call("latest").values()), latest)
        self.assertEqual(query(self.db, "SELECT DISTINCT run FROM samples"), [{"run": 3}])
        self.assertIn("no study 1", self.refused("study", 1))


if __name__ == "__main__":
    harness.main()

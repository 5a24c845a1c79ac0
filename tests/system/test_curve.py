"""`curve`: equal to `replay` at every size and window, and its forms of output."""

import random

import harness

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"


def random_trace(rng):
    """Stretches of loops, sweeps to and fro, and skewed draws, by up to three processes."""
    processes, pages, lines = rng.randint(1, 3), rng.randint(1, 25), []
    for _ in range(rng.randint(1, 12)):
        pid, span = rng.randrange(processes), rng.randint(1, pages)
        pattern = rng.choice([lambda i: i % span, lambda i: abs(i % (2 * span) - span),
                              lambda i: int(pages * rng.random() ** 3)])
        lines += [f"{pid} {pattern(i)}\n" for i in range(rng.randint(1, 80))]
    return "".join(lines)


def loop(pages, laps):
    return "".join(f"{page}\n" for page in range(pages)) * laps


class Curves(harness.DaemonCase):
    def test_curve_equals_replay(self):
        daemon = self.rpc()
        for seed in range(24):
            trace = {"text": random_trace(random.Random(seed)), "format": "pid-page"}
            curve = daemon.call("curve", windows="1..40,100,5000", **trace)
            sizes, windows = curve["sizes"], curve["windows"]

            def replayed(policy, key):
                rows = daemon.call("replay", policy=policy, frames=f"1..{sizes['frames'][-1]}",
                                   **trace)["results"]
                return [row[key] for row in rows]
            with self.subTest(seed=seed):
                self.assertEqual(sizes["lru"], replayed("lru", "faults"))
                self.assertEqual(sizes["opt"], replayed("opt", "faults"))
                ws = "ws:window=1..40,ws:window=100,ws:window=5000"
                self.assertEqual(windows["faults"], replayed(ws, "faults"))
                self.assertEqual(windows["space_time"], replayed(ws, "space_time"))
                self.assertEqual(windows["faults"], replayed(ws.replace("ws", "vmin"), "faults"))

    def test_a_published_trace(self):
        path = harness.shared("traces/gcc.trace.gz")
        curve = self.json("curve", path)
        at = {size["frames"]: size for size in curve["sizes"]}
        self.assertEqual([at[8]["lru"], at[8]["opt"], at[512]["lru"]], [171186, 118480, 10425])
        point = next(point for point in curve["windows"] if point["window"] == 12300)
        [ws, opt] = self.json("replay", path, "-p", "ws:window=12300,opt", "-f", 700)
        self.assertEqual((point["faults"], point["mean_working_set"], at[700]["opt"]),
                         (ws["faults"], ws["mean_frames"], opt["faults"]))

    def test_csv(self):
        rows = self.csv("curve", "--refs", BELADY)
        self.assertEqual([(row["frames"], row["lru"], row["opt"]) for row in rows[2:]],
                         [("3", "10", "7"), ("4", "8", "6"), ("5", "5", "5")])
        rows = self.csv("curve", "--refs", BELADY, "--frames", "99,3,3", "--no-opt")
        self.assertEqual([(row["frames"], row["lru"], row["opt"]) for row in rows],
                         [("3", "10", ""), ("99", "5", "")])
        rows = self.csv("curve", "--refs", "A B A C B", "--windows", 2)
        self.assertEqual([(row["mean_working_set"], row["fault_rate"]) for row in rows],
                         [("1.8", "0.8")])
        self.assertEqual(len(self.csv("curve", "--refs", BELADY, "--only", "windows")), 12)

    def test_beladys_anomaly(self):
        words = ["curve", "--refs", BELADY, "--policy", "fifo", "lru"]
        curve = self.json(*words)
        self.assertEqual([size["fifo"] for size in curve["sizes"]], [12, 12, 9, 10, 5])
        self.assertEqual(curve["anomalies"], [{"policy": "fifo", "frames": 4, "faults": 10,
                                               "previous_frames": 3, "previous_faults": 9}])
        self.assertEqual(self.json("curve", "--stored", 1), curve)
        self.assertEqual(self.json("sql", "SELECT faults FROM curve_policies WHERE "
                                   "policy = 'fifo' AND frames = 4"), [{"faults": 10}])
        text = self.workset(*words).stdout
        self.assertRegex(text, r"\n +4 +10 +8 +anomaly\n")
        self.assertIn("fifo has 10 faults in 4 frames, but only 9 in 3", text)

    def test_every_policy_equals_its_replay_from_a_pipe(self):
        rng = random.Random(1)
        trace = "".join(f"{int(300 * rng.random() ** 3) << 12:x} {rng.choice('RW')}\n"
                        for _ in range(9000))
        policies = "opt,enhanced-clock,random,aging:bits=4,interval=50"
        rows = self.csv("curve", "-", "--policy", policies, input=trace)
        plain = {row["frames"]: row for row in self.csv("curve", "-", input=trace)}
        self.assertLess(len(rows), 60)
        at = {row["frames"]: row for row in rows}
        for row in self.json("replay", "-", "-p", policies, "-f", ",".join(at), input=trace):
            self.assertEqual(int(at[str(row["frames"])][row["policy"]]), row["faults"])
        for frames, row in at.items():
            self.assertEqual({key: row[key] for key in plain[frames]}, plain[frames])
        self.assertEqual(self.json("curve", "-", "-p", "fifo", input="")["sizes"], [])

    def picture(self, pages, *words):
        self.workset("curve", "-", "--no-opt", *words, input="".join(f"{page}\n" for page in pages))
        return self.rpc().call("stored_curve", picture=True)["picture"]

    def test_the_picture_marks_every_page_when_it_is_used(self):
        rng = random.Random(2)
        pages = [(time // 40 + rng.randrange(3)) * 500009 % 999983 for time in range(5000)]
        for words in ([], ["--policy", "fifo", "--frames", 1]):
            picture = self.picture(pages, *words)
            self.assertEqual(picture["column_width"], 16)
            self.assertEqual(picture["labels"], [str(page) for page in sorted(set(pages))])
            self.assertEqual(picture["rows"], [
                "".join("4" if page in pages[at:at + 16] else "0" for at in range(0, 5000, 16))
                for page in sorted(set(pages))])

    def test_the_picture_of_very_many_pages(self):
        # Two laps, downwards: each row of 1,000 pages is used for 1,000 references of each lap.
        picture = self.picture([*range(200_000, 0, -1)] * 2)
        self.assertEqual((picture["order"], picture["column_width"]), ("first-use", 1024))
        for row, digits in enumerate(picture["rows"]):
            self.assertEqual(picture["labels"][row], str(200_000 - 1000 * row))
            self.assertEqual({column for column, digit in enumerate(digits) if digit != "0"},
                             {(lap + 1000 * row + end) // 1024
                              for lap in (0, 200_000) for end in (0, 999)})

    def test_the_knee(self):
        hot_and_cold = loop(30, 100) + "".join(f"{page}\n" for page in range(100, 400))
        for trace, knee in [(loop(30, 10), 30), (hot_and_cold, 30), (loop(30, 1), None)]:
            self.assertEqual(self.json("curve", "-", input=trace)["knee"], knee)

    def test_a_wide_curve_is_thinned_unless_all_is_asked_for(self):
        path = self.write("t", loop(20_345, 2))
        usual = self.workset("--csv", "curve", path)
        self.assertEqual([line.split(",")[:2] for line in usual.stdout.splitlines()[-3:]],
                         [["20200", "40690"], ["20300", "40690"], ["20345", "20345"]])
        self.assertIn("--frames all", usual.stderr)
        rows = self.csv("curve", path, "--frames", "all")
        self.assertEqual(len(rows), 20_345)
        for frames, row in enumerate(rows[1:], 2):  # each frame saves opt one fault
            self.assertEqual(int(row["opt"]), 40_690 - frames)

    def test_opt_is_left_out_of_a_long_trace_unless_asked_for(self):
        path = self.write("t", "1\n" * 5_000_000 + "2\n1\n")
        usual = self.workset("--json", "curve", path)
        self.assertIsNone(harness.strict_json(usual.stdout)["sizes"][0]["opt"])
        self.assertIn("--opt", usual.stderr)
        self.assertEqual([row["opt"] for row in self.csv("curve", path, "--opt")], ["3", "2"])

    def test_empty_and_tiny_traces(self):
        curve = self.json("curve", "-", input="")
        self.assertEqual((curve["sizes"], curve["windows"], curve["knee"]), ([], [], None))
        self.assertEqual(self.workset("--csv", "curve", "-", input="").stdout.strip(),
                         "frames,lru,opt,lru_rate,opt_rate")
        self.assertEqual(self.json("curve", "-", "-f", 3, input="")["sizes"][0]["lru_rate"], None)
        self.assertIn("no knee", self.workset("curve", "--refs", "A").stdout)

    def test_the_chart_fits_the_terminal_in_any_locale(self):
        path = self.write("t", loop(300, 3))
        for locale, legend in [("C.UTF-8", "● lru   ○ opt   ┊ knee"),
                               ("C", "* lru   o opt   : knee")]:
            terminal = self.terminal(columns=44, rows=70)
            terminal.type(f"LC_ALL={locale} workset curve {path.name} --only frames")
            lines = terminal.wait_for("knee is at 300 frames").splitlines()
            top = lines.index("faults")
            bottom = next(i for i, line in enumerate(lines) if legend in line)
            self.assertEqual(bottom - top, 1 + 16 + 3)  # so no line wrapped
            self.assertEqual([line[:4].strip() for line in lines[top + 1:top + 17:3]],
                             ["1k", "800", "600", "400", "200", "0"])
            self.assertEqual(lines[bottom - 2].split(), ["1", "10", "100"])

    def test_a_stored_curve_outlives_the_daemon(self):
        name = "it's; <b>.gz"
        made = self.json("curve", self.write(name, loop(1234, 2)).name, "--frames", 7)
        self.restart_daemon()
        stored = self.json("curve", "--stored", made["curve"])
        self.assertEqual({**stored, "sizes": stored["sizes"][6:7]}, made)
        self.assertEqual([size["frames"] for size in stored["sizes"]],
                         [*range(1, 1000), *range(1000, 1234, 10), 1234])
        self.assertEqual(
            self.json("sql", "SELECT trace, refs, lru, mean_working_set FROM curves "
                      "JOIN curve_sizes USING (curve) JOIN curve_windows USING (curve) "
                      "WHERE frames = knee AND window = 1"),
            [{"trace": name, "refs": 2468, "lru": 1234, "mean_working_set": 1}])
        self.workset("curve", "--rm", made["curve"])
        self.assertIn("no curve 1", self.refused("curve", "--stored", 1))
        self.assertEqual(self.json("sql", "SELECT * FROM curve_sizes"), [])
        self.assertIsNone(self.json("--standalone", "curve", "--refs", "A",
                                    env={"WORKSET_DB": ""})["curve"])

    def test_refusals(self):
        for args, message in [("--frames 0", "from 1"), ("--windows x", "windows"),
                              ("--windows 1..1e9", "more than 2,000,000"),
                              ("--policy fifoo", "'fifoo'"), ("--policy ws", "its own memory"),
                              ("--policy fifo --frames 1..5000", "at most 4,096"),
                              ("--opt --no-opt", "contradict"), ("--only window", "'windows'"),
                              ("--csv --frames 1 --windows 1", "--only")]:
            with self.subTest(args):
                self.assertIn(message, self.refused("curve", "--refs", "A", *args.split()))


if __name__ == "__main__":
    harness.main()

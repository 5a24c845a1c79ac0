"""What newcomers type either works, or gets the hint that they need."""

import select

import harness

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"
MIX = "[process a]\npages = 4\n"


class SlipsTest(harness.DaemonCase):
    def faults(self, line, **options):
        return [row["faults"] for row in self.json("replay", *line.split(), **options)]

    def test_lists_need_no_quotes_or_commas(self):
        for lists in "-f 3 4 -p fifo lru", "--frames 3, 4 --policy fifo, lru", "-f 3-4 -p fifo,lru":
            for refs in BELADY, BELADY.replace(" ", ", "):
                self.assertEqual(self.faults(f"--refs {refs} {lists}"), [9, 10, 10, 8])

    def test_a_trace_is_found_among_the_words_of_a_list(self):
        for name in "trace", "7":
            self.write(name, BELADY)
            for line in f"-f 3 4 {name} -p fifo lru", f"-f 3 4 -p fifo lru {name}":
                self.assertEqual(self.faults(line), [9, 10, 10, 8])
        self.assertEqual(self.faults("-p fifo -f 3 7"), [9])
        self.assertEqual(self.faults("-f 3 - -p fifo", input=BELADY), [9])
        self.assertIn("gone.trace: No such",
                      self.refused("replay", "-f", 3, "gone.trace", "-p", "lru"))
        self.assertIn("give a trace", self.refused("replay", "-p", "lru", "fifo"))

    def test_blanks_in_a_setting_or_before_a_unit(self):
        for setting in "frames 9", "frames = 9", "frames =9":
            run = self.json("run", "-", "--set", *setting.split(), "duration=1", "ms", input=MIX)
            self.assertEqual((run["frames"], run["time_ns"]), (9, 10**6))
        self.assertEqual(self.json("translate", "--page-size", 4, "KB", 8200)["page"], 2)

    def test_spawn_takes_a_count_alone_unless_a_process_has_that_name(self):
        self.workset("run", "-", "--paused", input=MIX)
        self.assertEqual(self.json("spawn", 2)["count"], 2)
        self.assertEqual(self.json("spawn", 1, 3)["count"], 3)
        self.workset("run", "-", "--paused", input=MIX.replace("process a", "process 2"))
        self.assertEqual(self.json("spawn", 2)["count"], 1)

    def test_a_layout_names_the_page_table(self):
        self.workset("run", "-", "--paused", "--set", "page-table=inverted", input=MIX)
        self.workset("step", "--refs", 1)
        [row] = self.json("tables", "inverted")
        self.assertIn(f"row 0: page {row['page']} of process 0, in frame 0",
                      self.workset("translate", row["page"] * 4096).stdout)
        self.assertIn("--pid", self.refused("tables", "pmt", 0))

    def test_an_endless_run_says_so_while_it_runs(self):
        run = self.spawn("run", self.write("endless.ini", MIX), "--pace", 0.001)
        harness.wait_for(lambda: select.select([run.stderr], [], [], 0)[0], "a notice")
        self.assertIn("has no end", run.stderr.readline())
        self.assertIsNone(run.poll())
        ending = self.workset("run", "endless.ini", "--set", "duration=1ms")
        self.assertEqual(ending.stderr, "")

    def test_hints(self):
        for words, hint in (("run thrash --frames 100", "--set frames=100"),
                            ("run thrash --policy=lru", "--set policy=lru"),
                            ("run thrash frames=100", "--set frames=100"),
                            ("run thrash --pase 1", "'--pace'"),
                            ("sweep thrash --frames 4,8", "--vary frames=4,8"),
                            ("set --frames 100", "workset set frames=100"),
                            ("thrash", "workset run"),
                            ("lru", "workset replay"),
                            ("replay 1 2 3", "--refs"),
                            ("translate 9EF", "--page-size"),
                            ("translate 100 8200 --page-size 4K", "comma"),
                            ("translate --page-size 4K --table 3 - 100", "needs ADDRESS"),
                            ("access-time --hit-ratio 1", "--tlb-hit")):
            with self.subTest(words):
                self.assertIn(hint, self.refused(*words.split()))


if __name__ == "__main__":
    harness.main()

"""`replay --steps`: the grid, for people and as data. The expected grids were worked by hand."""

import harness

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"


class Steps(harness.DaemonCase):
    def test_the_textbook_grid(self):
        output = self.workset("replay", "--refs", "A B C A D B", "-f", 3, "-p", "lru", "--steps")
        self.assertIn("lru, 3 frames: 5 faults\n"
                      "page      A   B   C   A   D   B\n"
                      "frame 0  [A]  A   A   A   A   A\n"
                      "frame 1   .  [B]  B   B  [D]  D\n"
                      "frame 2   .   .  [C]  C   C  [B]\n"
                      "fault     F   F   F       F   F\n"
                      "victim                    B   C\n", output.stdout)

    def test_use_bits_dirty_pages_and_the_hand(self):
        args = ["replay", "-", "-f", 2, "-p", "clock", "--steps"]
        trace = "1000 W\n2000 R\n3000 R\n"
        reason = "it is the first page that the hand finds with its use bit clear"
        self.assertIn("page       1*     2      3\n"
                      "frame 0  >[1'*]  >1'*   [3']\n"
                      "frame 1    .     [2']   >2\n"
                      "fault      F      F      F\n"
                      "victim                   1*\n", self.workset(*args, input=trace).stdout)
        self.assertEqual(self.json(*args, input=trace)[0]["steps"][2], {
            "step": 3, "page": 3, "write": False, "fault": True, "minor_fault": False, "writes": 1,
            "frame": 0, "victims": [{"page": 1, "frame": 0, "dirty": True, "reason": reason}],
            "hands": [1], "frames": [3, 2], "dirty": [False, False], "used": [True, False],
            "state": [], "cleared": [0, 1],
            "explanation": "Page 3 faults, and takes frame 0. The search clears the use bits of 1 "
                           f"and 2. The victim is 1, because {reason}. Page 1 is dirty, so it is "
                           "written to the disk."})
        self.assertEqual([row["page"] for row in self.csv(*args, input=trace)], ["1", "2", "3"])

    def test_names_and_pids_survive_looking_ahead(self):
        [row] = self.json("replay", "--refs", "X Y Z X", "-f", 2, "-p", "opt", "--steps")
        self.assertEqual([step["frames"] for step in row["steps"]],
                         [["X", None], ["X", "Y"], ["X", "Z"], ["X", "Z"]])
        [row] = self.json("replay", "-", "--format", "pid-page", "-f", 1, "-p", "opt", "--steps",
                          input="5 70\n6 70\n")
        self.assertEqual(row["steps"][1]["victims"],
                         [{"page": 70, "frame": 0, "dirty": False, "pid": 5,
                           "reason": "it is never used again"}])

    def test_steps_agree_with_the_totals_under_every_policy(self):
        policies = ",".join(policy["name"] for policy in self.json("policies"))
        for row in self.json("replay", "--refs", BELADY, "-f", 3, "-p", policies, "--steps"):
            with self.subTest(row["policy"]):
                steps = row["steps"]
                self.assertEqual(sum(step["fault"] for step in steps), row["faults"])
                self.assertEqual([str(step["frames"][step["frame"]]) for step in steps],
                                 BELADY.split())
                resident = sum(page is not None for page in steps[-1]["frames"])
                self.assertEqual(sum(len(step["victims"]) for step in steps),
                                 row["faults"] - resident)

    def test_a_narrow_terminal_wraps_between_references(self):
        terminal = self.terminal(columns=32, rows=60, env={"NO_COLOR": "1"})
        terminal.type("workset", "replay", "--refs", BELADY, "-f", 3, "-p", "fifo", "--steps")
        self.assertIn("from step 7\n"
                      "page      5   1   2   3   4   5\n"
                      "frame 0  [5]  5   5   5   5   5\n"
                      "frame 1   1   1   1  [3]  3   3\n"
                      "frame 2   2   2   2   2  [4]  4\n"
                      "fault     F           F   F\n"
                      "victim    4           1   2\n", terminal.wait_for("75.0%"))
        self.assertNotIn("\x1b[", terminal.screen(colour=True))

    def test_a_long_trace_is_refused_with_a_limit_that_works(self):
        args = ["replay", self.write("t", "1\n" * 2000), "-f", 1000, "-p", "lru", "--steps"]
        self.assertIn("--limit 1000 ", self.refused(*args))
        self.assertEqual(len(self.json(*args, "--limit", 3)[0]["steps"]), 3)


if __name__ == "__main__":
    harness.main()

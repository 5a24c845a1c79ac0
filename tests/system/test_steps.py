"""`replay --steps`: the grid, for people and as data. The expected grids were worked by hand."""

import random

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
                      "victim                    B   C\n"
                      "stack     A   B   C   A   D   B\n"
                      "              A   B   C   A   D\n"
                      "                  A   B   C   A\n", output.stdout)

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

    def test_what_a_policy_shows_foretells_its_next_victim(self):
        dice = random.Random(1)
        refs = " ".join(dice.choice("ABCDEFG") + dice.choice(["", "", "*", " |"])
                        for _ in range(150))
        by_place = {"fifo": ("queue", 0), "lifo": ("queue", -1), "lru": ("stack", -1),
                    "mru": ("stack", 0), "second-chance-list": ("invalid", 0), "lirs": ("HIR", 0)}
        by_rank = {"lfu": lambda note, used: int(note), "mfu": lambda note, used: -int(note),
                   "nru": lambda note, used: int(note), "nfu": lambda note, used: int(note),
                   "aging": lambda note, used: (used, note),
                   "opt": lambda note, used: -int(note.replace("-", "999"))}
        for row in self.json("replay", "--refs", refs, "-f", 4, "--steps",
                             "-p", ",".join([*by_place, *by_rank])):
            pairs = [pair for pair in zip(row["steps"], row["steps"][1:]) if pair[1]["victims"]]
            self.assertGreater(len(pairs), 20)
            for before, step in pairs:
                [victim] = step["victims"]
                if row["policy"] in by_place:
                    name, place = by_place[row["policy"]]
                    [pages] = [part["pages"] for part in before["state"] if part["name"] == name]
                    self.assertEqual(pages[place], victim["page"], row["policy"])
                else:
                    ranks = list(map(by_rank[row["policy"]], before["state"][0]["frames"],
                                     before.get("used", [False] * 4)))
                    tied = ranks.count(min(ranks))
                    self.assertEqual(ranks[victim["frame"]], min(ranks), row["policy"])
                    self.assertEqual(f"of the {tied} pages that tie" in victim["reason"], tied > 1)

    def test_every_policy_explains_every_victim(self):
        policies = [policy["name"] + ":window=3" * policy["variable_space"]
                    for policy in self.json("policies")]
        for row in self.json("replay", "--refs", BELADY + " 6 6 6 6 7 |", "-f", 3, "--explain",
                             "-p", ",".join(policies)):
            steps = [step for step in row["steps"] if step["victims"]]
            self.assertTrue(steps, row["policy"])
            for step in steps:
                self.assertRegex(step["victims"][-1]["reason"], r"^\w+ \w+")
                self.assertIn(step["victims"][-1]["reason"], step["explanation"])

    def test_several_victims_are_listed_by_frame(self):
        [row] = self.json("replay", "--refs", "A B B A C C C D", "-p", "pff:window=2", "--steps")
        self.assertEqual([victim["page"] for victim in row["steps"][-1]["victims"]], ["A", "B"])

    def test_sentences(self):
        for refs, policy, sentence in [
            ("A B C B A", "opt", "step 3  Page C faults, and takes frame 0. The victim is A, "
             "because its next use, at step 5, is the farthest away.\n"),
            ("A* B* C", "nth-chance", "The search clears the use bits of A and B. It writes dirty "
             "pages A and B to the disk, and passes on. The victim is A, because it is the first "
             "clean page that the hand has found unused on 1 sweep.\n"),
            ("A A B C B", "arc", "Page B moves from B1 to T2, A from T2 to B2.\n"),
            ("A* B B", "ws:window=2", "step 3  Page B is in frame 1: a hit. Page A leaves, because "
             "the window holds only the last 2 references. Page A is dirty, so it is written"),
        ]:
            output = self.workset("replay", "--refs", refs, "-f", 2, "-p", policy, "--explain")
            self.assertIn(sentence, output.stdout)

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

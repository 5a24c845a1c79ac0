"""References from given PMTs and an MBT. The expected tables are worked out from the rules."""

import random

import harness

THREE_JOBS = ("--pmt", "3 5 1; 2 6; 4 - -", "--os", 0)


def owners(tables):
    return [(row["job"], row["page"]) if "job" in row else row["state"] for row in tables["mbt"]]


class JobsTest(harness.DaemonCase):
    def victim(self, *args):
        return self.json("jobs", *THREE_JOBS, "--refs", "3:1", *args)["steps"][0]["frame"]

    def test_the_least_used_page_is_written_out_and_replaced(self):
        args = "jobs", *THREE_JOBS, "--uses", "- 9 4 7 6 2 5", "--changed", 5, "--refs", "3:1"
        result = self.json(*args)
        self.assertEqual(result["before"]["pmts"], [[3, 5, 1], [2, 6], [4, None, None]])
        self.assertEqual(owners(result["before"]),
                         ["os", (1, 2), (2, 0), (1, 0), (3, 0), (1, 1), (2, 1)])
        [step] = result["steps"]
        self.assertEqual((step["outcome"], step["writes"]), ("page-fault", 1))
        self.assertEqual(result["after"]["pmts"], [[3, None, 1], [2, 6], [4, 5, None]])
        self.assertEqual([(row["uses"], row["dirty"]) for row in result["after"]["mbt"][1:]],
                         [(uses, False) for uses in (9, 4, 7, 6, 1, 5)])
        self.assertRegex(self.workset(*args).stdout,
                         r"(?s)MBT before.*frame 5 from page 1 of job 1.*written out.*MBT after")

    def test_each_policy_starts_from_what_is_given(self):
        self.assertEqual(self.victim("--frames", 9), 7)
        self.assertEqual(self.victim("--policy", "fifo", "--order", "6 5 4 3 2 1"), 6)
        self.assertEqual(self.victim("--policy", "clock", "--used", 1, 2, 4), 3)
        self.assertEqual(self.victim("--uses", "1:2 2:2 3:2 4:2 5:2"), 6)
        self.assertEqual(self.victim("--scope", "job", "--frames", 9), 4)

    def test_addresses_and_addressing_faults(self):
        steps = self.json("jobs", *THREE_JOBS, "--page-size", 100,
                          "--refs", "1:150w 2:200 2:199")["steps"]
        self.assertEqual([step["physical"] for step in steps], [550, None, 699])
        self.assertEqual(steps[1]["outcome"], "addressing-fault")

    def test_lru_against_a_list(self):
        draw = random.Random(2)
        for _ in range(10):
            order = draw.sample(range(6), 6)
            holds = dict(zip(order, draw.sample([(j, p) for j in (1, 2) for p in range(5)], 6)))
            frame_of = {page: frame for frame, page in holds.items()}
            pmts = ";".join(" ".join(str(frame_of.get((j, p), "-")) for p in range(5))
                            for j in (1, 2))
            refs = [(draw.choice((1, 2)), draw.randrange(5)) for _ in range(20)]
            result = self.json("jobs", "--pmt", pmts, "--order", *order,
                               "--refs", *(f"{job}:{page}" for job, page in refs))
            for page, step in zip(refs, result["steps"]):
                frame = next((at for at in order if holds[at] == page), order[0])
                self.assertEqual((step["frame"], step["outcome"] == "present"),
                                 (frame, holds[frame] == page))
                holds[frame] = page
                order = [at for at in order if at != frame] + [frame]
            self.assertEqual(owners(result["after"]), [holds[frame] for frame in range(6)])

    def test_every_policy_of_a_timed_run_takes_a_given_state(self):
        for policy in self.json("policies"):
            result = self.workset("jobs", *THREE_JOBS, "--uses", "1:3 4:2", "--dirty", 2,
                                  "--refs", "3:1 3:2w 1:0 2:1", "-p", policy["name"], status=None)
            self.assertTrue(result.returncode == 0 or "only works in a" in result.stderr, result)

    def test_states_that_cannot_be_are_refused(self):
        for words, cause in (("", "--pmt"),
                             ("--pmt 1 2;2", "job 2: frame 2 already holds a page of job 1"),
                             ("--pmt 0 --os 0", "already holds"),
                             ("--pmt 5 --frames 5", "0 to 4"),
                             ("--pmt 1 --dirty 0", "holds no job's page"),
                             ("--pmt 0 1 --order 0", "frame 1 holds a page, but is not listed"),
                             ("--pmt 0 --uses 0", "from 1"),
                             ("--pmt - --os 0", "every frame"),
                             ("--pmt 0 --refs 2:0", "job from 1 to 1"),
                             ("--pmt 0 --refs 0", "JOB:PAGE"),
                             ("--pmt 0 --policy opt", "replay")):
            with self.subTest(words):
                self.assertIn(cause, self.refused("jobs", *words.split()))


if __name__ == "__main__":
    harness.main()

"""Episodes of thrashing, access time and response time, on screen, in JSON and in SQL."""

import harness
from daemon_support import SYSTEM, query, write_old_database
from samples import SAVED

PARTS = ["eat_memory_ns", "eat_walk_ns", "eat_trap_ns", "eat_fault_ns"]
RESPONSES = ["responses", "response_median_s", "response_p99_s", "response_worst_s"]


def pick(row, keys):
    return {key: row[key] for key in keys}


class Summaries(harness.DaemonCase):
    def test_an_episode_and_what_ended_it(self):
        mix = self.write("saved.ini", SAVED)
        run = self.json("run", mix)
        episode, = run["episodes"]
        self.assertAlmostEqual(episode["start_s"], 0.3, delta=0.01)
        self.assertAlmostEqual(episode["end_s"], 3, delta=0.15)
        self.assertEqual((episode["ended_by"], episode["detail"]), ("exit", "process 2 ended"))
        self.assertRegex(run["verdict"], r"^It thrashed from \d+ ms to 3.* s, then recovered when "
                                         r"process 2 ended\. ")
        self.assertTrue(run["thrashing"])
        self.assertEqual(self.json("show"), run)
        self.assertEqual(self.json("sql", "SELECT * FROM episodes"),
                         [{"run": 1, "episode": 1, **episode}])
        self.assertEqual(query(self.db, "SELECT episode_count, thrashed_s FROM runs"),
                         [pick(run, ["episode_count", "thrashed_s"])])
        longer = self.json("run", mix, "--set", "duration=40s", "--set", "sample=3s")
        self.assertEqual((longer["episodes"], longer["thrashing"]), ([episode], False))

    def test_the_textbooks_access_time_with_a_tlb(self):
        # Silberschatz: 100 ns of memory and 80% hits make 120 ns. Four entries hold 4 of 5 pages.
        mix = self.write("tlb.ini", "[system]\naccess-time = 100ns\nwalk-time = 100ns\ntlb = 4\n"
                         "page-table = linear\ndisk-time = 0\n"
                         "[process p]\npages = 5\npattern = uniform\nreferences = 200000\n")
        run = self.json("run", mix)
        for row in (run, run["kinds"][0], run["processes"][0],
                    *query(self.db, "SELECT * FROM runs"),
                    *query(self.db, "SELECT * FROM processes")):
            for key, value in zip(["eat_ns", *PARTS], [120, 100, 20, 0, 0]):
                self.assertAlmostEqual(row[key], value, delta=0.4)
            self.assertAlmostEqual(row["slowdown"], 1.2, delta=0.004)
        self.assertRegex(self.workset("show").stdout,
                         r"made of +100 ns memory, (20|19\.9)\S* ns walks\n")

    def test_traps_slow_a_run_down(self):
        run = self.json("run", "-", input=SYSTEM.replace("1ms", "0") + "trap-time = 49us\n"
                        "[process p]\npages = 100\npattern = loop\nreferences = 500\n")
        self.assertEqual((run["slowdown"], run["eat_trap_ns"]), (50, 49000))
        self.assertIn("traps made references 50 times as slow", run["verdict"])

    def test_response_times(self):
        run = self.json("run", "-", input=SYSTEM + "duration = 2s\n[process hog]\npages = 1\n"
                        "[process editor]\ncount = 2\npages = 2\nburst = 1ms\nsleep = 20ms\n")
        hog, editor = run["kinds"]
        self.assertEqual(list(pick(hog, RESPONSES).values()), [0, None, None, None])
        self.assertEqual(editor["responses"], sum(one["responses"] for one in run["processes"]))
        self.assertEqual(editor["response_worst_s"],
                         max(one["response_worst_s"] for one in run["processes"][1:]))
        self.assertEqual(query(self.db, "SELECT * FROM response_times"),
                         [{"run": 1, "name": "editor", **pick(editor, RESPONSES)}])
        self.assertEqual(query(self.db, f"SELECT {', '.join(RESPONSES)} FROM processes"),
                         [pick(one, RESPONSES) for one in run["processes"]])
        self.assertEqual(self.json("show"), run)
        self.assertRegex(self.workset("show").stdout,
                         r"median +p99 +worst\neditor +\d+ .* ms\n\n")

    def test_a_run_of_the_first_release_has_nulls(self):
        old = self.db.with_name("old.db")
        write_old_database(old, 2)
        show = ["show", 1, "--standalone", "--db", old]
        run = self.json(*show)
        for key in ("episodes", "episode_count", "thrashed_s", "walk_ns", "eat_trap_ns"):
            self.assertIsNone(run[key], key)
        for row in (*run["kinds"], *run["processes"]):
            self.assertEqual(set(pick(row, [*RESPONSES, "trap_ns"]).values()), {None})
        self.assertEqual(run["eat_ns"], (run["user_ns"] + run["fault_wait_ns"]) / run["references"])
        self.assertIn(run["verdict"].split(".")[0], self.workset(*show).stdout)


if __name__ == "__main__":
    harness.main()

"""The views, their documentation, old databases, and SQL that may only read."""

import re

import harness
from daemon_support import CROWD, SCAN, query, refusal, request, write_old_database

PAGE = (harness.SOURCE / "docs/database.md").read_text()


class Database(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.client = self.rpc()

    def sql(self, text):
        result = self.client.call("sql", query=text)
        return [dict(zip(result["columns"], row)) for row in result["rows"]]

    def test_views_have_the_documented_columns_and_every_counter(self):
        counters = self.client.call("counters")
        views = [row["name"] for row in self.sql("SELECT * FROM sqlite_master WHERE type = 'view'")]
        self.assertCountEqual(views, re.findall(r"^\| `(\w+)` \|", PAGE, re.M))
        for view in views:
            cell = re.search(rf"^\| `{view}` \|.*?\|(.*)\|$", PAGE, re.M)[1]
            expected = set(re.findall(r"`([a-z_0-9]+)`", cell))
            for owner in re.findall(r"the (\w+) counters", cell):
                expected |= {counter["name"] for counter in counters[owner]} | {"refs"}
            self.assertEqual(set(self.client.call("sql", query=f"SELECT * FROM {view}")["columns"]),
                             expected, view)

    def assert_agree(self, row, figures):
        shared = row.keys() & figures.keys()
        self.assertGreater(len(shared), 30)
        for name in shared:
            if isinstance(figures[name], float):
                self.assertAlmostEqual(row[name], figures[name], delta=figures[name] * 1e-12)
            else:
                self.assertEqual(row[name], figures[name], name)

    def test_views_agree_with_the_summary(self):
        summary = self.client.call("run", text=CROWD)
        self.assert_agree(self.sql("SELECT * FROM runs")[0], summary)
        self.assert_agree(self.sql("SELECT * FROM samples")[-1], summary)
        for row, process in zip(self.sql("SELECT * FROM processes"), summary["processes"]):
            self.assert_agree(row, process)
        self.assertEqual({row["key"]: row["value"] for row in self.sql("SELECT * FROM settings")},
                         summary["config"])
        total = self.sql("SELECT sum(faults_per_s * interval_s) AS faults, avg(cpu_utilization) "
                         "AS cpu FROM intervals")[0]
        self.assertAlmostEqual(total["faults"], summary["faults"])
        self.assertAlmostEqual(total["cpu"], summary["cpu_utilization"])
        self.assertEqual(query(self.db, "PRAGMA journal_mode"), [{"journal_mode": "wal"}])

    def test_the_documented_examples(self):
        self.workset("sweep", self.write("crowd.ini", CROWD), "--vary", "frames=48,64")
        examples = re.findall(r"```sql\n(.*?)```", PAGE, re.S)
        self.assertGreaterEqual(len(examples), 5)
        for example in examples:
            self.assertNotEqual(self.sql(example), [], example)

    def test_sql_only_reads(self):
        self.client.call("run", text=SCAN)
        other = self.folder / "other.db"
        for text in ("DELETE FROM stored_runs", "UPDATE stored_runs SET state = 'x'",
                     "WITH t AS (SELECT 1) UPDATE stored_runs SET state = 'x'", "DROP VIEW runs",
                     "DELETE FROM runs", "CREATE TEMP TABLE t (x)", f"ATTACH '{other}' AS other",
                     f"VACUUM INTO '{other}'", "VACUUM", "ANALYZE", "REINDEX", "BEGIN EXCLUSIVE",
                     "PRAGMA user_version = 9", "PRAGMA query_only = 0", "PRAGMA wal_checkpoint",
                     "PRAGMA hard_heap_limit = 1", "SELECT load_extension('missing')",
                     "SELECT 1; DELETE FROM stored_runs"):
            with self.subTest(text):
                self.assertIn("read-only", refusal(self, self.client, "sql", query=text))
        self.assertFalse(other.exists())
        self.assertEqual(self.sql("SELECT state FROM runs; -- a note"), [{"state": "done"}])
        self.assertEqual(self.sql("PRAGMA integrity_check"), [{"integrity_check": "ok"}])

    def test_mistakes_are_explained(self):
        for text, words in (("SELECT * FROM smaples", "'samples'"), (" -- nothing", "empty"),
                            ("SELECT r.fualts FROM runs r", "'faults'"),
                            ("SELECT references FROM runs", "refs")):
            self.assertIn(words, refusal(self, self.client, "sql", query=text))

    def test_values(self):
        rows = self.client.call("sql", query="SELECT NULL, -1, 0.5, 1e999, x'00ff', x'', "
                                             "CAST(x'61ff' AS TEXT)")["rows"]
        self.assertEqual(rows, [[None, -1, 0.5, None, "00ff", "", "a\\xff"]])

    def test_a_seed_of_64_bits_is_itself(self):
        seeds = [2**63 - 1, str(2**63), str(2**64 - 1)]
        for seed in seeds:
            self.assertEqual(self.client.call("run", text=SCAN, set=[f"seed={seed}"])["seed"], seed)
        self.assertEqual([row["seed"] for row in self.sql("SELECT seed FROM runs")], seeds)

    def test_one_function_cannot_outlast_the_limit(self):
        text = "printf('%.*c', {}, 'a')".format  # instr takes minutes over these two
        slow = f"SELECT instr({text(4000000)}, {text(2000000)} || 'b')"
        self.assertIn("time limit of 1 s", refusal(self, self.client, "sql", 1, query=slow,
                                                   seconds=1))
        self.client.send(request("sql", "slow", query=slow, seconds=3600))
        self.client.send(request("cancel", request="slow"))
        answers = {answer["id"]: answer for answer in (self.client.receive() for _ in range(2))}
        self.assertEqual(answers["slow"]["error"]["message"], "cancelled")

    def test_names_stay_text(self):
        name = "x'); DROP TABLE stored_runs; --"
        self.client.call("run", text=SCAN.replace("scan]", "o'\"%s]"), name=name)
        self.assertEqual(self.sql("SELECT mix, name FROM runs JOIN processes USING (run)"),
                         [{"mix": name, "name": "o'\"%s"}])

    def open_old(self, format):
        schema = query(self.db, "SELECT sql FROM sqlite_master ORDER BY name")
        self.stop_daemon()
        self.db.unlink()
        write_old_database(self.db, format)
        self.start_daemon()
        self.client = self.rpc()
        self.assertEqual(query(self.db, "SELECT sql FROM sqlite_master ORDER BY name"), schema)
        self.assertEqual([run["state"] for run in self.client.call("runs")],
                         ["done", "interrupted", "done", "done"])
        old = self.client.call("show", run=1)
        self.assertEqual((old["references"], old["processes"][0]["faults"], old["time_s"]),
                         (10000, 50, 0.06))
        self.assertEqual(len(self.client.call("samples", run=1)["samples"]), 6)
        self.assertEqual([(point["settings"], point["mean"]["faults"])
                          for point in self.client.call("study")["points"]],
                         [({"frames": 40}, 100), ({"frames": 60}, 50)])
        again = self.client.call("run", text=old["mix_text"])
        self.assertEqual((again["run"], again["faults"]), (5, 50))

    def test_a_database_of_format_1_is_upgraded(self):
        self.open_old(1)
        self.assertEqual(self.client.call("curve", text="1 2 1")["curve"], 1)

    def test_a_database_of_format_2(self):
        self.open_old(2)
        sizes = self.client.call("stored_curve")["sizes"]  # of 1 2 1 3 2
        self.assertEqual((sizes["frames"], sizes["lru"], sizes["opt"]),
                         ([1, 2, 3], [5, 4, 3], [5, 3, 3]))


if __name__ == "__main__":
    harness.main()

"""Shards, merge, and the Slurm script as the shell reads it. check_slurm.py has the real Slurm."""

import os

import harness
from daemon_support import (CROWD, ENDLESS, change, multiply_run, query, request, row_counts,
                            write_old_database)
from study_support import CHANCE, LOOP, awkward_sweep, unnumbered

SWEEP = ["sweep", "chance.ini", "--vary", "frames=20..60:10", "--vary", "scope=global,process"]


class Merge(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.write("chance.ini", CHANCE)

    def apart(self, name, *words):
        return self.json("--standalone", "--db", name, *words)

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()
                if path.is_file() and not path.name.startswith(("runs.db", "socket"))}

    def altered(self, name, sql):
        change(self.folder / name, sql)
        return name

    def test_shards_add_up_to_the_sweep(self):
        names = ["1.db", "2 ?#%41.db", "3.db", "4.db"]
        shards = [self.apart(name, *SWEEP, "--shard", f"{number}/4")
                  for number, name in enumerate(names, 1)]
        self.assertEqual(sorted(map(len, shards)), [2, 2, 3, 3])
        for rows in shards:
            self.assertEqual({row["settings"]["scope"] for row in rows}, {"global", "process"})
        self.workset("run", "chance.ini")  # so that numbers differ between the databases
        self.assertIn("study 1 is missing shards 1, 4 of 4",
                      self.workset("merge", *names[1:3]).stderr)
        before = self.files()
        merged = self.json("merge", *names, names[0], self.db)
        self.assertEqual((merged["runs"], merged["skipped"]),
                         (len(shards[0] + shards[3]), [str(self.db)]))
        self.assertEqual([(study["state"], study["missing_shards"]) for study in merged["studies"]],
                         [("done", [])])
        self.assertEqual(self.json("merge", *names)["runs"], 0)
        self.assertEqual(self.files(), before)
        self.assertEqual(unnumbered(self.json("study")), unnumbered(self.apart("all.db", *SWEEP)))
        for view in ("samples", "process_samples", "events"):
            sql = f"SELECT row, v.*, 0 AS run FROM study_rows JOIN {view} v USING (run)"
            self.assertCountEqual(unnumbered(query(self.db, sql)),
                                  unnumbered(query(self.folder / "all.db", sql)))
        self.assertIn("none is repeated", self.workset(*SWEEP).stderr)

    def test_a_row_that_is_done_here_stays(self):
        own = self.json(*SWEEP, "--shard", "1/2")
        self.apart("all.db", *SWEEP)
        self.assertEqual(self.json("merge", "all.db")["runs"], 5)
        self.assertEqual(self.json(*SWEEP, "--shard", "1/2"), own)
        self.assertEqual(len(self.json("runs")), 10)

    def test_runs_comparisons_and_curves(self):
        run = self.apart("other.db", "run", self.write("loop.ini", LOOP))
        rows = self.apart("other.db", "compare", "chance.ini")
        self.apart("other.db", "curve", self.write("pages", "1 2 1 3"))
        for added in ((8, 1), (0, 0)):
            merged = self.json("merge", "other.db")
            self.assertEqual((merged["runs"], merged["curves"]), added)
        self.assertEqual(self.json("show", 1), run)
        self.assertEqual(unnumbered(self.json("study")), unnumbered(rows))
        self.assertEqual(query(self.db, "SELECT frames, lru FROM curve_sizes WHERE frames < 3"),
                         [{"frames": 1, "lru": 4}, {"frames": 2, "lru": 3}])

    def test_a_database_in_use(self):
        other = ["--socket", self.folder / "other", "--db", self.folder / "other.db"]
        self.addCleanup(self.end_daemon_on, other[1])
        self.workset(*other, "run", self.write("endless.ini", ENDLESS), "--paused")
        self.workset("merge", "other.db")
        self.assertEqual([run["state"] for run in self.json("runs")], ["interrupted"])
        self.workset(*other, "stop")
        self.workset("merge", "other.db")
        self.assertEqual([run["state"] for run in self.json("runs")], ["stopped"])

    def test_an_older_database(self):
        write_old_database(self.folder / "1.db", 1)
        write_old_database(self.folder / "2.db", 2)
        before = self.files()
        for name, added in (("1.db", (4, 0)), ("2.db", (0, 1))):
            merged = self.json("merge", name)
            self.assertEqual((merged["runs"], merged["curves"]), added)
        self.assertEqual((self.json("show", 1)["faults"], self.files()), (50, before))

    def test_all_or_nothing(self):
        self.apart("good.db", *SWEEP)
        good = (self.folder / "good.db").read_bytes()
        for name in ("newer.db", "lacking.db"):
            self.write(name, good)
        os.mkfifo(self.folder / "pipe")
        cases = (
            (self.altered("newer.db", "PRAGMA user_version = 999"), "newer version", 2),
            (self.altered("foreign.db", "CREATE TABLE t (x)"), "not a Workset database", 2),
            (self.write("cut.db", good[:len(good) // 2]), "damaged or cut short", 2),
            (self.write("empty.db", ""), "not a Workset database", 2),
            ("chance.ini", "not a Workset database", 2),
            ("pipe", "not a Workset database", 2),
            ("runs.db-shm", "not a Workset database", 2),
            ("missing.db", "No such file", 2),
            (".", "a folder", 2),
            (self.altered("lacking.db", "DELETE FROM stored_studies; DROP TABLE stored_curves"),
             "no such table", 1))
        before = self.files()
        for name, message, status in cases:
            with self.subTest(name):
                self.assertRegex(self.refused("merge", "good.db", name, status=status),
                                 f"{name}: .*{message}.*nothing was merged")
        self.assertEqual((self.json("runs"), self.json("studies"), self.files()), ([], [], before))

    def fill_with_everything(self, name):
        other = ["--socket", self.folder / "other", "--db", self.folder / name]
        self.addCleanup(self.end_daemon_on, other[1])
        self.workset(*other, "run", self.write("crowd.ini", CROWD), "--paused")
        for words in (["spawn"], ["resume"], ["wait"], SWEEP, ["curve", self.write("t", "1 2 1 3")],
                      ["predict", "t", "--limit", "1M"], ["shutdown"]):
            self.workset(*other, *words)
        return row_counts(self.folder / name)

    def test_every_table_is_merged_and_removed(self):
        counts = self.fill_with_everything("other.db")
        self.assertIn(", 1 curve and 1 prediction.", self.workset("merge", "other.db").stdout)
        self.assertEqual(self.json("merge", "other.db")["predictions"], 0)
        self.assertEqual(row_counts(self.db), counts)
        self.rpc().call("rm_curve", curve=1)
        self.rpc().call("rm_prediction", prediction=1)
        self.workset("rm", "--study", 1)
        self.workset("rm", 1)
        self.assertEqual(set(row_counts(self.db).values()), {0})

    def test_no_view_shows_the_parts_of_a_missing_owner(self):
        self.fill_with_everything("other.db")
        self.altered("other.db", "DELETE FROM stored_runs; DELETE FROM stored_studies;"
                                 "DELETE FROM stored_curves; DELETE FROM stored_predictions")
        self.assertGreater(row_counts(self.folder / "other.db")["stored_samples"], 0)
        shown = row_counts(self.folder / "other.db", "view")
        self.assertEqual([view for view in shown if shown[view]], [])

    def start_long_merge(self):
        self.apart("big.db", "run", self.write("big", ENDLESS), "--set", "duration=3s")
        multiply_run(self.folder / "big.db", 299)
        merger = self.rpc()
        merger.send(request("merge", paths=[str(self.folder / "big.db")]))
        return merger

    def test_runs_go_on_during_a_merge_and_see_none_of_it(self):
        def run_and_look():
            own.append(client.call("run", text=LOOP, name="own")["run"])
            return query(self.db, "SELECT count(*) AS n FROM samples WHERE run NOT IN "
                                  "(SELECT run FROM runs WHERE mix = 'own')")[0]["n"]
        merger, client, own = self.start_long_merge(), self.rpc(), []
        self.assertEqual(harness.wait_for(run_and_look), 300 * 300)
        merged = [row["run"] for row in client.call("runs") if row["run"] not in own]
        self.assertTrue(any(merged[0] < run < merged[-1] for run in own))
        self.assertEqual(merger.receive()["params"]["phase"], "checking")

    def test_a_cancelled_merge_leaves_nothing(self):
        merger = self.start_long_merge()
        harness.wait_for(lambda: query(self.db, "SELECT 1 FROM stored_samples LIMIT 1"))
        merger.send(request("cancel", 2, request=1))
        while (answer := merger.receive()).get("id") != 1:
            pass
        self.assertIn("nothing was merged", answer["error"]["message"])
        self.assertEqual(set(row_counts(self.db).values()), {0})

    def test_rm_shrinks_a_database_of_the_first_release(self):
        self.stop_daemon()
        self.db.unlink()
        write_old_database(self.db, 2)
        self.workset("run", self.write("big", ENDLESS), "--set", "duration=50s")
        self.workset("shutdown")
        size = self.db.stat().st_size
        self.workset("rm", 5)
        self.assertLess(self.db.stat().st_size, size / 2)
        self.assertEqual(self.json("show", 1)["faults"], 50)

    def test_the_script_keeps_text_as_text(self):
        sweep = ["sweep", *awkward_sweep(self)]
        out = self.folder / "it's\n$(touch owned)"
        script = self.workset(*sweep, "--slurm", "--dry-run", "--shards", 3, "--output", out,
                              "--sbatch=--comment=$(touch owned)").stdout
        self.assertIn("#SBATCH --array=1-3\n", script)
        self.assertIn('#SBATCH --comment="$(touch owned)"\n', script)
        self.assertEqual((out.exists(), self.json("runs")), (False, []))
        local = self.apart("all.db", *sweep)
        self.write(sweep[1], "edited while the job is queued")
        for task in "123":
            self.workset(self.write("job", script), program="sh", env={"SLURM_ARRAY_TASK_ID": task})
        self.workset("merge", *out.glob("*.db"))
        self.assertEqual(unnumbered(self.json("study")), unnumbered(local))
        self.assertEqual(list(self.folder.rglob("owned")), [])

    def test_what_cannot_be_submitted(self):
        for option in ("--time=1\ntouch owned", "touch owned", "--array=1-9"):
            self.assertIn("--sbatch", self.refused(*SWEEP, "--slurm", "--sbatch", option))
        self.assertIn("too small", self.refused(*SWEEP, "--slurm", "--vary", "worker.priority=0"))
        self.assertIn("sbatch is not installed",
                      self.refused(*SWEEP, "--slurm", status=1, env={"PATH": str(self.folder)}))
        refusing = self.write("sbatch", "#!/bin/sh\necho no such partition >&2\nexit 1\n")
        refusing.chmod(0o700)
        self.assertRegex(self.refused(*SWEEP, "--slurm", status=1, env={"PATH": str(self.folder)}),
                         "no such partition\n.*did not take the job")


if __name__ == "__main__":
    harness.main()

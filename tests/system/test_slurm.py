"""The script of a Slurm array, with no Slurm. check_slurm.py puts the same to a real one."""

import shlex

import harness

SWEEP = ["--standalone", "sweep", "thrash", "--vary", "frames=1001..2100", "--slurm"]

# The text of an --sbatch, and the comment that the job must then have.
COMMENTS = [
    ("--comment=two words", "two words"),
    ("--comment two  words ", "two  words"),
    ('--comment="two words"', "two words"),
    ("--comment='a -b' --time=5", "a -b"),
    ("--time=5 --comment=run #3 - the last -p other", "run #3 - the last"),
    ("--comment=it's", "it's"),
    ('--comment=say "hi" to C:\\', 'say "hi" to C:\\'),
    ("--requeue --comment=$(touch owned) é", "$(touch owned) é"),
]


class ScriptTest(harness.Case):
    def directives(self, *words):
        script = self.workset(*SWEEP, "--dry-run", *words).stdout
        return [shlex.split(line[8:], comments=True) for line in script.splitlines()
                if line.startswith("#SBATCH ")]

    def test_a_value_stays_one_word(self):
        for option, comment in COMMENTS:
            with self.subTest(option):
                lines = self.directives(f"--sbatch={option}")
                self.assertIn(f"--comment={comment}", ["=".join(line) for line in lines])
        self.assertEqual(self.directives("--sbatch=-H -J my sweep -pshort --nice=-5")[-4:],
                         [["-H"], ["-J", "my sweep"], ["-pshort"], ["--nice=-5"]])

    def test_the_throttle(self):
        for shards, array in ("32%4", "1-32%4"), ("%2", "1-8%2"), ("32", "1-32"):
            self.assertIn([f"--array={array}"], self.directives("--shards", shards))
        for shards in "32%", "32%0", "0%4", "%", "4%4%4":
            self.assertIn("--shards", self.refused(*SWEEP, "--dry-run", "--shards", shards))
        for option in "--array=1-8%2", "--time=5 --arr 1-8", "-H -a1":
            self.assertIn("--shards 32%4", self.refused(*SWEEP, "--dry-run", f"--sbatch={option}"))

    def test_a_log_is_added_to(self):
        self.assertIn(["--open-mode=append"], self.directives())

    def test_a_folder_that_slurm_would_take_for_a_pattern_is_refused(self):
        for folder in "100%a", "a\\b":
            self.assertIn("--output", self.refused(*SWEEP, "--output", folder,
                                                   env={"PATH": str(self.folder)}))

    def test_a_dry_run_warns_of_the_usual_limit(self):
        self.assertEqual(self.workset(*SWEEP, "--dry-run", "--shards", 1000).stderr, "")
        self.assertIn("MaxArraySize", self.workset(*SWEEP, "--dry-run", "--shards", 1001).stderr)

    def test_the_cluster_is_asked_for_its_limit(self):
        self.write("sbatch", "#!/bin/sh\necho 42\n").chmod(0o755)
        env = {"PATH": str(self.folder)}
        for settings, most in [
                ("MaxArraySize            = 101", 100),
                ("MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=50,x=1", 50)]:
            self.write("scontrol", f"#!/bin/sh\necho 'MaxJobCount = 9\n{settings}'\n").chmod(0o755)
            self.assertEqual(self.json(*SWEEP, "--shards", most, env=env)["job"], 42)
            self.assertIn(f"at most {most} tasks",
                          self.refused(*SWEEP, "--shards", most + 1, env=env))
        (self.folder / "scontrol").unlink()
        self.assertEqual(self.json(*SWEEP, "--shards", 1100, env=env)["job"], 42)


if __name__ == "__main__":
    harness.main()

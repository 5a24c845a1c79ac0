"""The client's dealings with the daemon and with a terminal."""

import shutil
import signal
import sqlite3

import harness
from samples import ENDLESS, LOOP, renamed


class LaunchTest(harness.Case):
    def test_it_starts_a_daemon_once_and_says_so(self):
        first = self.workset("--json", "runs")
        self.assertEqual((first.stdout, first.stderr.count("\n")), ("[]\n", 1))
        self.assertIn(f"started worksetd on {self.socket}", first.stderr)
        self.assertEqual(self.workset("runs", "--json").stderr, "")

    def test_twenty_clients_at_once_get_one_daemon(self):
        mix = self.write("loop.ini", LOOP)
        clients = [self.spawn("--json", "run", mix) for _ in range(20)]
        results = [client.communicate(timeout=harness.PATIENCE) for client in clients]
        self.assertEqual([client.returncode for client in clients], [0] * 20, results)
        self.assertEqual(sum("started" in stderr for _, stderr in results), 1)
        self.assertEqual(sorted(harness.strict_json(stdout)["run"] for stdout, _ in results),
                         list(range(1, 21)))

    def test_options_before_or_after_the_command_beat_the_environment(self):
        other = self.folder / "other"
        self.addCleanup(self.end_daemon_on, other)
        self.workset("--socket", other, "run", "-", "--db=other.db", input=LOOP)
        self.assertEqual(len(self.json("runs", "--socket", other, "--db", "other.db")), 1)
        self.assertFalse(self.socket.exists() or self.db.exists())

    def test_shutdown_stores_live_runs_and_starts_nothing(self):
        self.workset("run", "-", "--paused", input=ENDLESS)
        self.assertEqual(self.json("shutdown"), {"was_running": True})
        self.assertIn("no daemon", self.workset("shutdown").stderr)
        self.assertFalse(self.socket.exists())
        self.assertEqual(self.json("vmstat")[0]["free"], 16)
        self.assertEqual(self.json("show")["state"], "stopped")

    def test_the_daemon_beside_the_client_is_preferred(self):
        shutil.copy(harness.WORKSET, self.folder)
        self.write("worksetd", "#!/bin/sh\necho beside >&2\nexit 1\n").chmod(0o700)
        self.assertIn("beside", self.refused("runs", program=self.folder / "workset", status=1))

    def test_standalone_stores_nothing_unless_asked(self):
        self.assertEqual(self.json("--standalone", "run", "-", input=LOOP)["faults"], 200)
        self.assertEqual(list(self.folder.iterdir()), [])
        self.workset("run", "-", "--standalone", "--db", "kept.db", input=LOOP)
        self.assertEqual(self.json("show", "--standalone", "--db", "kept.db")["faults"], 200)
        self.assertFalse(self.socket.exists())

    def test_standalone_refuses_what_could_not_end(self):
        self.assertIn("duration", self.refused("--standalone", "run", "-", input=ENDLESS))
        for words in ("run thrash --detach", "run thrash --paused", "step", "shutdown"):
            self.assertIn("--standalone", self.refused("--standalone", *words.split()))

    def test_a_file_that_is_not_ours_is_refused_untouched(self):
        with sqlite3.connect(self.db) as database:
            database.execute("CREATE TABLE theirs (a)")
        database.close()
        before = self.db.read_bytes()
        result = self.workset("runs", status=None)
        self.assertIn(result.returncode, (1, 2))
        self.assertIn(str(self.db), result.stderr)
        self.assertEqual(self.db.read_bytes(), before)


class LossTest(harness.DaemonCase):
    def running_client(self):
        client = self.spawn("run", self.write("e.ini", ENDLESS), "--pace", 1)
        harness.wait_for(lambda: self.json("runs"))
        return client

    def test_a_client_whose_daemon_dies_says_so(self):
        client = self.running_client()
        self.kill_daemon()
        self.assertIn("the daemon has gone", client.communicate(timeout=harness.PATIENCE)[1])
        self.assertEqual(client.returncode, 1)
        self.assertEqual(self.json("wait", status=1)["state"], "interrupted")

    def test_a_run_ends_with_a_client_that_is_killed(self):
        self.running_client().send_signal(signal.SIGKILL)
        self.assertEqual(self.json("wait")["state"], "stopped")


class SlipTest(harness.DaemonCase):
    def test_step_takes_a_number_for_a_run_and_says_how_to_count(self):
        self.workset("run", "thrash", "--paused")
        self.assertIn("'workset step -n 5'", self.refused("step", 5))
        self.assertNotIn("step -n", self.refused("step", 5, "--fault"))
        self.assertEqual(self.json("step", "-n", 5)["references"], 5)


class TerminalTest(harness.DaemonCase):
    def test_a_bar_shows_progress_and_ctrl_c_replaces_it_with_the_summary(self):
        terminal = self.terminal()
        terminal.type("workset run thrash --pace 0.1 --standalone; echo status $?")
        self.assertRegex(terminal.wait_for("faults"), r"░ +\d+%  run 1 ")
        terminal.keys("C-c")
        screen = terminal.wait_for("status 0")
        self.assertRegex(screen, r"\nRun 1, thrash: stopped after")
        self.assertNotIn("░", screen)

    def test_ctrl_c_on_wait_leaves_the_run_alone(self):
        self.workset("run", "-", "--paused", input=ENDLESS)
        terminal = self.terminal()
        terminal.type("workset wait")
        terminal.wait_for("(paused)")
        terminal.keys("C-c")
        terminal.type("echo status $?")
        terminal.wait_for("status 130")
        self.assertEqual(self.json("show")["state"], "paused")

    def test_colour_unless_no_color(self):
        self.workset("run", "-", input=LOOP)
        for env, coloured in (({}, True), ({"NO_COLOR": "1"}, False)):
            terminal = self.terminal(env=env)
            terminal.type("workset show; echo status $?")
            terminal.wait_for("status 0")
            self.assertEqual("\033[" in terminal.screen(colour=True), coloured)

    def test_csv_on_a_terminal_is_safe_and_still_csv(self):
        terminal = self.terminal()
        terminal.type("workset sql --csv \"SELECT char(97, 34, 27, 99) AS a\"")
        terminal.wait_for('"a""\\x1bc"')

    def test_tables_fit_80_columns(self):
        self.workset("run", self.write("m" * 90, renamed("p" * 90)), "--paused")
        self.workset("step", "--time", "1s")
        terminal = self.terminal()
        terminal.type("clear; for c in runs ps vmstat 'tables pcb'; do workset $c; done; echo $?.")
        lines = terminal.wait_for("\n0.").split("\n0.")[0].splitlines()
        self.assertEqual(len(lines), 2 + 2 + 3 + 2, lines)
        self.assertRegex(lines[1], r" \.\.\./m+\.\.\. ")
        self.assertRegex(lines[5], r"^ r  b  w .*free .*bi .*flt .*sr .*wa$")


if __name__ == "__main__":
    harness.main()

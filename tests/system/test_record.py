"""`workset record`, with the real Valgrind and with a stand-in that writes a known log."""

import os
import resource
import signal

import harness

# Finds the log's descriptor as Valgrind would, logs three references, and runs the command.
STAND_IN = r"""#!/bin/sh
for word; do
    shift
    case $word in --log-fd=*) log=${word#*=} ;; --) break ;; esac
done
printf '==1== hello\nI  00001000,3\n S 00002ffe,4\n L 00001008,8\n' >/dev/fd/"$log"
LOG=/dev/fd/$log exec "$@"
"""
LACKEY = "record", "--tool=lackey"


class Recording(harness.DaemonCase):
    def replay(self, *args):
        row, = self.json("replay", *args, "--frames", 100000, "--policy", "fifo")
        return row["references"], row["faults"]

    def traces(self):
        return sorted(path.name for path in self.folder.glob("t*"))


class StandIn(Recording):
    def setUp(self):
        super().setUp()
        self.write("valgrind", STAND_IN).chmod(0o755)
        self.env["PATH"] = f"{self.folder}:{os.environ['PATH']}"

    def start(self, script):
        """Starts recording a script that says when it is under way."""
        client = self.spawn(*LACKEY, "-o", "t", "--", "sh", "-c", f"echo up; {script}")
        self.assertEqual(client.stdout.readline(), "up\n")
        return client

    def test_the_trace_holds_the_log(self):
        for options, counts in ([], (3, 2)), (["--split"], (4, 3)), (["--page-size=16K"], (3, 1)):
            result = self.json(*LACKEY, "-o", "t", *options, "--", "true")
            self.assertEqual(result["references"], counts[0])
            self.assertEqual(result["bytes"], (self.folder / "t").stat().st_size)
            self.assertEqual(self.replay("t"), counts)

    def test_the_program_keeps_its_streams_and_status(self):
        result = self.workset(*LACKEY, "-o", "t", "--", "sh", "-c", "cat; echo oops >&2; exit 7",
                              input="hello", status=7)
        self.assertEqual(result.stdout, "hello")
        self.assertRegex(result.stderr, "^oops\n.*recorded 3 references.*\n.*exited with status 7")
        self.assertEqual(self.replay("t"), (3, 2))

    def test_json_has_stdout_to_itself(self):
        result = self.workset("--json", *LACKEY, "-o", "t", "sh", "-c", "echo hi; kill -9 $$",
                              status=137)
        self.assertIn("hi\n", result.stderr)
        summary = harness.strict_json(result.stdout)
        self.assertEqual((summary["exit_status"], summary["signal"]), (137, 9))

    def test_the_trace_may_go_to_stdout(self):
        with open(self.folder / "t", "wb") as out:
            self.workset(*LACKEY, "-o", "-", "echo", "hi", stdout=out)
        self.assertEqual(self.replay("t"), (3, 2))
        self.assertIn("cannot share", self.refused("--json", *LACKEY, "-o", "-", "true"))

    def test_a_child_left_behind_is_not_waited_for(self):
        result = self.workset(*LACKEY, "-o", "t", "sh", "-c", "sleep 999 >&- 2>&- & echo $!")
        os.kill(int(result.stdout), signal.SIGKILL)
        self.assertEqual(self.replay("t"), (3, 2))

    def test_an_interrupt_keeps_the_trace_so_far(self):
        # More than a pipe holds, so the daemon is reading by the time that it is logged.
        script = "yes 'I  00001000,3' | head -n 99999 >$LOG; echo logged; exec sleep 999"
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))
        for number in signal.SIGINT, signal.SIGHUP:
            client = self.start(script)
            self.assertEqual(client.stdout.readline(), "logged\n")
            client.send_signal(number)
            self.assertEqual(client.wait(harness.PATIENCE), 128 + signal.SIGTERM)
            self.assertEqual((self.replay("t"), self.traces()), ((100002, 2), ["t"]))

    def test_failure_keeps_the_old_file(self):
        old = self.write("t", "old")
        message = self.refused(*LACKEY, "-o", "t", "sh", "-c", "echo junk >$LOG")
        self.assertIn("Valgrind's log: line 5", message)
        message = self.refused(*LACKEY, "-o", "t", "true", status=1, env={"PATH": "/nowhere"})
        self.assertIn("apt install valgrind", message)
        client = self.start("exec sleep 999")
        self.kill_daemon()
        self.assertEqual(client.wait(harness.PATIENCE), 1)
        self.assertEqual((old.read_text(), self.traces()), ("old", ["t"]))

    def test_a_write_may_fail_anywhere(self):
        size = self.json(*LACKEY, "-o", "t", "true")["bytes"]
        whole = (self.folder / "t").read_bytes()
        for limit in range(0, size, 7):
            resource.prlimit(self.daemon.pid, resource.RLIMIT_FSIZE, (limit, -1))
            self.assertIn("cannot write", self.refused(*LACKEY, "-o", "t", "true", status=1))
        resource.prlimit(self.daemon.pid, resource.RLIMIT_FSIZE, (-1, -1))
        self.assertEqual(((self.folder / "t").read_bytes(), self.traces()), (whole, ["t"]))

    def test_a_link_and_a_mode_survive(self):
        self.write("t", "old").chmod(0o640)
        (self.folder / "link").symlink_to("t")
        self.workset(*LACKEY, "-o", "link", "true")
        self.assertEqual(self.replay("t"), (3, 2))
        self.assertEqual((self.folder / "t").stat().st_mode & 0o777, 0o640)

    def test_wrong_usage_runs_nothing(self):
        for options, cause in (([], "needs -o FILE"), (["-o", "no/t"], "cannot write no/t"),
                               (["-o", "."], "cannot write"),
                               (["-o", "t", "--page-size", "1000"], "--page-size")):
            self.assertIn(cause, self.refused(*LACKEY, *options, "--", "touch", "touched"))
        self.assertEqual(self.traces(), [])


class RealValgrind(Recording):
    def setUp(self):
        harness.need("valgrind")
        super().setUp()

    def test_children_may_be_left_out(self):
        # If the child were recorded, its loop would add over half as many references again.
        script = "(i=0; while [ $i -lt 20 ]; do i=$((i + 1)); done; echo child); exit 3"
        alone = "record", "--no-children", "-o", "t", "sh", "-c"
        result = self.workset("--json", *alone, script, status=3)
        self.assertIn("child\n", result.stderr)
        summary = harness.strict_json(result.stdout)
        references, pages = self.replay("t")
        self.assertEqual(references, summary["references"])
        self.assertGreater(pages, 20)
        self.assertLess(summary["bytes"], references * 1.2)
        idle = self.json(*alone, script.replace("20", "00"), status=3)
        self.assertAlmostEqual(references / idle["references"], 1, delta=0.01)

    def test_a_missing_program(self):
        self.assertIn("could not run", self.refused("record", "-o", "t", "no-such-program"))
        self.assertEqual(self.traces(), [])


if __name__ == "__main__":
    harness.main()

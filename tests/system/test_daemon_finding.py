"""How a client finds its daemon, and what becomes of one that is older or in the way."""

import os
import shlex
import shutil
import unittest
from pathlib import Path
from unittest import mock

import harness
from daemon_support import ENDLESS, SCAN, daemon_of_version, query, request

FIRST_RELEASE = Path(os.environ.get("WORKSET_FIRST_RELEASE", harness.BUILD / "first-release"))


class DefaultPlaces(harness.Case):
    """A login has a runtime folder, and cron has none."""

    def setUp(self):
        super().setUp()
        del self.env["WORKSET_SOCKET"]
        self.runtime = self.folder / "run"
        self.runtime.mkdir()
        self.socket = self.runtime / "workset/socket"
        self.env.update(XDG_RUNTIME_DIR=str(self.runtime), TMPDIR=str(self.folder))
        self.cron = {"XDG_RUNTIME_DIR": ""}
        self.addCleanup(self.workset, "shutdown")
        self.write("endless.ini", ENDLESS)

    def test_cron_finds_the_daemon_of_a_login_and_the_other_way_round(self):
        for first, second in (({}, self.cron), (self.cron, {})):
            run = self.json("run", "endless.ini", "--paused", env=first)["run"]
            found = self.workset("step", run, env=second)
            self.assertEqual((found.stderr, "paused" in found.stdout), ("", True))
            self.assertEqual(self.json("shutdown", env=second), {"was_running": True})
        self.assertEqual(self.json("shutdown"), {"was_running": False})

    def test_a_run_is_still_reached_after_logout(self):
        self.workset("run", "endless.ini", "--paused")
        shutil.rmtree(self.runtime)
        self.assertEqual(self.json("step")["references"], 1)
        self.runtime.mkdir()
        self.assertEqual(self.json("step")["references"], 2)

    def test_a_named_socket_that_is_empty_leads_to_the_database_but_not_for_shutdown(self):
        self.workset("run", "endless.ini", "--paused")
        self.assertEqual(self.json("--socket", "other", "shutdown"), {"was_running": False})
        self.assertEqual(self.json("--socket", "other", "step")["references"], 1)


class Unit(harness.Case):
    """The command of the systemd unit."""

    def start_unit(self):
        unit = (harness.SOURCE / "daemon/worksetd.service.in").read_text()
        words = shlex.split(unit.partition("ExecStart=")[2].splitlines()[0])
        self.workset(*words[1:], program=harness.WORKSETD)

    def test_it_takes_the_place_of_an_idle_daemon(self):
        self.start_daemon()
        self.start_unit()
        self.assertEqual(self.daemon.wait(harness.PATIENCE), 0)
        self.assertEqual(self.rpc().call("run", text=SCAN)["faults"], 50)

    def test_it_waits_for_a_busy_one(self):
        self.start_daemon()
        client = self.rpc()
        client.call("run", text=SCAN, paused=True, detach=True)
        self.start_unit()
        self.assertEqual(client.call("step")["references"], 1)
        client.send(request("resume"))
        self.assertEqual(self.daemon.wait(harness.PATIENCE), 0)
        harness.wait_for(lambda: harness.daemon_pid(self.socket))
        self.assertEqual(self.json("show")["state"], "done")

    def test_it_waits_for_a_standalone_command(self):
        command = self.spawn("--standalone", "--db", self.db, "run", self.write("scan.ini", SCAN),
                             "--pace", 0.0001)
        harness.wait_for((self.folder / "runs.db-reserve").exists)
        self.start_unit()
        command.terminate()
        harness.wait_for(lambda: harness.daemon_pid(self.socket))


class OlderDaemon(harness.Case):
    version = "1.0.9"

    def older(self):
        return daemon_of_version(self, self.version)

    def setUp(self):
        super().setUp()
        self.write("scan.ini", SCAN)
        with self.older():
            self.start_daemon()
        self.client = self.rpc()

    def versions(self):
        return [row["version"] for row in query(self.db, "SELECT version FROM runs")]

    def test_an_idle_one_is_replaced_on_its_own_database(self):
        self.client.call("run", text=SCAN)
        del self.env["WORKSET_DB"]
        replaced = harness.wait_for(lambda: (result := self.workset("runs").stderr)
                                    and "is busy" not in result and result)
        self.assertIn(f"replaced an idle worksetd of version {self.version}", replaced)
        self.assertEqual(self.daemon.wait(harness.PATIENCE), 0)
        self.assertEqual(self.workset("run", "scan.ini").stderr, "")
        self.assertEqual(self.versions(), [self.version, self.rpc().call("version")["version"]])

    def test_a_busy_one_finishes_its_work_but_is_given_no_more(self):
        self.client.call("run", text=SCAN, paused=True, detach=True)
        for words in (["run", "scan.ini"], ["replay", "--refs", "1 2 1", "--frames", 2]):
            self.assertRegex(self.refused(*words, status=1),
                             f"(?s)still version {self.version}.*workset shutdown.*old results")
        self.assertIn("is busy", self.workset("step").stderr)
        self.assertEqual(self.json("stop")["references"], 1)
        self.assertEqual(self.versions(), [self.version])

    def test_a_request_under_way_makes_it_busy(self):
        os.mkfifo(self.folder / "silent")
        self.client.send(request("replay", path=str(self.folder / "silent"), frames="2"))
        self.client.call("version")
        self.assertIn("is busy", self.workset("runs").stderr)
        self.assertIsNone(self.daemon.poll())


class FirstRelease(OlderDaemon):
    version = "1.0.0"

    def older(self):
        if not (FIRST_RELEASE / "worksetd").exists():
            raise unittest.SkipTest("'make first-release' has not been run")
        return mock.patch.object(harness, "WORKSETD", str(FIRST_RELEASE / "worksetd"))


class NewerDaemon(harness.Case):
    def test_it_is_used_and_named(self):
        with daemon_of_version(self, "9.9.9"):
            self.start_daemon()
        self.assertIn("worksetd is version 9.9.9", self.workset("runs").stderr)
        self.assertIsNone(self.daemon.poll())


if __name__ == "__main__":
    harness.main()

"""How the daemon starts and ends, and whom it refuses."""

import contextlib
import os
import shutil
import signal
import socket
import sqlite3
import sys
import unittest

import harness
from daemon_support import ENDLESS, SCAN, query, request

NOBODY = 65534


class Life(harness.Case):
    def daemon_refuses(self, *args, status=1):
        return self.refused(*args, program=harness.WORKSETD, status=status)

    def test_signals_stop_and_store_the_runs(self):
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            self.start_daemon(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
            client = self.rpc()
            client.send(request("run", text=ENDLESS, pace=1))
            harness.wait_for(lambda: client.receive()["params"]["time_s"] > 0)
            self.daemon.send_signal(number)
            summary = list(iter(client.receive, None))[-1]["result"]
            self.assertEqual(self.daemon.wait(), 0)
            self.assertCountEqual(os.listdir(self.folder), ["runs.db", "runs.db-reserve"])
            self.assertEqual(query(self.db, "SELECT state, refs FROM runs")[-1],
                             {"state": "stopped", "refs": summary["references"]})

    def test_nohup_keeps_its_meaning(self):
        self.start_daemon(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        self.daemon.send_signal(signal.SIGHUP)
        self.assertEqual(self.rpc().call("run", text=SCAN, pace=1)["state"], "done")

    def test_shutdown_frees_the_socket_before_it_hangs_up(self):
        self.start_daemon()
        client, waiting = self.rpc(), self.rpc()
        os.mkfifo(self.folder / "silent")
        waiting.send(request("run", path=str(self.folder / "silent")))
        waiting.send(request("version", 2))
        waiting.receive()
        self.assertEqual(client.call("shutdown"), {})
        self.assertIsNone(client.receive())
        self.assertCountEqual(os.listdir(self.folder), ["runs.db", "runs.db-reserve", "silent"])
        self.assertIn("shutting down", waiting.receive()["error"]["message"])
        self.assertEqual(self.daemon.wait(), 0)

    def test_a_second_daemon_is_refused(self):
        self.start_daemon()
        (self.folder / "alias.db").symlink_to(self.db)
        self.assertIn("already running", self.daemon_refuses("--db", "other.db"))
        self.daemon_refuses("--background", status=3)
        self.assertFalse((self.folder / "other.db").exists())
        self.assertIn("in use", self.daemon_refuses("--socket", "other", "--db", "alias.db"))
        self.assertIn("in use", self.refused("--standalone", "--db", self.db, "runs", status=1))
        self.assertEqual(self.rpc().call("version")["pid"], self.daemon.pid)

    def test_a_stale_socket_is_recovered(self):
        self.start_daemon()
        self.kill_daemon()
        self.assertTrue(self.socket.exists())
        self.assertEqual(self.json("runs"), [])

    def test_other_things_at_the_sockets_place_are_left(self):
        self.socket.write_text("notes")
        self.assertIn("not a socket", self.daemon_refuses())
        self.assertEqual(self.socket.read_text(), "notes")
        with socket.socket(socket.AF_UNIX) as other:
            other.bind(str(self.folder / "other"))
            other.listen()
            self.assertIn("in use", self.daemon_refuses("--socket", "other"))
        self.assertIn("too long", self.daemon_refuses("--socket", "s" * 200, status=2))

    def test_twenty_clients_get_one_daemon(self):
        mix = self.write("scan.ini", SCAN)
        clients = [self.spawn("--json", "run", mix) for _ in range(20)]
        results = [client.communicate() for client in clients]
        self.assertEqual([client.returncode for client in clients], [0] * 20, results)
        self.assertEqual(sorted(harness.strict_json(out)["run"] for out, _ in results),
                         list(range(1, 21)))
        self.assertEqual(sum("started" in err.lower() for _, err in results), 1)

    def test_default_places(self):
        del self.env["WORKSET_SOCKET"], self.env["WORKSET_DB"]
        self.socket = self.folder / "workset/socket"
        self.addCleanup(self.end_daemon_on, self.socket)
        self.workset("runs")
        self.assertEqual(self.rpc().call("version")["database"],
                         str(self.folder / "workset/workset.db"))
        self.assertEqual(self.socket.parent.stat().st_mode & 0o777, 0o700)

    def test_a_client_that_names_another_database_is_told(self):
        self.start_daemon()
        self.assertIn(str(self.db), self.refused("--db", "other.db", "runs"))
        self.assertEqual(self.json("--db", "./runs.db", "runs"), [])

    def test_it_leaves_when_idle_but_not_under_a_live_run(self):
        self.start_daemon("--idle", "2s")
        client = self.rpc()
        client.call("run", text=SCAN, detach=True, pace=0.02)
        client.close()
        self.assertEqual(self.daemon.wait(harness.PATIENCE), 0)
        self.assertEqual(query(self.db, "SELECT state FROM runs"), [{"state": "done"}])

    def test_a_private_daemon_stores_only_when_asked(self):
        mix = self.write("scan.ini", SCAN)
        self.assertEqual(self.json("--standalone", "run", mix)["faults"], 50)
        self.assertEqual(self.workset("--standalone", "sql", "SELECT * FROM runs").stderr, "")
        self.assertEqual(os.listdir(self.folder), ["scan.ini"])
        self.workset("--standalone", "--db", "kept.db", "run", mix)
        left = ["kept.db-reserve"] if shutil.disk_usage(self.folder).free < 1 << 30 else []
        self.assertCountEqual(os.listdir(self.folder), ["kept.db", "scan.ini", *left])
        self.assertEqual(query(self.folder / "kept.db", "SELECT faults FROM runs"),
                         [{"faults": 50}])
        endless = self.write("endless.ini", ENDLESS)
        self.assertIn("duration", self.refused("--standalone", "run", endless))
        self.assertIn("--detach", self.refused("--standalone", "run", mix, "--detach"))

    def assert_refused_untouched(self, words):
        before = {path.name: path.read_bytes() for path in self.folder.iterdir()
                  if not path.name.endswith("-shm")}
        self.assertIn(words, self.daemon_refuses())
        self.assertIn(words, self.refused("runs", status=1))
        self.assertIn(words, self.refused("--standalone", "--db", self.db, "runs", status=1))
        self.assertEqual({path.name: path.read_bytes() for path in self.folder.iterdir()
                          if not path.name.endswith("-shm")}, before)

    def test_a_foreign_file_is_refused_untouched(self):
        query(self.db, "CREATE TABLE runs (distance)")
        self.assert_refused_untouched("not a Workset database")
        for content in ("x", "my notes\n" * 100):
            self.db.write_text(content)
            self.assert_refused_untouched("not a Workset database")

    def test_a_newer_database_is_refused_untouched(self):
        self.workset("--standalone", "--db", self.db, "runs")
        with contextlib.closing(sqlite3.connect(self.db)) as db:
            db.execute("PRAGMA user_version = 999")
            logged = {end: self.db.with_name("runs.db" + end).read_bytes() for end in ("", "-wal")}
        self.assert_refused_untouched("newer version")
        for end, content in logged.items():  # as a newer daemon leaves it when it is killed
            self.write("runs.db" + end, content)
        self.assert_refused_untouched("newer version")

    def test_usage(self):
        self.assertIn("'--socket'", self.daemon_refuses("--sockte", "s", status=2))
        self.assertIn("needs a value", self.daemon_refuses("--db", status=2))
        self.assertIn("--idle", self.daemon_refuses("--idle", "soon", status=2))
        self.assertIn("socket", self.daemon_refuses("--client-fd", "0", status=2))

    def test_the_socket_is_its_owners_alone(self):
        self.start_daemon(umask=0)
        self.assertEqual(self.socket.stat().st_mode & 0o777, 0o600)

    def test_a_folder_open_to_all_is_not_trusted(self):
        self.folder.chmod(0o777)
        self.assertIn("not trusted", self.daemon_refuses())
        self.assertIn("not trusted", self.refused("runs", status=1))


@unittest.skipUnless(os.geteuid() == 0, "only root can act as another user")
class OtherUsers(harness.Case):
    def test_another_users_folder_is_not_trusted(self):
        os.chown(self.folder, NOBODY, NOBODY)
        self.assertIn("another user", self.refused(program=harness.WORKSETD, status=1))
        self.assertIn("another user", self.refused("runs", status=1))
        self.assertEqual(os.listdir(self.folder), [])

    def test_another_user_is_refused_even_if_the_socket_is_opened_up(self):
        self.start_daemon()
        self.folder.chmod(0o755)
        self.socket.chmod(0o666)
        program = (f"import os, socket; s = socket.socket(socket.AF_UNIX); os.setuid({NOBODY});"
                   "s.connect('socket'); print(s.recv(999), s.recv(1))")
        answer = self.workset("-c", program, program=sys.executable).stdout
        self.assertRegex(answer, "belongs to another user.* b''")

    def test_a_client_does_not_trust_another_users_daemon(self):
        self.folder.chmod(0o1777)
        daemon = self.spawn(program=shutil.copy(harness.WORKSETD, self.folder), user=NOBODY)
        self.addCleanup(self.stop_daemon, daemon)
        harness.wait_for(lambda: harness.daemon_pid(self.socket) or daemon.poll())
        self.assertIn("belongs to another user", self.refused("runs", status=1))


if __name__ == "__main__":
    harness.main()

"""What the system tests share: the programs, a private socket and database, and ways to wait.

A test file defines subclasses of Case or DaemonCase and ends with `harness.main()`. `make check`
sets WORKSET_BUILD and WORKSET_SOURCE; by hand, the build is taken to be in build/.
"""

import csv
import io
import json
import os
import shlex
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(os.environ.get("WORKSET_SOURCE", Path(__file__).resolve().parents[2]))
BUILD = Path(os.environ.get("WORKSET_BUILD", SOURCE / "build"))
WORKSET = str(BUILD / "workset")
WORKSETD = str(BUILD / "worksetd")
SHARED = SOURCE.resolve().parent / "shared"
PATIENCE = 120  # seconds; only a hang should ever reach it


def shared(name):
    """The path of a file in the folder of public inputs. Skips the test where it is absent."""
    if not (SHARED / name).exists():
        raise unittest.SkipTest(f"{SHARED / name} is absent")
    return SHARED / name


def need(*programs):
    """The path of the first of these programs that is installed. Skips the test with none."""
    for program in programs:
        if shutil.which(program):
            return shutil.which(program)
    raise unittest.SkipTest(f"{programs[0]} is not installed")


def wait_for(condition, what="a condition"):
    """Calls `condition` until it gives something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    pause = 0.002
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return result


def is_alive(pid):
    if sys.platform != "linux":
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
        return state.strip()[:1] not in (b"", b"Z")
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def daemon_pid(path):
    """The pid of the daemon that listens on a socket, or None."""
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(str(path)) != 0:
            return None
        if sys.platform == "darwin":
            return probe.getsockopt(0, 2)  # SOL_LOCAL and LOCAL_PEERPID, which Python does not name
        return struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")
    return json.loads(text, parse_constant=refuse)


class RpcError(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code, self.message, self.data = error["code"], error["message"], error.get("data")


class Rpc:
    """A raw connection. Notifications that come during a call are kept in `notifications`."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(PATIENCE)
        self.lines = self.socket.makefile("rb")
        self.notifications = []
        self.last_id = 0

    def send(self, message, fds=()):
        """Sends bytes as they are, and anything else as a line of JSON."""
        data = message if isinstance(message, bytes) else json.dumps(message).encode() + b"\n"
        self.socket.sendall(data[socket.send_fds(self.socket, [data], fds) if fds else 0:])

    def receive(self):
        """The next message, or None once the daemon has closed the connection."""
        try:
            line = self.lines.readline()
        except ConnectionResetError:
            return None
        return strict_json(line) if line else None

    def call(self, method, fds=(), **params):
        self.last_id += 1
        self.send({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}, fds)
        while "id" not in (message := self.receive()):
            self.notifications.append(message)
        if "error" in message:
            raise RpcError(message["error"])
        return message["result"]

    def close(self):
        self.lines.close()
        self.socket.close()


class Terminal:
    """A shell in a tmux server of its own, with the programs on its PATH."""

    def __init__(self, case, columns, rows, env):
        self.command = [need("tmux"), "-u", "-f", os.devnull, "-S",
                        os.path.join(tempfile.mkdtemp(dir=case.folder), "tmux")]
        self.env = {**case.env, "PATH": f"{BUILD}:{os.environ['PATH']}", "PS1": "$ ",
                    "LC_ALL": "C.UTF-8", "HISTFILE": "", **env}
        self.tmux("new-session", "-d", "-x", columns, "-y", rows, "-c", case.folder,
                  "bash", "--norc", "--noprofile", ";", "set", "status", "off")
        self.wait_for("$")

    def tmux(self, *words):
        return subprocess.run(self.command + [str(word) for word in words], env=self.env,
                              check=True, capture_output=True, encoding="utf-8").stdout

    def keys(self, *keys):
        """Presses keys, by tmux's names: "q", "C-c", "Up"."""
        self.tmux("send-keys", *keys)

    def type(self, *line):
        """Enters a line for the shell: one string as it is, or several words, quoted."""
        self.keys("-l", line[0] if len(line) == 1 else shlex.join(map(str, line)))
        self.keys("Enter")

    def screen(self, colour=False):
        return self.tmux("capture-pane", "-p", *(["-e"] if colour else []))

    def wait_for(self, text):
        """Waits until the screen shows `text`, and returns the screen."""
        return wait_for(lambda: text in (screen := self.screen()) and screen,
                        lambda: f"{text!r} on the screen:\n{self.screen()}")

    def resize(self, columns, rows):
        self.tmux("resize-window", "-x", columns, "-y", rows)

    def close(self):
        self.tmux("kill-server")


class Case(unittest.TestCase):
    """Each test has its own folder, socket and database. Any daemon on the socket ends with it."""

    maxDiff = None

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="workset-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.socket = self.folder / "socket"
        self.db = self.folder / "runs.db"
        self.env = {name: value for name, value in os.environ.items()
                    if name not in ("NO_COLOR", "TMUX")}
        self.env.update(WORKSET_SOCKET=str(self.socket), WORKSET_DB=str(self.db),
                        HOME=str(self.folder), XDG_RUNTIME_DIR=str(self.folder),
                        XDG_STATE_HOME=str(self.folder))
        self.addCleanup(self.end_daemon_on, self.socket)

    def end_daemon_on(self, path):
        if pid := daemon_pid(path):
            os.kill(pid, signal.SIGTERM)
            wait_for(lambda: not is_alive(pid), "the daemon to end")

    def write(self, name, content):
        """Writes text or bytes into the test's folder, and returns the path."""
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def spawn(self, *args, program=WORKSET, env=None, **options):
        """Starts the client in the test's folder; stdout and stderr are pipes of text."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "cwd": self.folder,
                   "stderr": subprocess.PIPE, "encoding": "utf-8", **options}
        words = [arg if isinstance(arg, bytes) else str(arg) for arg in (program, *args)]
        process = subprocess.Popen(words, env={**self.env, **(env or {})}, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def workset(self, *args, status=0, input=None, **options):
        """Runs the client to its end and checks its status, unless that is None."""
        if input is not None:
            options["stdin"] = subprocess.PIPE
        if isinstance(input, bytes):
            input, options["errors"] = input.decode(errors="surrogateescape"), "surrogateescape"
        process = self.spawn(*args, **options)
        stdout, stderr = process.communicate(input, timeout=PATIENCE)
        if status is not None:
            self.assertEqual(process.returncode, status, f"workset {args}: {stderr}")
        return subprocess.CompletedProcess(args, process.returncode, stdout, stderr)

    def json(self, *args, **options):
        return strict_json(self.workset("--json", *args, **options).stdout)

    def csv(self, *args, **options):
        """The rows of the CSV output, as dictionaries."""
        return list(csv.DictReader(io.StringIO(self.workset("--csv", *args, **options).stdout)))

    def refused(self, *args, status=2, **options):
        """Runs a command that must fail with nothing on stdout, and returns its message."""
        result = self.workset(*args, status=status, **options)
        self.assertEqual(result.stdout, "")
        return result.stderr

    def start_daemon(self, *args, **options):
        """Starts worksetd in the foreground, as self.daemon, and waits until it listens."""
        daemon = self.daemon = self.spawn("--socket", self.socket, "--db", self.db, *args,
                                          program=WORKSETD, stdout=None, stderr=None, **options)
        self.addCleanup(self.stop_daemon, daemon)
        wait_for(lambda: daemon_pid(self.socket) or daemon.poll() is not None, "the daemon")
        self.assertIsNone(daemon.poll(), "the daemon did not start")
        return daemon

    def stop_daemon(self, daemon=None):
        """Ends the daemon unless it has been waited for. A sanitizer's report fails this."""
        daemon = daemon or self.daemon
        if daemon.returncode is None:
            daemon.terminate()
            self.assertEqual(daemon.wait(PATIENCE), 0, "the daemon did not end cleanly")

    def kill_daemon(self):
        self.daemon.kill()
        self.daemon.wait()

    def restart_daemon(self):
        self.stop_daemon()
        return self.start_daemon()

    def rpc(self):
        connection = Rpc(self.socket)
        self.addCleanup(connection.close)
        return connection

    def terminal(self, columns=80, rows=24, env=None):
        terminal = Terminal(self, columns, rows, env or {})
        self.addCleanup(terminal.close)
        return terminal


class DaemonCase(Case):
    """Each test starts with a daemon of its own."""

    def setUp(self):
        super().setUp()
        self.start_daemon()


class Result(unittest.TextTestResult):
    """Keeps the tests that passed, which unittest only counts."""

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.passed = []

    def addSuccess(self, test):
        super().addSuccess(test)
        self.passed.append(test)


def main():
    """Runs a file's tests, and lists for build-aux/run-test those that passed or were skipped."""
    runner = unittest.TextTestRunner(verbosity=2, resultclass=Result)
    result = unittest.main(exit=False, testRunner=runner).result
    for test in result.passed:
        print("PASS:", test.id().replace("__main__.", ""))
    for test, reason in result.skipped:
        print(f"SKIP: {test.id().replace('__main__.', '')}: {reason}")
    sys.exit(0 if result.wasSuccessful() else 1)

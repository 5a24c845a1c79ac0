"""Workset's Valgrind tool, on a program whose every step is known, and against lackey."""

import itertools
import os
import platform
import shutil
import socket
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import harness
import recorded

PAGE = 4096
PLACE = 0x200000000  # as in record_subject.c
SOURCE = harness.SOURCE / "tests/system/record_subject.c"


def only(kind, items):
    return [item for item in items if isinstance(item, kind)]


def by_first_use(references):
    """The two tools put the heap in different places."""
    numbers = {}
    return [(numbers.setdefault(one.page, len(numbers)), one.write) for one in references]


def fields(event):
    """The kind, and the numbers that are not 0. Addresses count from PLACE."""
    found = {name: value - PLACE if name.endswith("address") else value
             for name, value in event._asdict().items() if value and name not in ("kind", "name")}
    return event.kind, found


def in_place(event):
    return PLACE <= event.address < PLACE + 1000 * PAGE


class Tool(harness.DaemonCase):
    @classmethod
    def setUpClass(cls):
        harness.need("valgrind")
        if not list(harness.BUILD.glob("recorder/workset-*")):
            raise unittest.SkipTest("the Valgrind tool was not built")
        folder = tempfile.mkdtemp(prefix="workset-")
        cls.addClassCleanup(shutil.rmtree, folder)
        cls.subject = Path(folder) / "subject"
        subprocess.run([harness.need("cc"), "-O1", "-static", "-pthread", "-o", cls.subject,
                        SOURCE], check=True)

    def record(self, scene, *options):
        self.summary = self.json("record", "-o", "t", *options, "--", self.subject, scene)
        return recorded.read(self.folder / "t")

    def faults(self, frames):
        row, = self.json("replay", "t", "--frames", frames, "--policy", "lru")
        self.assertEqual(row["references"], self.summary["references"])
        return row["faults"]

    def writes_in_place(self, items):
        return [(one.process, one.page - PLACE // PAGE) for one in only(recorded.Reference, items)
                if one.write and 0 <= one.page - PLACE // PAGE < 1000]

    def test_it_sees_what_lackey_sees(self):
        for options in [], ["--split", "--page-size=64"]:
            ours = only(recorded.Reference, self.record("scatter", *options))
            self.assertEqual(self.summary["format_version"], 2)
            self.assertEqual(self.summary["writes"], sum(one.write for one in ours))
            lackeys = self.record("scatter", "--tool=lackey", *options)
            self.assertEqual(self.summary["format_version"], 1)
            self.assertGreater(len(ours), 100000)
            self.assertTrue(by_first_use(ours) == by_first_use(lackeys))

    def test_valgrinds_own_library_is_kept_out_of_the_program(self):
        for own in None, "libm.so.6":
            result = self.workset("record", "--thin", "-o", "t", "--", "sh", "-c",
                                  "sh -c 'echo $LD_PRELOAD'", env=own and {"LD_PRELOAD": own})
            self.assertEqual(result.stdout.strip(), own or "")
            self.assertNotIn(b"vgpreload", (self.folder / "t").read_bytes())

    def test_the_program_has_the_environment_that_it_was_given(self):
        given = self.env | {"LD_PRELOAD": ""}
        seen = self.workset("record", "--thin", "-o", "t", "--", "env", "-0").stdout
        self.assertEqual(dict(entry.split("=", 1) for entry in seen.split("\0")[:-1]), given)

    def test_thinning_keeps_counts_and_times_and_drops_only_recent_pages(self):
        full = only(recorded.Reference, self.record("scatter"))
        counts = self.summary["references"], self.summary["writes"]
        most, least = self.faults(300 - 100), self.faults(300 + 100)
        thin = only(recorded.Reference, self.record("scatter", "--thin"))
        self.assertEqual((self.summary["references"], self.summary["writes"]), counts)
        self.assertEqual(self.summary["kept"], len(thin))
        self.assertLess(len(thin), len(full) / 10)
        time = 0
        for index, kept in enumerate(thin):
            self.assertEqual(full[time][:3], kept[:3])
            recent = {one[:3] for one in thin[max(0, index - 100):index + 1]}
            self.assertLessEqual({one[:3] for one in full[time:time + 1 + kept.skipped]}, recent)
            time += 1 + kept.skipped
        self.assertEqual(time, len(full))
        self.assertTrue(least < self.faults(300) < most)
        self.assertIn("it is thinned", self.workset("replay", "t", "--frames", 9).stderr)

    def test_mappings(self):
        events = only(recorded.Event, self.record("mappings", "--thin"))
        shared, = [event for event in events if event.kind == "file" and event.flags == 4]
        self.assertEqual([fields(event) for event in events if in_place(event)], [
            ("map", {"flags": 4, "address": 0, "length": 4 * PAGE}),
            ("advise", {"advice": 4, "address": PAGE, "length": PAGE}),
            ("remap", {"address": 0, "length": 4 * PAGE, "new_address": 16 * PAGE,
                       "new_length": 8 * PAGE}),
            ("unmap", {"address": 17 * PAGE, "length": PAGE}),
            ("map", {"file": shared.file, "flags": 1, "address": 0, "length": PAGE})])
        grown, shrunk = [event for event in events if event.length == 64 << 20]
        self.assertEqual((grown.kind, grown.flags, shrunk.kind), ("map", 16 + 4, "unmap"))
        self.assertEqual(grown.address, shrunk.address)

    def test_files(self):
        self.write("data", "x" * 5000)
        events = only(recorded.Event, self.record("files", "--thin"))
        data, = [event for event in events if event.name.endswith("/data")]
        self.assertEqual(data.flags & 3, 0)
        seen = [fields(event._replace(file=0, flags=0) if event.file else event) for event in events
                if event.file == data.file or in_place(event)]
        self.assertEqual(seen[1:], [
            ("file", {"length": 5000}),
            ("file_read", {"address": 0, "length": 100}),
            ("file_read", {"address": 0, "length": 10, "offset": 100}),
            ("file_read", {"address": PAGE, "length": 4890, "offset": 110}),
            ("file_write", {"address": 1, "length": 7, "offset": 6000}),
            ("file_sync", {}),
            ("file_resize", {"length": 8192}),
            ("file_advise", {"advice": 2}),
            ("map", {"address": 8 * PAGE, "length": PAGE, "offset": PAGE}),
            ("file_remove", {}),
            ("file_write", {"address": 0, "length": 5}),
            ("file_read", {"address": 8, "length": 5})])
        pipe = [event for event in events if in_place(event)][-1].file
        self.assertEqual([(event.kind, event.flags) for event in events if event.file == pipe],
                         [("file", 8), ("file_write", 0), ("file_read", 0)])

    def test_processes_are_in_the_order_of_cause_and_effect(self):
        items = self.record("turns", "--thin")
        self.assertEqual(self.writes_in_place(items), [(turn % 2, turn) for turn in range(40)])
        lives = [event[:3] for event in only(recorded.Event, items)
                 if event.kind in ("exec", "fork", "exit")]
        self.assertEqual(lives, [("exec", 0, 0), ("fork", 1, 0), ("exit", 1, 0), ("exit", 0, 0)])
        row, = self.json("replay", "t", "--frames", 1000, "--policy", "lru")
        made = [sum(1 + one.skipped for one in only(recorded.Reference, items) if one.process == n)
                for n in (0, 1)]
        self.assertEqual([(one["pid"], one["references"]) for one in row["processes"]],
                         [(1, made[0]), (2, made[1])])
        self.write("mix.ini", "[process p]\ntrace = t\n")
        self.assertEqual(self.json("run", "mix.ini")["references"], sum(made))
        self.assertEqual(self.writes_in_place(self.record("turns", "--thin", "--no-children")),
                         [(0, turn) for turn in range(0, 40, 2)])

    def test_a_spawned_program_and_its_threads(self):
        items = self.record("spawn", "--thin")
        self.assertEqual(self.writes_in_place(items), [(1, 0), (1, 1), (1, 2)])
        lives = [(event.kind, event.flags) for event in only(recorded.Event, items)
                 if event.process == 1 and event.kind.startswith(("fork", "ex", "thread"))]
        self.assertEqual(lives, [("fork", 1), ("exec", 0),
                                 *[("thread_start", 0), ("thread_end", 0)] * 3, ("exit", 0)])

    def test_a_pipeline_has_its_programs_and_every_reference_in_a_mapping(self):
        self.write("data", "hello\n")
        result = self.workset("record", "--thin", "-o", "t", "sh", "-c", "cat data | wc -c")
        self.assertEqual(result.stdout.strip(), "6")
        self.assertIn("by 3 processes", result.stderr)
        mapped, files = {}, {}
        for item in recorded.read(self.folder / "t"):
            if isinstance(item, recorded.Reference):
                self.assertTrue(any(item.page * PAGE in span for span in mapped[item.process]))
            elif item.kind in ("exec", "fork"):
                mapped[item.process] = mapped[item.parent][:] if item.kind == "fork" else []
            elif item.kind == "map":
                mapped[item.process].append(range(item.address, item.address + item.length))
            elif item.kind == "file":
                files[os.path.basename(item.name)] = item.flags & 1
        self.assertEqual([files[name] for name in ("cat", "wc", "libc.so.6", "data")], [1, 1, 1, 0])

    def test_a_setuid_child_runs_unrecorded(self):
        shutil.copy(self.subject, self.folder / "special")
        (self.folder / "special").chmod(0o4700)
        result = self.workset("record", "--thin", "-o", "t", "sh", "-c", "./special threads")
        self.assertRegex(result.stderr, "cannot follow.*not recorded: ./special")
        self.assertEqual(self.writes_in_place(recorded.read(self.folder / "t")), [])

    def test_a_child_that_outlives_the_recording_runs_on(self):
        client = self.spawn("record", "-o", "t", self.subject, "linger", stdin=subprocess.PIPE)
        self.assertEqual(client.wait(harness.PATIENCE), 0)
        client.stdin.close()
        harness.wait_for((self.folder / "lingered").exists)
        self.assertTrue(self.json("replay", "t", "--frames", 9, "--policy", "lru"))

    def test_a_mix_and_a_curve_read_it_and_it_may_go_down_a_pipe(self):
        references = only(recorded.Reference, self.record("scatter", "--thin"))
        pages = len({one.page for one in references})
        self.write("mix.ini", "[process p]\ntrace = t\n")
        self.assertEqual(self.json("run", "mix.ini")["references"], self.summary["references"])
        client = self.spawn("record", "--thin", "-o", "-", self.subject, "scatter")
        rows = self.csv("curve", "-", "--frames", 9999, stdin=client.stdout)
        self.assertEqual([int(row["lru"]) for row in rows], [pages])

    def test_avx512_is_explained(self):
        if platform.machine() != "x86_64":
            self.skipTest("this is not x86-64")
        for tool in "workset", "lackey":
            result = self.workset("record", "--tool", tool, "-o", "t", self.subject, "avx512",
                                  status=None)
            self.assertNotEqual(result.returncode, 0)
            self.assertRegex(result.stderr, "cannot run AVX-512 .*-mno-avx512f.* 0x62 0xF1")

    def test_dwarf_5_does_no_harm_or_is_explained(self):
        self.write("a.c", "int main(int argc, char **argv) { return !argv[argc - 1]; }")
        self.write("b.c", "int twice(int n) { return 2 * n; }")
        subprocess.run([harness.need("clang", "clang-14"), "-gdwarf-5", "-O1", "a.c", "b.c"],
                       cwd=self.folder, check=True)
        self.workset("record", "--thin", "-o", "t", "./a.out")
        lackey = self.workset("record", "--tool=lackey", "-o", "t", "./a.out", status=None)
        if lackey.returncode:  # Valgrind 3.20 learnt to read it
            self.assertIn("-gdwarf-4", lackey.stderr)

    def test_options_that_clash(self):
        for option, cause in ("--split", "leave out --split"), ("--tool=lackey", "cannot thin"):
            self.assertIn(cause, self.refused("record", "--thin", option, "-o", "t", "true"))

    def test_the_daemon_refuses_packets_that_it_cannot_read(self):
        start = struct.pack("<HHI", 1, 4, 7) + bytes(68) + b"\0"
        bad = [b"x", struct.pack("<HHI", 9, 1, 7), struct.pack("<HHI", 1, 99, 7),
               struct.pack("<HHI", 1, 1, 7), start[:-1] + b"x", start + bytes(9000)]
        for packet in itertools.chain(bad, [start]):
            ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            with theirs, open(self.folder / "t", "wb") as out:
                with ours:
                    ours.send(start)
                    ours.send(packet)
                try:
                    said = self.rpc().call("record", [theirs.fileno(), out.fileno()], fd=0,
                                           output=1, packets=True)["processes"]
                except harness.RpcError as error:
                    said = error.message
            self.assertRegex(str(said), "^1$" if packet is start else "cannot read")


if __name__ == "__main__":
    harness.main()

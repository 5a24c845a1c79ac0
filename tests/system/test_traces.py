"""How a trace is described and inspected, and how its warnings reach the user."""

import csv
import json
import os
import struct

import harness

DOUBTFUL = "W 4096\nR 8191\nR 5000\nR 8000\n"
MIX = "[system]\nframes = 4\n[process p]\ntrace = {}\n"


class TracesTest(harness.DaemonCase):
    def test_a_warning_reaches_standard_error_from_every_command(self):
        self.write("t", DOUBTFUL)
        self.write("m.ini", MIX.format("t"))
        self.write("piped.ini", MIX.format("-"))
        for command in ("replay t", "curve t", "inspect t", "run m.ini", "run piped.ini",
                        "sweep m.ini --vary frames=2,3"):
            with self.subTest(command):
                done = self.workset(*command.split(), "--json", input=DOUBTFUL)
                json.loads(done.stdout)
                self.assertEqual(done.stderr.count("warning:"), 1)
                self.assertIn('"W 4096", is read as a write to address 0x4096', done.stderr)
                self.assertIn("--base 10", done.stderr)

    def test_a_program_or_a_database_is_no_trace(self):
        self.assertIn("this is a program", self.workset("replay", "/bin/sh", status=2).stderr)
        self.assertIn("put -- before it", self.workset("predict", "/bin/sh", status=2).stderr)
        # Twenty records that could be an oracle trace's, and then the zeros of an empty page.
        self.write("t", struct.pack("<IQIq", 1, 5, 1, -1) * 20 + bytes(4800))
        self.assertIn("fits no binary", self.workset("replay", "t", status=2).stderr)

    def test_a_warning_is_in_the_result(self):
        path = str(self.write("t", DOUBTFUL))
        rpc = self.rpc()
        for method in ("replay", "curve", "inspect"):
            self.assertIn("may be decimal", rpc.call(method, path=path)["warnings"][0])
            settled = rpc.call(method, path=path, columns="op,address", base=10)
            self.assertNotIn("warnings", settled)
        self.assertIn("may be decimal", rpc.call("run", text=MIX.format(path))["warnings"][0])

    def test_inspect_shows_records_beside_their_lines(self):
        self.write("t", "# two disks\n0,7,1024,r,0.1\n1,7,512,w,0.2\n")
        trace = self.json("inspect", "t")
        self.assertEqual([trace[key] for key in ("format", "references", "writes", "pages",
                                                 "processes")], ["spc", 3, 1, 3, 2])
        self.assertEqual(trace["records"][0], {"line": 2, "text": "0,7,1024,r,0.1", "pid": 0,
                                               "op": "read", "address": 3584, "page": 0,
                                               "pages": 2})
        self.assertRegex(self.workset("inspect", "t").stdout, r"3 +1 +write +0xe00 +0 +1 +1,7,512")

    def test_the_layouts_that_people_bring(self):
        with open(harness.shared("layouts/expected.csv")) as file:
            layouts = list(csv.DictReader(file))
        for layout in layouts:
            right = [int(layout[key]) for key in ("references", "pages", "faults", "writes")]
            command = ["replay", os.path.join(os.path.dirname(file.name), layout["file"]),
                       "--frames", 2, "--policy", "lru", "--json"]
            with self.subTest(layout["file"]):
                told = self.workset(*command, *layout["told"].split())
                self.assertEqual((counts(told), told.stderr), (right, ""))
                untold = self.workset(*command, status=None)
                if untold.returncode != 0 or counts(untold) != right:
                    self.assertRegex(untold.stderr, "--columns|--format")


def counts(done):
    row = json.loads(done.stdout)[0]
    return [row[key] for key in ("references", "compulsory_misses", "faults", "writes")]


if __name__ == "__main__":
    harness.main()

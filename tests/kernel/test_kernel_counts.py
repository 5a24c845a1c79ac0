"""`predict` against the counts kept from a real kernel, on fresh recordings of the same programs.

`make check-kernel` does this for every program, and measures the kernel again.
"""

import platform
import sys
from pathlib import Path

import cases
import programs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
import harness  # noqa: E402


def is_the_system_measured():
    version = Path("/etc/debian_version")
    return platform.machine() == "x86_64" and version.exists() and version.read_text()[:3] == "12."


class KeptCounts(harness.DaemonCase):
    def check(self, name):
        """Nearer the footprint, even the length of a path moves a prediction by some percent."""
        program, = (program for program in programs.PROGRAMS if program.name == name)
        if not is_the_system_measured() or program.lacking():
            self.skipTest("the counts are of Debian 12's programs on x86-64")
        if not list(harness.BUILD.glob("recorder/workset-*")):
            self.skipTest("the Valgrind tool was not built")
        workset = [harness.WORKSET, "--socket", self.socket]
        trace = self.folder / "trace"
        program.prepare(self.folder)
        programs.record(program, self.folder, workset, trace)
        kept = [case for case in cases.read_cases(cases.KEPT) if case.program == name
                and (case.percent <= 50 or case.swap == "none")]
        self.assertEqual(len(kept), 7)
        for case in kept:
            with self.subTest(case):
                self.assertAlmostEqual(cases.predict(workset, trace, case), case.measured,
                                       delta=case.measured / 10)

    def test_sort(self):
        self.check("sort")

    def test_xz(self):
        self.check("xz")


if __name__ == "__main__":
    harness.main()

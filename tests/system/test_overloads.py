"""A few of the quickest mixes of `make overloads`, and that its summary can fail."""

import subprocess
import sys

import harness

STUDY = harness.BUILD / "tests/overloads/study"


def summarise(lines):
    return subprocess.run([sys.executable, harness.SOURCE / "tests/overloads/summarise.py"],
                          input=lines, capture_output=True, text=True, check=False)


class OverloadsTest(harness.Case):
    def test_the_default_is_close_to_its_best_rival(self):
        lines = "".join(subprocess.check_output([STUDY, str(seed), str(seed)], text=True)
                        for seed in (3, 6, 7, 12, 14))
        summary = summarise(lines)
        self.assertIn("| 90% or more | 5 |", summary.stdout)
        self.assertEqual(summary.returncode, 0, summary.stdout)

    def test_a_shortfall_or_needless_thrashing_fails(self):
        line = "1\t{}\t{}\t1\t0\t0.5\t0\t1\t0\t{}\t{}\tload-control=none\ta mix\n"
        for case, status in (((0.46, 0, 0, 0), 0), ((0.44, 0, 0, 0), 1), ((0.5, 1, 1, 0), 1),
                             ((0.5, 1, 1, 1), 0)):
            self.assertEqual(summarise(line.format(*case)).returncode, status)


if __name__ == "__main__":
    harness.main()

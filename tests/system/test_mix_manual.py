"""The manual of the mix format is true to the table of settings, and its examples run."""

import re
import subprocess

import harness

DOCS = harness.SOURCE / "docs"


class MixManual(harness.Case):
    def test_the_tables_of_keys_are_current(self):
        for form, page in (("markdown", DOCS / "mix.md"), ("man", DOCS / "workset-mix.5")):
            text = page.read_text(encoding="utf-8")
            fresh = self.workset(form, program=harness.BUILD / "docs/mix_reference", input=text)
            self.assertIn("free-pool-high", fresh.stdout.replace("\\", ""))
            self.assertEqual(text, fresh.stdout, "run `make update-mix-keys`")

    def test_the_man_page_is_valid(self):
        groff = subprocess.run([harness.need("groff"), "-man", "-ww", "-z", DOCS / "workset-mix.5"],
                               capture_output=True, check=True)
        self.assertEqual(groff.stderr, b"")

    def test_the_examples_run(self):
        text = (DOCS / "mix.md").read_text(encoding="utf-8")
        first, regions, family, cgroup = (
            self.json("--standalone", "run", self.write("m.ini", mix), "--set", "duration=2s")
            for mix in re.findall(r"```ini\n(.*?)```", text, re.DOTALL))
        self.assertEqual(len(first["processes"]), 8)
        self.assertEqual(regions["references"], 4 * 100000)
        self.assertEqual(family["references"], 5000 + 50 + 200)
        self.assertGreater(cgroup["page_outs"], 0, "a heap of 48M does not fit a limit of 40M")


if __name__ == "__main__":
    harness.main()

"""Parsing, help, the reference pages and completion, all of which come from the descriptors."""

import os
import re
import shlex

import harness


class HelpTest(harness.Case):
    def commands(self):
        return self.workset("help", "--complete", "--", "").stdout.split()

    def test_every_command_has_a_file_help_and_examples_that_parse(self):
        files = {path.stem[4:] for path in (harness.SOURCE / "client").glob("cmd-*.c")}
        self.assertEqual(set(self.commands()), files)
        overview = self.workset("--help").stdout
        self.assertLess(max(map(len, overview.splitlines())), 80)
        for name in files:
            with self.subTest(name):
                self.assertRegex(overview, rf"\n  {name} +\w")
                text = self.workset(name, "--help").stdout
                self.assertEqual(text, self.workset("help", name).stdout)
                prose, _, ending = text.partition("\nExample")
                self.assertLessEqual(max(map(len, prose.splitlines())), 80)
                examples = re.findall(rf"""workset ({name}\b(?:"[^"]*"|'[^']*'|[^|>\n])*)""",
                                      ending)
                self.assertTrue(examples)
                for example in examples:
                    self.workset("--help", *shlex.split(example.rstrip("\\"), comments=True))

    def test_the_reference_page_is_current(self):
        page = (harness.SOURCE / "docs/commands.md").read_text(encoding="utf-8")
        reference = self.workset("help", "--reference", "markdown").stdout
        self.assertTrue(page.endswith("-->\n" + reference), "run 'make update-commands'")

    def test_the_man_page_is_valid_and_has_every_command(self):
        page = harness.BUILD / "client/workset.1"
        for name in self.commands():
            self.assertRegex(page.read_text().replace("\\-", "-"), rf"\.SS\nworkset {name}\b")
        self.workset("-Tlint", "-Wwarning", page, program=harness.need("mandoc"))

    def test_version(self):
        self.assertRegex(self.workset("--version").stdout, r"^workset \d+\.\d+\.\d+\n$")

    def test_mistyped_words_get_the_nearest(self):
        self.assertIn("unknown command 'hepl'; did you mean 'help'?", self.refused("hepl"))
        self.assertIn("did you mean '--json'?", self.refused("help", "--jsno"))
        self.assertIn("did you mean '--json'?", self.refused("-json", "help"))
        self.assertIn("did you mean 'man'?", self.refused("help", "--reference=mann"))

    def test_wrong_usage(self):
        self.assertIn("--socket needs a value", self.refused("help", "--socket"))
        self.assertIn("--socket needs a value", self.refused("help", "--socket", "--json"))
        self.assertIn("takes no value", self.refused("help", "--json=yes"))
        self.assertIn("given twice", self.refused("--db", "a", "help", "--db=b"))
        self.assertIn("together", self.refused("--json", "help", "--csv"))

    def test_typed_text_cannot_drive_the_terminal(self):
        self.assertIn(r"'\x1b[2J\xff'", self.refused(b"\x1b[2J\xff"))

    def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "w") as closed, open("/dev/full", "w") as full:
            self.assertEqual(self.workset("help", stdout=closed).stderr, "")
            self.assertIn("No space left", self.workset("help", stdout=full, status=1).stderr)

    def complete(self, *words):
        script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _workset "$1"; '
                  'printf "%s\\n" "${COMPREPLY[@]}"')
        return self.workset("-c", script, harness.SOURCE / "client/completion/workset",
                            harness.WORKSET, *words, program=harness.need("bash")).stdout.split()

    def test_bash_completion(self):
        self.write("thrown.db", "")
        self.assertEqual(self.complete("--db", "x", "hel"), ["help"])
        self.assertEqual(self.complete("help", "--re"), ["--reference"])
        self.assertEqual(self.complete("help", "--reference", "="), ["man", "markdown"])
        self.assertEqual(self.complete("help", "--db", "thr"), ["thrown.db"])
        self.assertEqual(self.complete("run", "thro"), ["thrown.db"])
        self.assertEqual(self.complete("run", "thras"), ["thrash"])
        self.assertEqual(self.complete("tables", "p"), ["pmt", "pcb", "page-table"])
        self.assertEqual(self.complete("vmstat", "-S", ""), ["k", "K", "m", "M"])


if __name__ == "__main__":
    harness.main()

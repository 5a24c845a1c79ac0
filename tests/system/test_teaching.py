"""Every command of docs/teaching.md runs, and prints what the page says to look for."""

import re
import shlex

import harness

PAGE = (harness.SOURCE / "docs/teaching.md").read_text(encoding="utf-8")


class TeachingTest(harness.DaemonCase):
    def run_line(self, line):
        return self.workset(*shlex.split(line, comments=True)[1:]).stdout

    def test_the_tables_of_topics(self):
        rows = re.findall(r"^\|[^|]*\| `(workset .*?)` \|(.*)\|$", PAGE, re.M)
        self.assertEqual(len(rows), PAGE.count("| `workset "))
        for command, sights in rows:
            with self.subTest(command):
                output = " ".join(self.run_line(command.replace("\\|", "|")).split())
                for sight in re.findall("`(.*?)`", sights):
                    self.assertRegex(output, rf"(?<![\d,.]){re.escape(sight)}(?!\d)")

    def test_the_sessions(self):
        blocks = re.findall(r"```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?", PAGE, re.S)
        self.assertEqual(len(blocks), 3)
        for commands, shown in blocks:
            output = "".join(map(self.run_line, commands.splitlines()))
            if shown:
                self.assertEqual(output, shown)


if __name__ == "__main__":
    harness.main()

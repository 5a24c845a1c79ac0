"""The project's own checks can fail: the lint of the layers, and the count of skipped tests."""

import shutil
import sys

import harness


class LayersTest(harness.Case):
    def lint(self, files, status=1):
        """Lints a tree of these files. A source is listed in its folder's local.mk unless given."""
        tree = self.folder / "tree"
        shutil.rmtree(tree, ignore_errors=True)
        sound = {"base/a.h": "", "proto/a.h": "#include <jansson.h>", "client/a.h": "",
                 "recorder/a.h": "",
                 "daemon/trace/a.h": '#include "base/a.h"',
                 "daemon/vm/mmu/a.h": '#include "trace/a.h"',
                 "daemon/store/a.h": '#include <sqlite3.h>\n#include "vm/mmu/a.h"'}
        for name, text in {**sound, **files}.items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_text(text + "\n")
            if name.endswith((".c", ".h")):
                with open((tree / name).with_name("local.mk"), "a") as makefile:
                    makefile.write(f"a_SOURCES += {name}\n")
        return self.workset(harness.SOURCE / "build-aux/layers", tree, program="sh",
                            status=status).stderr

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.lint({}, status=0), "")

    def test_each_forbidden_include_is_named(self):
        for source, header, cause in [
                ("daemon/trace/b.c", '"vm/mmu/a.h"', "daemon/trace must not include daemon/vm"),
                ("daemon/trace/b.c", '"daemon/store/a.h"', "must not include daemon/store"),
                ("daemon/trace/b.c", '"../store/a.h"', "without .."),
                ("daemon/vm/mmu/b.c", '"proto/a.h"', "daemon/vm must not include proto"),
                ("daemon/vm/b.c", "<jansson.h>", "must not use jansson"),
                ("daemon/vm/b.c", "<sqlite3.h>", "must not use sqlite"),
                ("base/b.c", "<event2/util.h>", "must not use libevent"),
                ("client/b.c", "<trace/a.h>", "client must not include daemon/trace"),
                ("daemon/store/b.c", '"client/a.h"', "must not include client")]:
            with self.subTest(source=source, header=header):
                self.assertRegex(self.lint({source: f"\n#include {header}"}),
                                 f"^{source}:2: .*{cause}")

    def test_a_new_folder_needs_a_row(self):
        self.assertIn("daemon/new/a.c: its folder has no row", self.lint({"daemon/new/a.c": ""}))

    def test_a_makefile_lists_its_own_sources_and_all_of_them(self):
        said = self.lint({"daemon/trace/local.mk": "a_SOURCES += \\\n daemon/store/a.h"})
        self.assertIn("daemon/trace/local.mk: daemon/store/a.h belongs to another folder", said)
        self.assertIn("daemon/trace/a.h: not listed in daemon/trace/local.mk", said)


class DriverTest(harness.Case):
    def drive(self, *command):
        """What the driver prints, and the results that it gives Automake to count."""
        said = self.workset(harness.SOURCE / "build-aux/run-test", "--test-name", "t", "--log-file",
                            "log", "--trs-file", "trs", "--", *command, program="sh",
                            env={"PYTHONPATH": str(harness.SOURCE / "tests/system")}).stdout
        lines = (self.folder / "trs").read_text().splitlines()
        return said, sorted(line.split()[1] for line in lines if line.startswith(":test-result:"))

    def test_a_python_case_that_skips_is_named_and_counted(self):
        script = self.write("t.py", """import harness
class T(harness.Case):
    def test_a(self): pass
    def test_b(self): harness.shared("no-such-file")
    def test_c(self): self.fail()
harness.main()""")
        said, results = self.drive(sys.executable, script, "T.test_a", "T.test_b")
        self.assertRegex(said, r"^SKIP: t: T.test_b: .*no-such-file is absent\nPASS: t\n$")
        self.assertEqual(results, ["PASS", "SKIP"])
        self.assertEqual(self.drive(sys.executable, script)[1], ["FAIL", "PASS", "SKIP"])

    def test_so_is_one_of_cmocka(self):
        output = ("[ RUN      ] a\n[       OK ] a\n[ RUN      ] b\nno file\n[  SKIPPED ] b\n"
                  "[  SKIPPED ] 1 test(s), listed below:\n[  SKIPPED ] b\n")
        self.assertEqual(self.drive("printf", output),
                         ("SKIP: t: b: no file\nPASS: t\n", ["PASS", "SKIP"]))

    def test_a_program_that_ran_nothing_has_not_passed(self):
        self.assertEqual(self.drive("true"), ("SKIP: t: it ran no test\n", ["SKIP"]))


if __name__ == "__main__":
    harness.main()

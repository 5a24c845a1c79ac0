"""The commands of the tutorial and the README, as they are printed, and what the text claims."""

import re

import harness

# A command of a shell block: a here-document, or a line with its continuations.
COMMAND = re.compile(r"^cat .*<<EOF\n(?:.*\n)*?EOF$|^(?:.*\\\n)*.+$", re.MULTILINE)


def commands(text):
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    return [command for block in blocks for command in COMMAND.findall(block)]


def sections(page):
    return (harness.SOURCE / page).read_text(encoding="utf-8").split("\n## ")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def number(cell):
    return float(cell.rstrip("%").replace(",", ""))


def table(output, first):
    """The rows, as dictionaries, of the table whose first column has this heading."""
    text = re.search(rf"^ *{re.escape(first)}  .*(\n.+)+", output, re.MULTILINE).group()
    head, *rows = [re.split(r"  +", line.strip()) for line in text.splitlines()]
    return [dict(zip(head, row)) for row in rows]


def column(output, first, name, **where):
    """One column's numbers by the first column's text, from the rows that match `where`."""
    return {row[first]: number(row[name]) for row in table(output, first)
            if where.items() <= row.items()}


class PageCase(harness.DaemonCase):
    def shell(self, command):
        path = f"{harness.BUILD}:{self.env['PATH']}"
        return self.workset("-c", command, program="sh", env={"PATH": path}).stdout


class TutorialTest(PageCase):
    def experiment(self, index):
        """Runs a section's commands, and returns the output of those that call workset."""
        outputs = [(command, self.shell(command))
                   for command in commands(sections("docs/tutorial.md")[index])]
        return [output for command, output in outputs if command.startswith("workset ")]

    def test_every_command_is_in_one_of_the_five_experiments(self):
        found = [index for index, text in enumerate(sections("docs/tutorial.md")) if commands(text)]
        self.assertEqual(found, [1, 2, 3, 4, 5])

    def test_beladys_anomaly(self):
        fifo, stack = self.experiment(1)
        self.assertEqual([row["faults"] for row in table(fifo, "policy")], ["9", "10"])
        self.assertIn("Belady's anomaly", fifo)
        seventh = [cells.split()[6].strip("[]") for cells in re.findall(r"\nframe \d(.*)", fifo)]
        self.assertEqual((sorted(seventh[:3]), sorted(seventh[3:])), (list("125"), list("2345")))
        three, four = [marks.ljust(48)[2::4] for marks in re.findall(r"\nfault   (.*)", fifo)]
        self.assertEqual((three[6:9], four[6:]), ("F  ", "FFFFFF"))
        for policy in "lru", "opt":
            faults = [number(row["faults"]) for row in table(stack, "policy")
                      if row["policy"] == policy]
            self.assertEqual(len(faults), 5)
            self.assertEqual(faults, sorted(faults, reverse=True))

    def test_the_thrashing_cliff(self):
        sweep, _, bare, vmstat, saved, events = self.experiment(2)
        none, swapper = (column(sweep, "worker.count", "CPU", **{"load-control": control})
                         for control in ("none", "working-set"))
        self.assertEqual([round(cpu) for cpu in (none["1"], max(none.values()), none["8"])],
                         [39, 86, 7])
        self.assertEqual(none["16"], 0.1)
        self.assertGreater(min(none["5"], *(swapper[count] for count in ("5", "6", "8", "16"))), 77)
        self.assertIn("worker.count", (self.folder / "cliff.html").read_text(encoding="utf-8"))
        self.assertRegex(bare, r"It thrashed from \d+ ms on")
        _, head, *rows = [line.split() for line in vmstat.splitlines()]
        self.assertEqual(len(rows), 6)
        for row in rows:
            self.assertIn((row[head.index("b")], row[head.index("wa")]),
                          [("15", "100"), ("16", "100")])
        self.assertIn("It did not thrash: the swapper", saved)
        self.assertRegex(table(saved, "response time")[0]["worst"], r"^[\d.]+ s$")
        self.assertRegex(events, r"swap-out .* its turn is over(.|\n)* swap-in .* fits")

    def test_global_against_per_process(self):
        pig, uneven = self.experiment(3)
        editor, hog = column(pig, "scope", "editor"), column(pig, "scope", "pig")
        self.assertGreater(editor["global"], 8)
        self.assertLess(editor["process"], 1.1)
        self.assertLessEqual(hog["process"], hog["global"])
        self.assertIn("Best: scope=process.", pig)
        self.assertEqual(column(uneven, "scope", "faults")["global"], 900)
        self.assertRegex(uneven, r"Best: scope=global\.\n.*The best gets 20 times as much work")
        self.assertIn("The catch: in the best, small takes", uneven)
        self.assertEqual(self.json("study")[1]["free_frames"], 1024 - 512 - 100)

    def test_choosing_the_window(self):
        one, sixteen, larger = self.experiment(4)
        pages = column(one, "window", "worker.mean_working_set")
        for window, expected in ("10us", 50), ("1ms", 200), ("10ms", 200):
            self.assertAlmostEqual(pages[window], expected, delta=5)
        self.assertGreater(pages["1s"], 400)
        cpu = column(sixteen, "window", "CPU")
        self.assertEqual([row["window"] for row in table(sixteen, "window")
                          if row["thrashed"] == "yes"], ["10us"])
        for window in "1ms", "10ms":
            self.assertGreater(cpu[window], 80)
        self.assertTrue(1 < cpu["10ms"] - cpu["1s"] < 10, cpu)
        self.assertEqual({row["window"]: row["thrashed"] for row in table(larger, "window")},
                         {"10ms": "yes", "auto": "no"})
        self.assertGreater(column(larger, "window", "CPU")["auto"], 80)

    def test_your_own_program(self):
        harness.need("valgrind")
        _, curve, replay, small, large, prediction = self.experiment(5)
        pages = int(re.search(r"references to (\d+) pages", curve).group(1))
        self.assertLess(int(re.search(r"The knee is at (\d+) frames", curve).group(1)), pages / 4)
        faults = column(replay, "policy", "faults")
        self.assertLess(faults["clock"], faults["fifo"])
        self.assertEqual(min(faults, key=faults.get), "opt")
        self.assertIn("It thrashed", small)
        self.assertEqual(list(column(large, "pid", "faults").values()), [pages] * 4)
        slow, fast = self.json("runs")
        self.assertGreater(slow["time_s"], 5 * fast["time_s"])
        major = [number(row["major faults"]) for row in table(prediction, "limit") if len(row) > 1]
        self.assertGreater(major[0], 0)
        self.assertEqual(major[-1], 0)
        self.assertRegex(prediction, r"Paging starts below (.|\n)*With no swap it is killed under")


class ReadmeTest(PageCase):
    LINES = [line for line in commands("".join(sections("README.md")))
             if line.startswith("workset ")]
    OPENING = " ".join(sections("README.md")[0].split())

    def test_the_teacher_and_the_student(self):
        _, _, belady, address, run, sweep, report = [
            self.shell(line + (" --set duration=1s" if " sweep " in line else ""))
            for line in self.LINES[:-2]]
        self.assertIn("<html", (self.folder / "lecture.html").read_text(encoding="utf-8"))
        self.assertIn(r"\begin{tabular}", (self.folder / "key.tex").read_text(encoding="utf-8"))
        self.assertRegex(belady, r"because it was loaded earliest(.|\n)*Belady's anomaly")
        self.assertIn(hex(16 * 4096 + 4), address)
        self.assertIn("It thrashed from", run)
        self.assertEqual(len(table(sweep, "worker.count")), 32)
        self.assertRegex(report, r"Wrote the report of study \d+ to cliff.html")

    def test_sizing_a_container(self):
        harness.need("valgrind")
        # A shorter input, since the whole takes some seconds under Valgrind.
        output = self.shell(self.LINES[-2].replace("250000", "2000"))
        self.assertRegex(output, r"Paging starts below (.|\n)*With no swap it is killed under")
        self.assertRegex(self.shell(self.LINES[-1]), r"prediction \d+ to memory.html")

    def test_its_counts(self):
        self.assertIn(f"{len(self.json('policies'))} replacement policies", self.OPENING)
        refusal = self.shell("workset replay --refs 1 --format '?' 2>&1 || true")
        formats = re.search(r"the formats are (.*)\)", refusal).group(1).split(", ")
        self.assertIn(f"traces in {len(formats)} formats", self.OPENING)

    def test_its_table_lists_every_page(self):
        listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", sections("README.md")[-1], re.MULTILINE)
        self.assertCountEqual(listed, [page.name for page in harness.SOURCE.glob("docs/*.md")])

    def test_the_links_of_the_manual_lead_somewhere(self):
        for page in [harness.SOURCE / "README.md", *harness.SOURCE.glob("docs/*.md")]:
            text = page.read_text(encoding="utf-8")
            for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
                with self.subTest(page=page.name, link=f"{name}#{anchor}"):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))


if __name__ == "__main__":
    harness.main()

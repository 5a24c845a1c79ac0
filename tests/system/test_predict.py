"""`workset predict`: against a real kernel's counts, and on programs simple enough to work out."""

import collections
import csv
import statistics

import harness
from browser import Browser
from made_recording import (BORROWS, DONT_NEED, IN_MEMORY, PAGE, PIPE, POPULATED, PROGRAM,
                            SHARED, WRITABLE, Recording)
from report_case import ReportCase

BASE = 1 << 20  # the page at which the made-up programs keep their data
TABLES = 16  # at most so many pages of kernel memory, for a process of 2,000 pages
FORK = 6 + TABLES


def pattern_program(pattern, touches, pages=4096):
    """The references of the program that kernel-patterns.csv was measured with, on Debian's 6.1.

    It fills its pages, and then one touch in four writes. Or it reads a mapped file, as zipf does.
    """
    state = 88172645463325252

    def draw():
        nonlocal state
        state ^= state << 13 & 2 ** 64 - 1
        state ^= state >> 7
        state ^= state << 17 & 2 ** 64 - 1
        return state >> 8

    def choose(touch):
        if pattern == "loop":
            return touch
        if pattern == "uniform":
            return draw()
        if pattern == "phases":
            return touch // (touches // 6) * (pages * 3 // 10) + draw() % (pages * 2 // 5)
        first = 1 << draw() % 12
        return (first + draw() % first) * 2654435761

    program = Recording().write(0, 12)  # its own data and stack
    if pattern == "mapped":
        program.file(pages).event("map", address=BASE, length=pages, file=1, flags=SHARED)
    else:
        program.write(BASE, pages)
    return program.touch((BASE + choose(touch) % pages, pattern != "mapped" and draw() % 4 == 0)
                         for touch in range(touches))


def loop(pages=1000, rounds=3):
    program = Recording()
    for _ in range(rounds):
        program.write(BASE, pages)
    return program


class Predicting(harness.DaemonCase):
    def keep(self, program):
        return self.write("t", program.finish())

    def at(self, trace, pages, *options):
        return self.json("predict", trace, "--limit", ",".join(str(n * PAGE) for n in pages),
                         *options)


class AgainstTheKernel(Predicting):
    def test_the_patterns_fault_as_they_did_on_linux(self):
        cases = collections.defaultdict(lambda: collections.defaultdict(list))
        with open(harness.SOURCE / "tests/fixtures/kernel-patterns.csv") as file:
            for row in csv.DictReader(file):
                setup = tuple(f"--{key.replace('_', '-')}={row[key]}"
                              for key in ("reclaim", "swap", "read_ahead"))
                cases[row["pattern"], int(row["touches"])][setup].append(row)
        errors = []
        for program, setups in cases.items():
            trace = self.keep(pattern_program(*program))
            for setup, rows in setups.items():
                limits = [int(row["limit_pages"]) for row in rows]
                for row, found in zip(rows, self.at(trace, limits, *setup)):
                    errors.append(abs(found["major_faults"] / int(row["major_faults"]) - 1))
                    self.assertLess(errors[-1], 0.15, (row, found))
                    self.assertAlmostEqual(found["swap_outs"], int(row["swap_outs"]), msg=row,
                                           delta=0.1 * int(row["swap_outs"]) + 16)
        self.assertEqual(len(errors), 46)
        self.assertGreaterEqual(sum(error <= 0.1 for error in errors), 0.95 * len(errors))
        self.assertLess(statistics.median(errors), 0.02)

    def test_mglru_keeps_part_of_a_loop_that_is_a_little_too_long(self):
        """LRU misses all 12,288. Linux missed 5,917 in 3,744 pages, and 6,343 in 3,696."""
        rows = self.at(self.keep(pattern_program("loop", 12288)), range(3696, 3745, 8),
                       "--reclaim=mglru", "--swap=zram")
        self.assertAlmostEqual(statistics.median(row["major_faults"] for row in rows),
                               (5917 + 6343) / 2, delta=613)

    def test_read_ahead_that_is_too_wide_for_the_limit_evicts_itself(self):
        """`dd bs=4000K` of a file of 1,000 pages: the pages that Linux read, under each limit."""
        program = Recording().write(0, 20).file(1000)
        trace = self.keep(program.event("file_read", file=1, length=1000, address=BASE))
        for reclaim, limit, reads in [("classic", 100, 257815), ("classic", 700, 2463),
                                      ("mglru", 200, 253243)]:
            row, = self.at(trace, [limit], "--reclaim", reclaim)
            self.assertAlmostEqual(row["file_reads"], reads, delta=reads / 10)

    def test_a_window_that_a_large_read_has_widened_stays_wide(self):
        """In a trace of `sort`, reads of 208 pages and then of 1 brought in pages 0 to 623."""
        program = Recording().file(2000).event("file_read", file=1, length=208)
        row, = self.at(self.keep(program.event("file_read", file=1, offset=208, length=1)), [3000])
        self.assertEqual(row["file_reads"], 624)


class WhatIsCharged(Predicting):
    def assert_needs(self, program, pages, slack=TABLES, options=()):
        """With no swap it is killed in `pages`, and lives in a few more."""
        rows = self.at(self.keep(program), [pages, pages + slack], "--swap=none", *options)
        self.assertEqual([row["oom"] for row in rows], [True, False])

    def test_memory_that_is_only_read_is_free(self):
        self.assert_needs(Recording().read(BASE, 2000).write(BASE, 100), 100)

    def test_memory_given_back_is_free(self):
        for kind, fields in ("unmap", {}), ("map", {}), ("advise", {"advice": DONT_NEED}):
            program = Recording().write(BASE, 600).event(kind, address=BASE, length=500, **fields)
            self.assert_needs(program.write(BASE + 600, 700).read(BASE, 500), 800)
        self.assert_needs(Recording().write(BASE, 600).event("exec").write(BASE + 600, 700), 700)

    def test_moved_pages_are_neither_lost_nor_copied(self):
        program = Recording().write(BASE, 600)
        program.event("remap", address=BASE, length=600, new_address=BASE + 1000, new_length=900)
        self.assert_needs(program.write(BASE + 1500, 200).read(BASE, 600), 700)

    def test_a_populated_mapping_is_charged_at_once(self):
        self.assert_needs(
            Recording().event("map", address=BASE, length=300, flags=POPULATED | WRITABLE), 300)

    def test_a_child_is_charged_for_what_it_copies(self):
        program = Recording().write(BASE, 600).event("fork", process=1, parent=0)
        self.assert_needs(program.read(BASE, 600).write(BASE, 200), 800, TABLES + FORK)
        program = Recording().write(BASE, 600).event("fork", process=1, parent=0, flags=BORROWS)
        self.assert_needs(program.write(BASE, 200).event("exit").event("touch", process=0), 600)

    def test_a_child_of_vfork_is_charged_as_any_other_once_it_execs(self):
        """By memory.stat, dash's child takes 4 pages of kernel stack, 5 of upper tables, 4 of slab.

        Each here has two lower tables and a page besides. It has mapped nothing, which saves a page
        of slab, and one upper table is left to the addresses that Valgrind would give it.
        """
        for flags in 0, BORROWS:
            program = Recording().write(0, 1)
            for child in range(1, 21):
                program.event("fork", process=child, parent=0, flags=flags)
                program.event("exec").write(BASE, 1)
            self.assert_needs(program.write(BASE + 1, 100), 100 + 20 * (13 - 2 + 3))

    def test_libraries_are_charged_for_their_mappings_in_a_child_too(self):
        """By memory.stat, 18 libraries took 6 pages of slab."""
        program = Recording()
        for library in range(1, 181):
            program.file(4, PROGRAM)
            for offset in [0, 1, 2, 3] * 2:  # as if it were unloaded, and loaded again
                program.event("map", address=BASE + 4 * library + offset, length=4 - offset,
                              file=library, offset=offset)
        program.event("fork", process=1, parent=0)
        self.assert_needs(program.write(BASE + 800, 100), 100 + 2 * 60, TABLES + FORK)

    def test_a_thread_is_charged_while_it_lives(self):
        """By memory.stat, 20 threads took 80 pages of kernel stacks and 33 of slab."""
        program = Recording()
        for kind in ["thread_start"] * 20 + ["thread_end"] * 20 + ["thread_start"] * 20:
            program.event(kind)
        self.assert_needs(program.write(BASE, 600), 600 + 113, TABLES + 8)

    def test_what_waits_in_a_pipe_is_charged_until_it_is_read_or_its_reader_goes(self):
        """By memory.stat, 20 full pipes took 320 pages."""
        def pipes(*lengths):
            program = Recording()
            for _ in range(20):
                program.file(0, PIPE)
                for kind, length in zip(("file_write", "file_read"), lengths):
                    program.event(kind, file=program.files, length=length)
            return program

        self.assert_needs(pipes(50, 1).write(BASE, 600), 600 + 320)
        for program in pipes(50, 50), pipes(50), pipes(50, 1).event("exec"):
            self.assert_needs(program.write(BASE, 600), 600)

    def test_a_read_needs_room_for_its_pages(self):
        program = Recording().write(BASE, 100).file(64).event("file_read", file=1, length=64)
        self.assert_needs(program, 100 + 16)

    def test_the_index_of_cached_files_is_charged_up_to_a_node_for_8_pages(self):
        """Seven nodes fill a page, so 11,200 pages keep 200 of them."""
        program = Recording()
        for _ in range(3000):
            program.file(2).event("file_read", file=program.files, length=2)
        self.assert_needs(program.write(BASE, 11200), 11200 + 200, 2 * TABLES + 8)

    def test_shared_memory_is_charged_once_and_needs_swap(self):
        program = Recording().file(500, IN_MEMORY)
        program.event("map", address=BASE, length=500, file=1, flags=SHARED).write(BASE, 500)
        program.event("fork", process=1, parent=0).write(BASE, 500)
        self.assert_needs(program, 500, TABLES + FORK)

    def test_a_file_is_reclaimed_but_its_private_copies_are_not(self):
        program = Recording().file(2000).event("map", address=BASE, length=2000, file=1)
        self.assert_needs(program.read(BASE, 2000).write(BASE, 100), 100, TABLES + 16)

    def test_code_is_free_unless_asked_for(self):
        program = Recording().file(640, PROGRAM).event("map", address=BASE, length=640, file=1)
        trace = self.keep(program.read(BASE, 640).write(0, 1))
        for options, reads in ((), 0), (("--charge-code",), 640):
            row, = self.at(trace, [1000], "--read-ahead=off", *options)
            self.assertEqual((row["file_reads"], row["major_faults"]), (reads, reads))

    def test_streaming_through_a_file_swaps_nothing_and_is_no_fault(self):
        program = Recording().write(BASE, 500).file(20000)
        for offset in range(0, 20000, 8):
            program.event("file_read", file=1, offset=offset, length=8, address=BASE)
        row, = self.at(self.keep(program.read(BASE, 500)), [1000])
        self.assertEqual([row[key] for key in ("file_reads", "swap_outs", "major_faults")],
                         [20000, 0, 0])

    def test_pages_that_wait_for_the_flusher_kill_nobody(self):
        program = Recording().write(BASE, 600).file(0).event("file_write", file=1, length=2000)
        self.assert_needs(program, 600, TABLES + 8)

    def test_a_file_just_written_is_read_again_only_if_it_did_not_fit(self):
        program = Recording().file(0).event("file_write", file=1, length=1000)
        for offset in range(0, 1000, 8):
            program.event("file_read", file=1, offset=offset, length=8)
        rows = self.at(self.keep(program), [300, 1100])
        self.assertEqual([row["file_reads"] for row in rows], [1000, 0])


class TheCommand(Predicting):
    def test_a_loop_misses_everything_or_nothing(self):
        rows = self.at(self.keep(loop()), [2000, 500], "--swap=zram")
        self.assertEqual(rows[0], {"limit_bytes": 2000 * PAGE, "major_faults": 0, "swap_ins": 0,
                                   "swap_outs": 0, "file_reads": 0, "oom": False,
                                   "estimated_io_s": 0})
        self.assertEqual((rows[1]["major_faults"], rows[1]["swap_ins"]), (2000, 2000))
        self.assertAlmostEqual(rows[1]["estimated_io_s"], 5e-6 * (2000 + rows[1]["swap_outs"]))

    def test_a_limit_gives_the_same_alone_as_among_others(self):
        trace = self.keep(pattern_program("zipf", 5000))
        self.assertEqual(self.at(trace, [900, 2000, 3000]),
                         [self.at(trace, [pages])[0] for pages in (900, 2000, 3000)])

    def test_small_counts_are_given_for_the_limits_asked(self):
        """Each may be a neighbouring limit's."""
        limits = [16, *range(300, 340)]
        rows = self.at(self.keep(pattern_program("uniform", 1000, 400)), limits)
        self.assertEqual([row["limit_bytes"] // PAGE for row in rows], limits)

    def test_with_no_limit_it_says_where_things_happen(self):
        text = self.workset("predict", self.keep(loop(1010)), "--swap=zram").stdout
        for words in (r"Paging starts below (3\.9\d|4) MiB", "steep at once", "is an estimate",
                      r"killed under 3\.9\d MiB", "major faults\n", "Stored as prediction 1"):
            self.assertRegex(text, words)
        self.assertEqual(self.workset("predict", "--stored", 1).stdout, text)
        rows = self.json("predict", "--stored", 1)
        self.assertEqual([row["major_faults"] for row in rows],
                         [2020 if row["limit_bytes"] < 1010 * PAGE else 0 for row in rows])
        self.assertEqual(self.json("sql", "SELECT count(*) AS n FROM prediction_limits"),
                         [{"n": len(rows)}])
        self.workset("predict", "--rm", 1)
        self.assertIn("no prediction 1", self.refused("predict", "--stored", 1))

    def test_any_trace_is_taken_for_anonymous_memory(self):
        result = self.workset("--csv", "predict", "-", "--limit=400K", "--swap=zram",
                              input="".join(f"{page % 200}\n" for page in range(600)))
        self.assertIn("\n409600,400,400,", result.stdout)
        self.assertIn("anonymous", result.stderr)

    def test_it_records_a_command(self):
        harness.need("valgrind")
        killed, fits = self.json("predict", "--limit=3M,9M", "--swap=none", "--", "sh", "-c",
                                 "echo noise; dd if=/dev/zero of=/dev/null bs=4M count=1")
        self.assertEqual((killed["oom"], fits["oom"]), (True, False))

    def test_slips_are_refused(self):
        trace = self.keep(loop())
        for words, cause in (([], "after --"), (["sort", "big"], "after --"),
                             ([trace, "--limit=512"], "give a unit"),
                             ([trace, "--limit=1M,lots"], "--limit"),
                             ([trace, "--swap=tape"], "zram"), (["absent"], "absent"),
                             ([trace, "--read-ahead=half"], "--read-ahead"),
                             ([trace, "--stored=1"], "no trace"),
                             ([self.write("empty", "")], "no references")):
            self.assertIn(cause, self.refused("predict", *words))
        huge = self.keep(Recording().event("touch", length=1 << 40))
        self.assertIn("limit", self.refused("predict", huge))


class TheReport(ReportCase):
    def test_it_charts_the_latest_prediction(self):
        rows = self.json("predict", self.write("<b>t", loop().finish()))
        prediction = self.report()["prediction"]
        self.assertEqual(prediction["limits"], rows)
        self.assertNotIn("pages", prediction["trace"])
        browser = Browser()
        self.addCleanup(browser.close)
        browser.open(self.page)
        self.assertEqual(browser.complaints(), [])
        self.assertIn("<b>t", browser.evaluate("document.querySelector('h1').textContent"))
        line = "Chart.getChart(document.querySelector('.plot canvas')).data.datasets[0]"
        self.assertEqual(browser.evaluate(f"({line}.points ?? {line}.data).map((p) => p.y)"),
                         [row["major_faults"] for row in rows])


if __name__ == "__main__":
    harness.main()

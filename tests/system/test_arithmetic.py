"""access-time and table-size, held to the textbooks' figures."""

import harness


class AccessTimeTest(harness.Case):
    def solve(self, line):
        return self.json("access-time", *line.split())

    def test_a_tlb(self):
        self.assertEqual(self.solve("--memory 100ns --tlb-hit 80%")["effective_ns"], 120)
        self.assertEqual(self.solve("--memory 100 ns --levels 1")["effective_ns"], 200)
        self.assertEqual(self.solve("--memory 100ns --tlb-hit .8 --tlb-time 20ns")["effective_ns"],
                         140)
        self.assertEqual(self.solve("--memory 100ns --tlb-hit 98% --tlb-time 20ns --levels 4")
                         ["effective_ns"], 128)
        self.assertEqual(self.solve("--memory 0 --walk-time 5ns --tlb-time 1ns --parallel "
                                    "--effective 2ns")["tlb_hit"], 0.75)

    def test_faults(self):
        given = "--memory 200ns --fault-time 8ms "
        for rate in "1/1000", "0.001", "0.1%", "1 in 1,000", "1e-3":
            self.assertEqual(self.solve(f"{given} --fault-rate {rate}")["effective_ns"], 8199.8)
        text = self.workset("access-time", *given.split(), "--fault-rate", "1/1000").stdout
        self.assertIn("(1 - 0.001) x 200 + 0.001 x 8,000,000 = 8,199.8 ns", text)
        self.assertIn("8.2 µs", text)
        for target in "--slowdown 10%", "--slowdown 1.1", "--effective 0.22us":
            self.assertAlmostEqual(1 / self.solve(given + target)["fault_rate"], 399990, places=3)

    def test_any_one_figure_can_be_the_unknown(self):
        m, h, t, n, w, p, f, d, g = 80, 0.9, 0.5, 3, 40, 1e-5, 5e6, 0.3, 9e6
        effective = (1 - p) * (t + m + (1 - h) * n * w) + p * ((1 - d) * f + d * g)
        figures = {"memory": f"{m}ns", "tlb-hit": h, "tlb-time": f"{t}ns", "levels": n,
                   "walk-time": f"{w}ns", "fault-rate": p, "fault-time": f"{f}ns", "dirty": d,
                   "dirty-fault-time": f"{g}ns", "effective": f"{effective}ns"}
        for unknown, value in figures.items():
            with self.subTest(unknown):
                result = self.solve(" ".join(f"--{name} {text}" for name, text in figures.items()
                                             if name != unknown) + f" --solve {unknown}")
                self.assertAlmostEqual(result[result["unknown"]] / float(str(value).rstrip("ns")),
                                       1, places=6)

    def test_problems_with_no_answer_are_refused(self):
        for words, cause in (("", "--memory"),
                             ("--memory 100", "ns"),
                             ("--memory 1ns --fault-rate 1%", "needs --fault-time"),
                             ("--memory 1ns --tlb-hit 80", "--tlb-hit"),
                             ("--memory 100ns --effective 50ns", "would have to be 1.5"),
                             ("--memory 1ns --fault-time 1ns --effective 2ns", "no difference"),
                             ("--memory 1ns --tlb-hit 1 --effective 1ns", "nothing is unknown"),
                             ("--memory 1ns --solve tlb-hit", "--effective"),
                             ("--memory 1ns --effective 1ns --solve memory", "is given"),
                             ("--memory 1ns --fault-time 1s --fault-rate 1/0", "0 to 1"),
                             ("--memory 1ns --slowdown 0.1", "10%")):
            with self.subTest(words):
                self.assertIn(cause, self.refused("access-time", *words.split()))


class TableSizeTest(harness.Case):
    def check(self, line, **expected):
        sizes = self.json("table-size", *line.split())
        self.assertEqual({key: sizes.get(key) for key in expected}, expected)

    def test_two_byte_entries(self):
        line = "--page-size 4K --entry-size 2 --memory 80M --program 300K"
        self.check(line, addressable_bytes=256 << 20, frames=20480, mbt_bytes=40 << 10,
                   program_pages=75, pmt_bytes=150)
        self.assertIn("75 entries x 2 = 150 bytes",
                      self.workset("table-size", *line.split()).stdout)

    def test_a_linear_table(self):
        self.check("--page-size 4 KB --entry-size 4 --address-bits 32", linear_table_bytes=4 << 20,
                   page_bits=20, offset_bits=12, levels=2)
        self.check("--page-size 4K --entry-size 8 --address-bits 48", levels=4)
        self.check("--page-size 1 --entry-size 8 --address-bits 64", pages=str(2**64),
                   linear_table_bytes=str(2**67))

    def test_a_tree(self):
        self.check("--levels 10/10/12 --entry-size 4 --program 12M", least_tree_bytes=2 * 4096,
                   full_tree_bytes=1025 * 4096, program_tree_bytes=4 * 4096)

    def test_fragmentation_reach_and_the_best_page_size(self):
        self.check("--page-size 2048 --program 72,766", program_pages=36, unused_bytes=962)
        self.check("--page-size 100 --program 350", program_pages=4, offset_bits=None)
        self.check("--page-size 4K --entry-size 8 --program 1M --tlb 64", best_page_size=4096,
                   tlb_reach_bytes=256 << 10)

    def test_impossible_sizes_are_refused(self):
        for words, cause in (("--entry-size 4", "--page-size"),
                             ("--page-size 4K --address-bits 8", "page is larger"),
                             ("--page-size 4K --address-bits 16 --program 1M", "program is larger"),
                             ("--page-size 4K --memory 80", "less than one page"),
                             ("--page-size 4K --entry-size 1 --flag-bits 8", "room"),
                             ("--levels 10/10/12 --address-bits 48", "32 bits")):
            with self.subTest(words):
                self.assertIn(cause, self.refused("table-size", *words.split()))


if __name__ == "__main__":
    harness.main()

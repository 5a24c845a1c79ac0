"""Translation exercises. The figures are the textbooks', or Python's own division."""

import random

import harness

TABLE = ("--page-size", "4K", "--table", "3 5 1 -")


class TranslateTest(harness.Case):
    def outcomes(self, *args):
        return [row["physical"] if row["outcome"] == "present" else row["outcome"]
                for row in self.json("translate", *args)]

    def tearDown(self):
        self.assertFalse(self.socket.exists(), "an exercise needs no daemon")

    def test_an_address_is_a_page_and_an_offset(self):
        result = self.json("translate", 220945, "--page-size", "4K")
        self.assertEqual((result["page"], result["offset"]), (53, 3857))
        self.assertIn("<8, 1703>", self.workset("translate", "18,087", "--page-size", "2K").stdout)
        result = self.json("translate", 2**64 - 1, "--page-size", "4K")
        self.assertEqual((result["address"], result["page"]), (str(2**64 - 1), 2**52 - 1))

    def test_a_page_and_an_offset_may_be_typed_apart(self):
        for words in (1, 1234), (5330,), ("1:1234",), ("<1, 1234>",), ("(1,1234)",):
            result = self.json("translate", *words, "--page-size=4K", "--block=16")
            self.assertEqual((result["block"], result["physical"]), (16, 66770))

    def test_a_given_table(self):
        expected = [12388, 4104, "page-fault", "addressing-fault"]
        self.assertEqual(self.outcomes(100, 8200, 12288, 16384, *TABLE), expected)
        self.assertEqual(self.outcomes("100, 8200, 12288, 16384", *TABLE), expected)
        self.assertEqual(self.outcomes(100, 8200, *TABLE), expected[:2])
        rows = self.csv("translate", 100, 8200, *TABLE)
        self.assertEqual([row["physical"] for row in rows], ["12388", "4104"])

    def test_a_table_as_people_type_it(self):
        for table in (["3,5,1,absent"], ["3,", "5,", "1,", "x"], [3, 5, 1, "-"], ["[3, 5, 1, –]"],
                      ["3\u00a05\t1\n-\r\n"], ["2:1 0:3"], ["0 -> 3, 2 -> 1"], ["(0, 3) (2, 1)"]):
            with self.subTest(table):
                self.assertEqual(self.outcomes(100, 8200, 12288, "--page-size", "4K", "--table",
                                               *table), [12388, 4104, "page-fault"])

    def test_any_page_size(self):
        draw = random.Random(1)
        for size in 1, 3, 100, 1000, 4096, 10**9 + 7:
            table = draw.sample(range(1000), 20)
            addresses = [draw.randrange(20 * size) for _ in range(30)]
            self.assertEqual(
                self.outcomes(*addresses, "--page-size", size, "--table", *table),
                [table[address // size] * size + address % size for address in addresses])

    def test_binary_and_hexadecimal(self):
        for words in ("0x2008", "0b10_0000_0000_1000"), ("2008h", "0X2008"):
            self.assertEqual(self.outcomes(*words, *TABLE), [4104, 4104])
        self.assertEqual(self.json("translate", "0010 0000 0000 1000", "--radix", 2, "--page-size",
                                   "4K", "--table", "11 101 001")["physical"], 4104)
        text = self.workset("translate", 8200, *TABLE, "--address-bits", 16).stdout
        self.assertRegex(text, r"page offset\nBits +0010 000000001000\nHex +0x2  0x008\n")

    def test_one_bare_hexadecimal_number_makes_all_so(self):
        args = "9EF 111 700 0FF --page-size 256 --table - 2 C A - 4 3 - B 0".split()
        self.assertEqual(self.outcomes(*args), [0x0EF, 0x211, "page-fault", "page-fault"])
        self.assertIn("9EF is hexadecimal", self.workset("translate", *args).stderr)
        doubtful = self.workset("translate", "1E3", "--page-size", 256)
        self.assertIn("1000 (0x3e8)", doubtful.stdout)
        self.assertIn("--radix 16", doubtful.stderr)

    def test_levels(self):
        levels = ("--levels", "10/10/12")
        self.assertEqual(self.json("translate", "0x00403004", *levels)["indexes"], [1, 3])
        self.assertEqual(self.json("translate", "0x7fffffffffff", "--levels", "9/9/9/9/12")
                         ["indexes"], [255, 511, 511, 511])
        text = self.workset("translate", "0x403004", "0x803004", *levels,
                            "--table", "1027:7").stdout
        self.assertIn("0000000001 0000000011 000000000100", text)
        self.assertRegex(text, r"level 1, entry 1: a table.*\n.*level 2, entry 3: frame 7\n")
        self.assertRegex(text, r"level 1, entry 2: empty\nTable .* a page fault")

    def test_segments(self):
        expected = [649, 2310, "addressing-fault", 1727, "addressing-fault"]
        for addresses, table in (
                ("0,430 1,10 2,500 3,400 4,112", "219,600 2300,14 90,100 1327,580 1952,96"),
                ("0:430 1:10 2:100 3:400 5:0", "(219, 600), (2300, 14), (90, 100), (1327, 580)")):
            self.assertEqual(self.outcomes(*addresses.split(), "--segments", table), expected)
        self.assertEqual(self.outcomes(4200, 8192, "--levels", "2/12", "--segments",
                                       "32K:2K 34K:2K -"), [34920, "segment-fault"])
        self.assertEqual(self.json("translate", 1, 10, "--segments", "5:5 5:11")["physical"], 15)

    def test_paged_segments(self):
        tables = ("--paged-segments", "3 5 1; 2 6; 4 -")
        expected = [6 * 256 + 44, 6 * 256 + 44, "page-fault", "addressing-fault"]
        self.assertEqual(self.outcomes("1:300", "1:1:44", "2:256", "1:512", "--page-size", 256,
                                       *tables), expected)
        self.assertEqual(self.outcomes("0x412c", "1:1:44", "0x8100", "0xc000", "--levels", "2/6/8",
                                       *tables), expected)

    def test_impossible_exercises_are_refused(self):
        for words, cause in (("1 4096 --page-size 4K", "4095"),
                             (f"{2**52} 0 --page-size 4K", "PAGE"),
                             (f"0 --page-size 4K --block {2**52}", "--block"),
                             (f"0 --page-size 4K --table {2**52}", "64 bits"),
                             (f"0:1 --segments {2**64 - 1}:2", "64 bits"),
                             ("0x100000000 --levels 10/10/12", "32 bits"),
                             ("256 --page-size 16 --address-bits 8", "8 bits"),
                             ("1 --levels 10/10/12 --page-size 2K", "11"),
                             ("1 --levels 10/10 --page-size 1000", "power of two"),
                             ("1 --levels 10/", "10/10/12"),
                             ("1 --levels 40/40", "80 bits"),
                             ("1 --page-size 0", "at least 1"),
                             ("1 --block 3", "--page-size"),
                             ("1 --table 3", "--page-size"),
                             ("1 --page-size 4 --table 0:1 0:2", "twice"),
                             ("1 --page-size 4 --table 0:1 2", "pairs"),
                             ("1 --page-size 4 --table 1 --frame 2", "either"),
                             ("0:1 --segments 1,500:2,500", "BASE:LIMIT"),
                             ("7 --segments 1:2", "SEGMENT:OFFSET"),
                             ("1:2:3 --page-size 4", "PAGE:OFFSET"),
                             ("12 --radix 2 --page-size 4", "binary"),
                             ("12 --binary --page-size 4", "0b"),
                             (", --page-size 4", "no number")):
            with self.subTest(words):
                self.assertIn(cause, self.refused("translate", *words.split()))


if __name__ == "__main__":
    harness.main()

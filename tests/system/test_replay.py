"""`replay`: the right counts, its lists and its refusals."""

import bz2
import collections
import csv
import gzip
import lzma
import os
import random
import signal

import harness

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"


class Replays(harness.DaemonCase):
    def faults(self, *args, **options):
        return [row["faults"] for row in self.json("replay", *args, **options)]

    def piped(self, text, *args):
        return self.json("replay", "-", *args, input=text.replace(";", "\n"))


class Counts(Replays):
    def test_published_and_modelled_counts(self):
        batches = collections.defaultdict(list)
        with harness.shared("traces/expected.csv").open() as file:
            for row in csv.DictReader(file):
                batches[row["file"], row["format"], row["page_size"], row["source"]].append(row)
        self.assertTrue(batches)
        for (name, form, page_size, _), rows in batches.items():
            lists = {key: ",".join(dict.fromkeys(row[key] for row in rows))
                     for key in ("policy", "frames")}
            got = self.json("replay", harness.shared(f"traces/{name}"), "--format", form,
                            "--policy", lists["policy"], "--frames", lists["frames"],
                            *(["--page-size", page_size] if page_size else []))
            keys = ("policy", "frames", "references", "faults", "writes")
            with self.subTest(name):
                self.assertEqual([[str(row[key]) for key in keys] for row in got],
                                 [[row[key] for key in keys] for row in rows])

    def test_textbook_examples(self):
        for refs, frames, expected in [
            ("2 1 4 2 3 0 4 2 5 4", 4, [6, 8, 6]),
            ("A B C A B D A D B C B", 3, [5, 7, 5]),
            ("A B C D A B C D A B C D", 3, [6, 12, 12]),
            (BELADY, "3,4", [7, 6, 9, 10, 10, 8]),
        ]:
            with self.subTest(refs):
                self.assertEqual(
                    self.faults("--refs", refs, "--frames", frames, "--policy", "opt,fifo,lru"),
                    expected)

    def test_mistakes_of_other_simulators(self):
        for text, args, expected in [
            ("1 2 3 1 2 3 1 2 3", "-f 2 -p opt,lru", [6, 9]),
            ("1 2 1 3 4 1", "-f 3 -p lru", [4]),
            ("1 2 1 3 1", "-f 2 -p fifo,lru", [4, 3]),
            ("1000 R;100001000 R;100000001000 R", "-f 4 -p lru,opt", [3, 3]),
            ("1000 R;100001000 R;100000001000 R", "-f 4 -p lru", [3]),
            (" S 00000ffe,4", "-f 4 -p lru", [1]),
            (" S 00000ffe,4", "-f 4 -p lru --split", [2]),
            ("s 0x0 0;l 0x0 1;l 0x0 0", "-f 4 -p lru,opt --format ls-pid", [2, 2]),
            ("s 0x0 0;l 0x0 1;l 0x0 0", "-f 4 -p lru --format ls-pid", [2]),
        ]:
            for attempt in range(2):  # nothing is left over from the first
                with self.subTest(text=text, args=args, attempt=attempt):
                    self.assertEqual([row["faults"] for row in self.piped(text, *args.split())],
                                     expected)

    def test_a_faulting_reference_counts_once(self):
        [row] = self.json("replay", "--refs", "1 2 1 3 1", "-f", 2, "-p", "lru")
        self.assertEqual((row["references"], row["hits"], row["faults"]), (5, 2, 3))

    def test_nothing_is_flushed_at_the_end(self):
        [row] = self.piped("0000 W;1000 W;2000 R", "-f", 2, "-p", "fifo")
        self.assertEqual((row["faults"], row["writes"]), (3, 1))

    def test_an_empty_trace(self):
        for row in self.piped("", "-f", 2, "-p", "lru,opt,ws,vmin", "--steps"):
            self.assertEqual((row["references"], row["faults"], row["steps"]), (0, 0, []))
            self.assertEqual([row[key] for key in ("fault_rate", "over_opt", "mean_frames")],
                             [None] * 3)
        self.assertNotIn("nan", self.workset("replay", "-", input="").stdout.lower())

    def test_compressed_files_and_pipes(self):
        plain = "".join(f"{page}\n" for page in list(range(50)) * 20).encode()
        for name, module in [("gzip", gzip), ("xz", lzma), ("bzip2", bz2)]:
            packed = module.compress(plain)
            args = ["-f", "49,50", "-p", "lru"]
            self.assertEqual(self.faults("-", *args, input=packed), [1000, 50])
            self.assertIn(f"(format pages, {name}): 1,000 references to 50 pages",
                          self.workset("replay", self.write("t", packed), *args).stdout)
            self.refused("replay", self.write("cut", packed[:-12]), *args)

    def test_quoted_cells_span_lines_all_through_a_long_table(self):
        rows = "".join(f'"{i}\r\n7,\n""",{i % 50}\r\n' for i in range(20_000))
        [row] = self.json("replay", "-", "-f", 50, "-p", "lru", input="note,page\r\n" + rows)
        self.assertEqual((row["references"], row["faults"]), (20_000, 50))
        self.assertIn("line 60002: 'x'", self.refused("replay", "-", input=f"n,page\n{rows}a,x\n"))
        self.assertIn("line 2: a quoted cell is not closed",
                      self.refused("replay", "-", input='page,n\n1,"a\n' + "2,b\n" * 20_000))

    def test_rows_do_not_depend_on_their_company(self):
        """Alone, streamed with others and kept for opt, over several chunks."""
        rng = random.Random(1)
        path = self.write("t", "".join(f"{int(rng.paretovariate(0.7)) << 12:x} {rng.choice('RW')}\n"
                                       for _ in range(140_000)))
        names = ["random", "clock", "arc", "lirs", "s3fifo", "two-list", "ws"]

        def counts(policies):
            return [(row["policy"], row["faults"], row["writes"], row["space_time"])
                    for row in self.json("replay", path, "-f", 20, "-p", ",".join(policies))]
        together = counts(names)
        self.assertEqual(counts(names + ["opt"])[:-1], together)
        self.assertEqual(counts(names[:1]), together[:1])

    def test_seed_and_limit(self):
        args = ["--refs", "1 2 3 4 5 6 7 " * 100, "-f", "3..6", "-p", "random"]
        self.assertEqual(self.faults(*args), self.faults(*args, "--seed", 1))
        self.assertNotEqual(self.faults(*args), self.faults(*args, "--seed", 2))
        self.assertEqual(self.faults(*args, "--limit", 5), [5] * 4)


class Findings(Replays):
    def test_miss_classes(self):
        keys = ["compulsory_misses", "capacity_misses", "policy_misses", "over_opt"]
        for extra, expected in [("-p fifo", [5, None, None, None]),
                                ("-p fifo --classes", [5, 1, 4, 4 / 6]),
                                ("-p fifo,opt", [5, 1, 4, 4 / 6])]:
            rows = self.json("replay", "--refs", BELADY, "-f", 4, *extra.split())
            self.assertEqual(len(rows), 1 + ("opt" in extra))
            for key, value in zip(keys, expected):
                self.assertAlmostEqual(rows[0][key], value)

    def test_beladys_anomaly(self):
        args = ["replay", "--refs", BELADY, "-f", "5,4,3", "-p", "fifo,lru"]
        self.assertEqual([row["anomaly"] for row in self.json(*args)],
                         [None, {"frames": 3, "faults": 9}] + [None] * 4)
        self.assertEqual([row["anomaly"] for row in self.csv(*args)][:2], ["false", "true"])
        self.assertIn("Belady's anomaly: fifo takes 10 faults in 4 frames, but only 9 in 3.",
                      self.workset(*args).stdout)
        self.assertNotIn("anomaly", self.workset(*args[:-1], "lru").stdout)

    def test_variable_space(self):
        """With a window of 2, ws holds 1 2 2 2 2 pages, and vmin 1 2 1 1 1."""
        rows = self.json("replay", "--refs", "A B A C B", "-p", "ws:window=2,vmin:window=2")
        keys = ("frames", "faults", "space_time", "mean_frames")
        self.assertEqual([tuple(row[key] for key in keys) for row in rows],
                         [(None, 4, 9, 1.8), (None, 4, 6, 1.2)])

    def test_windows_count_a_process_s_own_references(self):
        rows = self.piped("7 1;8 1;8 2;8 3;7 1", "--format", "pid-page",
                          "-p", "ws:window=1,vmin:window=1")
        self.assertEqual([row["faults"] for row in rows], [4, 4])

    def test_counts_by_process_and_scope(self):
        """A scan by process 9 pushes out the page of process 0, unless that has its own frame."""
        path = self.write("t", "".join(f"0 1\n9 {i}\n9 {i + 100}\n" for i in range(10)))
        args = ["replay", path, "--format", "pid-page", "-f", 2, "-p", "lru"]
        for scope, faults in [("global", 10), ("process", 1)]:
            [row] = self.json(*args, "--scope", scope)
            self.assertEqual([(p["pid"], p["references"], p["faults"]) for p in row["processes"]],
                             [(0, 10, faults), (9, 20, 20)])
        self.assertEqual([(r["pid"], r["faults"]) for r in self.csv(*args, "--by-process")],
                         [("0", "10"), ("9", "20")])
        self.assertRegex(self.workset(*args).stdout, r"lru +2 +9 +20 +20 +20 ")


class Usage(Replays):
    def test_lists_and_defaults(self):
        def pairs(*args):
            return [(row["policy"], row["frames"]) for row in self.json("replay", *args)]
        self.assertEqual(
            pairs("--refs", "A", "-f", "1..4:x4",
                  "-p", "Lru,aging:bits=4,interval=7,ws:window=1..2"),
            [("lru", 1), ("lru", 4), ("aging:bits=4,interval=7", 1), ("aging:bits=4,interval=7", 4),
             ("ws:window=1", None), ("ws:window=2", None)])
        self.assertEqual(pairs("--refs", "A"),
                         [(policy, frames)
                          for policy in ("fifo", "lru", "clock", "opt") for frames in (3, 4)])
        self.assertEqual([frames for _, frames in pairs(self.write("t", "1\n"), "-p", "lru")],
                         [4, 16, 64, 256, 1024])

    def test_refusals(self):
        self.write("bad", "1000 R\n2000 R\n3000 Q\n")
        for args, message in [
            ("--refs A -p lur", "'lru'"),
            ("--refs A -p lru,", "policy"),
            ("--refs A -p ws:window=5..1", "backwards"),
            ("--refs A -f 0", "frames: 0 is not from 1"),
            ("--refs A -f 1T", "frames"),
            ("--refs A -f 1..2000", "at most 4,096 pairs"),
            ("--refs A -f 1..1e9", "more than 4,096"),
            ("--refs A --scope proces", "'process'"),
            ("--refs 1 --page-size 4K", "addresses"),
            ("--refs 1 --page-size 1000", "--page-size"),
            ("--refs A -f 2M --steps", "too many to show"),
            ("bad --refs A", "only one trace"),
            ("", "give a trace"),
            ("absent", "absent: No such file"),
            (".", "Is a directory"),
            ("bad --format addr-rw", "3000 Q"),
        ]:
            with self.subTest(args):
                self.assertIn(message, self.refused("replay", *args.split()))
        self.assertIn("--refs", self.refused("replay", "A B C"))

    def test_progress_and_cancelling(self):
        """Once the client has gone, the daemon closes the pipe, though its writer goes on."""
        for command in ("replay", "curve"):
            reader, writer = os.pipe()
            client = self.spawn(command, "-", stdin=reader)
            os.close(reader)
            with open(writer, "wb", buffering=0) as pipe:
                pipe.write(b"1\n2\n" * 300_000)
                client.send_signal(signal.SIGINT)
                self.assertNotEqual(client.wait(harness.PATIENCE), 0)
                with self.assertRaises(BrokenPipeError):
                    harness.wait_for(lambda: not pipe.write(b"1\n"), "the pipe to close")
        terminal = self.terminal()
        terminal.type("(yes 1 | head -n 2000000; while sleep 0.05; do seq 20000; done)"
                      " | workset replay - -p lru -f 2")
        terminal.wait_for("references")
        terminal.keys("C-c")
        harness.wait_for(lambda: "references" not in terminal.screen(), "the bar to be erased")


if __name__ == "__main__":
    harness.main()

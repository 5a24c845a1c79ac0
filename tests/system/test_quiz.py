"""Quizzes. Each exercise is solved again here, from the words of its question alone."""

import html
import itertools
import re

import harness


def simulate(policy, frames, pages):
    """What a student would say at each reference: hit, free, or the victim."""
    held, used, said = [], set(), []
    for now, page in enumerate(pages):
        if page in held:
            said.append("hit")
            if policy == "lru":
                held.append(held.pop(held.index(page)))
        elif len(held) < frames:
            said.append("free")
            held.append(page)
        else:
            while policy == "clock" and held[0] in used:
                used.remove(held[0])
                held.append(held.pop(0))
            future = pages[now:] + held
            said.append(max(held, key=future.index) if policy == "opt" else held[0])
            held.remove(said[-1])
            held.append(page)
        used.add(page)
    return said


def faults(policy, frames, pages):
    return sum(word != "hit" for word in simulate(policy, frames, pages))


def numbers(text):
    return [float(word.replace(",", "")) for word in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)]


def pages_of(row):
    return [int(page) for page in row["given"].split()]


def solve(row):
    given, ask = numbers(row["question"]), row["ask"]
    asked = (numbers(ask) or [None])[0]
    if row["kind"] == "replacement":
        return faults(ask.split(",")[0], asked, pages_of(row))
    if row["kind"] == "working-set":
        pages, window = pages_of(row), int(given[-1])
        if asked:
            return len(set(pages[:int(asked)][-window:]))
        return sum(page not in pages[:now][-window:] for now, page in enumerate(pages))
    if row["kind"] == "translation":
        table = [entry.split(":")[1] for entry in row["given"].split()]
        page, offset = divmod(int(asked), int(given[0]))
        return "fault" if table[page] == "absent" else int(table[page]) * given[0] + offset
    if row["kind"] == "table-size":
        bits, page, entry = given[0], given[1] * 1024, given[2]
        pages = 2**bits / page
        if "levels" in ask:
            return next(n for n in itertools.count(1) if (page / entry)**n >= pages)
        return pages * entry / 1024 if "KiB" in ask else int(pages).bit_length() - 1
    if "TLB" in row["question"]:
        memory, search, levels = given
        if "effective" in ask:
            return search + memory + (1 - asked / 100) * levels * memory
        return 100 - 100 * (asked - search - memory) / (levels * memory)
    memory, fault = given[0], given[1] * 1e6
    if "effective" in ask:
        return memory + (fault - memory) / asked
    return (fault - memory) / (memory * asked / 100)


def read_gift(text):
    """The questions of a file, as (name, text, answers, feedback), by Moodle's rules for GIFT."""
    plain = r"(?:\\.|[^\\~=#{}:])*"
    for block in re.sub(r"(?m)^//.*\n", "", text).strip().split("\n\n"):
        parts = re.fullmatch(rf"::({plain})::\[html\]({plain})"
                             rf"\{{(#[\d.]+:[\d.]+|(?:={plain})+)####({plain})\}}", block)
        assert parts, block
        yield [re.sub(r"\\(.)", r"\1", part) for part in parts.groups()]


class QuizTest(harness.DaemonCase):
    def test_every_answer_follows_from_its_question(self):
        rows = self.json("quiz", "--count", 25, "--policy", "fifo", "lru", "clock", "opt")
        self.assertEqual(len({row["kind"] for row in rows}), 5)
        self.assertGreater(len({(row["question"], row["given"]) for row in rows}), 100)
        for row in rows:
            if row["tolerance"]:
                self.assertAlmostEqual(row["answer"], solve(row), msg=row,
                                       delta=row["tolerance"] / 4)
            else:
                self.assertEqual(row["answer"], solve(row), row)

    def test_a_seed_fixes_each_exercise(self):
        def questions(*args):
            return {(row["question"], row["given"]) for row in self.json("quiz", *args)}
        self.assertLess(questions("--seed", 7, "translation"), questions("--seed", 7, "-n", 2))
        self.assertNotEqual(questions("--seed", 7), questions("--seed", 8))

    def test_the_sheet_gives_nothing_away_and_the_key_has_the_working(self):
        sheet = self.workset("quiz", "--seed", 4321).stdout
        self.workset("quiz", "--seed", 4321, "--key", "-o", "key.txt")
        key = " ".join((self.folder / "key.txt").read_text().split())
        self.assertNotIn("4321", sheet)
        self.assertLessEqual(max(map(len, sheet.splitlines())), 80)
        for row in self.json("quiz", "--seed", 4321):
            self.assertIn(f"{row['ask']} ______", " ".join(sheet.split()))
            self.assertIn(f"{row['ask']} {row['answer']} ", key)
        self.assertRegex(key, r"The victim is .* Physical .* Effective .* Linear table")

    def test_strings_worth_setting(self):
        for frames in 3, 4:
            for row in self.json("quiz", "--find", "belady", "--frames", frames, "-n", 2):
                pages = pages_of(row)
                self.assertLess(faults("fifo", frames, pages), faults("fifo", frames + 1, pages))
        for row in self.json("quiz", "--find", "differ", "--count", 5):
            self.assertEqual(len({faults(policy, 3, pages_of(row))
                                  for policy in ("fifo", "lru", "clock", "opt")}), 4)

    def test_a_book_chooses_the_rule_and_the_figure(self):
        [row] = self.json("quiz", "replacement", "-p", "lru", "--book", "stallings")
        self.assertEqual(row["answer"], faults("lru", 3, pages_of(row)) - 3)
        [row] = self.json("quiz", "replacement", "-p", "enhanced-clock", "--book", "stallings",
                          "--writes")
        self.assertRegex(row["given"] + row["question"], r"\d\*.*rule=classes")
        self.assertIn(" | ", self.json("quiz", "replacement", "-p", "aging")[0]["given"])

    def test_a_student_is_told_the_first_wrong_step(self):
        args = "quiz", "replacement", "--policy", "lru"
        right = simulate("lru", 3, pages_of(self.json(*args)[0]))

        def answer(words, gap):
            text = self.workset(*args, "--ask", input=gap.join(map(str, words)) + "\n").stdout
            return " ".join(text.split())
        self.assertIn("1 right and 0 wrong", answer(right, "\n"))
        self.assertIn("1 right and 0 wrong", answer([str(word)[0] for word in right], ", "))
        self.assertIn("1 right and 0 wrong", answer(["what"] + right, "\r\n"))
        self.assertIn("0 right and 0 wrong", answer(right[:5], " "))
        at = next(i for i, word in enumerate(right) if isinstance(word, int))
        self.assertRegex(answer(right[:at] + [99] + ["hit"] * 20, " "),
                         rf"first wrong step is .*step {at + 1}, .* You gave 99, and it is "
                         rf"{right[at]}\. .*The victim is {right[at]}.*0 right and 1 wrong")

    def test_sets_and_figures_are_marked(self):
        args = "quiz", "working-set", "access-time", "--window", 3
        rows = self.json(*args)
        pages = pages_of(rows[0])
        lines = [set(pages[:now + 1][-3:]) for now in range(len(pages))]
        lines += [f"{solve(row):,.1f}" for row in rows[2:]]
        for score, given in (("2 right", lines), ("1 right", lines[:-1] + [1]),
                             ("1 right", [{pages[0], 77}] + lines[-2:])):
            text = "".join(f"{line}\n" for line in given)
            self.assertIn(score, self.workset(*args, "--ask", input=text).stdout)

    def test_gift(self):
        title = "a::b {c} = ~#\\ <i>&"
        self.workset("quiz", "-n", 3, "--title", title, "-o", "bank.gift")
        questions = list(read_gift((self.folder / "bank.gift").read_text()))
        rows = self.json("quiz", "-n", 3)
        self.assertEqual(len({name for name, *_ in questions}), len(rows))
        for row, (name, text, answers, feedback) in zip(rows, questions):
            self.assertTrue(html.unescape(name).startswith(title))
            self.assertEqual(html.unescape(re.sub("<.*?>", "", text)),
                             row["question"] + (row["given"] or "") + row["ask"])
            self.assertRegex(answers, rf"^[#=]{row['answer']}[: ]")
            self.assertRegex(feedback, "^<(table|pre)")

    def test_latex_compiles(self):
        latex = harness.need("pdflatex")
        for key in (), ("--key",):
            self.workset("quiz", "-n", 2, "-p", "clock", "aging", "--writes", *key,
                         "--title", "100% of #1 & {a_b}^\\", "-o", "quiz.tex")
            log = self.workset("-halt-on-error", "-no-shell-escape", "quiz.tex", program=latex,
                               errors="replace")
            self.assertNotIn("Overfull", log.stdout)

    def test_impossible_quizzes_are_refused(self):
        for words, cause in (("translatoin", "'translation'"),
                             ("-o quiz.pdf", ".tex"),
                             ("--ask --key", "--ask"),
                             ("--frames 6 --pages 6", "--frames"),
                             ("--policy random", "random"),
                             ("--policy ws:window=3", "working-set"),
                             ("translation --find belady", "replacement"),
                             ("--find differ --policy lru", "two policies"),
                             ("--find belady --policy lru --length 5", "stack policy")):
            with self.subTest(words):
                self.assertIn(cause, self.refused("quiz", *words.split()))


if __name__ == "__main__":
    harness.main()

"""The live screen, driven in tmux."""

import re
import signal

import harness

# Each process loops over 40 pages, so two fit in memory and three thrash.
MIX = """
[system]
frames = 100
access-time = 1us
disk-time = 1ms
policy = lru
window = 1ms
scan = 500us
sample = 10ms
[process loop]
count = 3
pages = 40
pattern = loop
"""
COLOUR = re.compile(r"\x1b\[(\d+;)*[34][0-8]")


def rows(screen):
    """The processes on the screen, by pid: (letter, state, working set, resident, bar)."""
    found = re.findall(r"^([A-Za-z]) *(\d+) \S+ +(\w+) +[\d,]+ +(\d+) +(\d+) ?(\S*)$", screen, re.M)
    return {int(pid): (letter, state, int(wanted), int(held), bar)
            for letter, pid, state, wanted, held, bar in found}


def memory_map(screen):
    """The marks of the map, at 80 columns."""
    lines = screen.splitlines()[3:]
    legend = next(i for i, line in enumerate(lines) if line.startswith("A-Z owner"))
    return "".join(line[:44] for line in lines[:legend]).replace(" ", "")


class Top(harness.DaemonCase):
    def start(self, *settings, mix=MIX, step=None):
        words = [word for setting in settings for word in ("--set", setting)]
        self.workset("run", self.write("a.ini", mix), "--paused", "--pace", "0.01", *words)
        if step:
            self.workset("step", "--time", step, "--lines", 0)

    def top(self, prefix="", ready="q quit", **options):
        self.tty = self.terminal(**options)
        self.tty.type(f"{prefix} workset top -d 50ms; echo status $?")
        return self.until(lambda screen: ready in screen)

    def until(self, test):
        """Waits for a screen that passes the test, and is not half drawn."""
        def look():
            screen = self.tty.screen()
            return test(screen) and self.tty.screen() == screen and screen
        return harness.wait_for(look, lambda: f"another screen than\n{self.tty.screen()}")

    def press(self, keys, text):
        self.tty.keys(*keys.split())
        return self.until(lambda screen: text in screen)

    def test_it_shows_what_the_tables_hold(self):
        self.start(step="500ms")
        screen = self.top()
        self.assertIn("paused at 500 ms", screen)
        self.assertRegex(screen, r"Balance set 2 [A-C]{2}  Waiting 1 [a-c] ")
        self.assertRegex(screen, r"swap-out +[A-C] ")
        shown, marks = rows(screen), memory_map(screen)
        self.assertEqual(len(marks), 100)
        for process in self.json("ps"):
            letter = ("ABC" if process["active"] else "abc")[process["pid"]]
            self.assertEqual(shown[process["pid"]][:4], (letter, process["state"],
                             process["working_set"], process["resident"]))
            self.assertEqual(marks.count(letter), process["resident"])
        self.assertRegex(self.tty.screen(colour=True), COLOUR)
        self.assertRegex(memory_map(self.press("g", "grouped")), r"^A*B*C*a*b*c*·*$")
        self.press("?", "switch the swapper off or on")
        self.press("x", "Balance set")
        self.assertNotIn("Balance set", self.press("q", "status 0"))
        self.assertEqual(self.json("show")["state"], "paused")

    def test_thrashing_shows_and_the_swapper_ends_it(self):
        self.start("load-control=none", step="500ms")
        screen = self.top()
        self.assertIn("THRASHING", screen)
        self.assertIn("working sets 120/100", screen)
        for *_, wanted, held, bar in rows(screen).values():
            self.assertRegex(bar, "^▇+░+$")
            self.assertAlmostEqual(bar.count("▇"), len(bar) * held / wanted, delta=1)
        self.press("w", "swapper working-set")
        self.workset("step", "--time", "100ms", "--lines", 0)
        for time in range(610, 650, 10):
            screen = self.press("t", f"paused at {time} ms")
        self.assertNotIn("THRASHING", screen)
        self.assertIn("CPU 100.0%", screen)
        self.press("w", "swapper off")

    def test_keys_steer_the_run(self):
        self.start("loop.count=1")
        self.top()
        self.assertIn("page 0 is not present", self.press("s", "The last step"))
        self.press("+", "pace 0.1x")
        self.press("- -", "pace 0.001x")
        self.press("a a", "2 loop")
        self.press("k", "Press y to kill pid 2, loop.")
        self.press("n", "q quit")
        self.press("Down k", "Press y to kill pid 0")
        self.tty.keys("y")
        self.until(lambda screen: set(rows(screen)) == {1, 2})
        self.tty.keys("Space")
        self.tty.wait_for("running at")
        self.press("Space", "paused at")
        self.assertEqual([event["kind"] for event in self.json("events")
                          if event["reason"] == "user"], ["set"] * 3 + ["spawn"] * 2 + ["kill"])

    def test_a_small_memory_shows_pages_bits_and_the_hand(self):
        # Pages 0 to 3 fill memory. Page 4 sends the hand round once, and replaces page 0.
        self.start("frames=4", "policy=clock", "load-control=none", "loop.count=1", "loop.writes=1")
        self.workset("step", "--refs", 5)
        self.assertRegex(self.top(), r"\n0│ A4'\* >A1\* +A2\* +A3\* ")
        self.workset("step", "--refs", 1)
        self.until(lambda screen: re.search(r"A4'\* +A5'\* >A2\*", screen))

    def test_a_step_is_told_in_full_at_80_columns(self):
        settings = "frames=4", "load-control=none", "loop.count=1", "loop.writes=1", "tlb=2"
        for _ in range(2):
            self.start(*settings)
            self.workset("step", "--refs", 45, "--lines", 0)
        story = self.json("step", 1, "--fault")["narration"]
        self.top()
        told = " ".join(self.press("s", "The last step").split())
        self.assertGreater(max(len(line["text"]) for line in story), 56)
        for line in story:
            self.assertIn(line["text"], told)

    def test_a_step_that_meets_no_fault_can_be_ended(self):
        self.start("loop.count=1", step="100ms")
        self.top()
        self.tty.keys("s")
        self.tty.wait_for("stepping at")
        self.press("Space", "paused at")

    def test_any_size_of_screen(self):
        self.start("loop.count=20", step="50ms")
        self.assertIn(" of 20", self.top())
        self.tty.resize(160, 60)
        self.until(lambda screen: len(rows(screen)) == 20)
        self.tty.resize(40, 10)
        self.tty.wait_for("Too small")
        self.tty.resize(2, 1)
        self.tty.resize(60, 18)
        self.until(lambda screen: "Balance set" in screen and screen.endswith("q quit\n"))

    def test_without_colour_or_unicode(self):
        self.start(mix=MIX.replace("process loop", "process né"), step="500ms")
        for prefix in ("NO_COLOR=1 LC_ALL=C", "TERM=vt100 LC_ALL=C"):
            screen = self.top(prefix)
            self.assertTrue(screen.isascii(), screen)
            self.assertNotRegex(self.tty.screen(colour=True), COLOUR)
            self.assertEqual(set(memory_map(screen).upper()), set("ABC"))
            self.assertRegex(screen, r"n\? .* 40 #+\n")

    def test_thousands_of_processes(self):
        self.start("loop.count=5000", "load-control=none", step="200ms")
        self.assertIn("Balance set 5,000  Waiting 0", self.top())
        self.assertIn(4999, rows(self.press("End", "-5000 of 5,000")))
        self.press("k", "kill pid 4999")
        self.press("y Home", "1-7 of 4,999")

    def test_names_cannot_drive_the_terminal(self):
        mix = self.write("\x1b[2J.ini", MIX.replace("process loop", "process %n漢\u202e"))
        self.workset("run", mix.name, "--paused")
        screen = self.top(columns=120)
        self.assertIn(r"\x1b[2j.ini", screen.lower())
        self.assertIn("%n漢\\x", screen)

    def test_the_run_ends(self):
        self.start("load-control=none", step="1s")
        self.top()
        self.workset("stop")
        self.assertIn("It thrashed", self.tty.wait_for("workset report 1"))
        self.press("a", "The run has ended; q quits.")
        self.press("C-c", "status 0")
        self.assertIn("stopped at 1 s", self.top())

    def test_it_prefers_a_live_run(self):
        self.start()
        self.workset("run", "a.ini", "--set", "duration=1ms")
        self.assertIn("Run 1 ", self.top())

    def test_the_daemon_dies(self):
        self.start()
        self.top()
        self.daemon.send_signal(signal.SIGKILL)
        self.daemon.wait()
        self.assertRegex(self.tty.wait_for("status 1"), r"\nworkset: .*(daemon|worksetd)")

    def test_refusals(self):
        self.assertIn("workset vmstat", self.refused("top"))
        self.assertIn("10ms", self.refused("top", "-d", "0"))
        self.assertIn("no run", self.top(ready="status 2"))
        self.start()
        for kind in ("dumb", "nonesuch"):
            self.assertIn(f"type '{kind}'", self.top(f"TERM={kind}", ready="status 2"))


if __name__ == "__main__":
    harness.main()

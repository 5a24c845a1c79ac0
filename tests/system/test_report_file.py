"""Which report is written, what data it holds, and what happens to the file on failure."""

import re
import resource
import signal
from pathlib import Path

import harness
from report_case import SPIKE, ReportCase, chartjs


class ReportFile(ReportCase):
    def short_run(self):
        self.workset("run", "thrash", "--set", "duration=10ms")

    def test_thinning_keeps_a_spike_of_one_sample(self):
        self.workset("run", self.write("spike.ini", SPIKE))
        series = self.report()["runs"][0]["series"]
        self.assertEqual(series["count"], 8000)
        faults = series["lines"]["faults"]
        self.assertLessEqual(len(faults["samples"]), 1002)
        self.assertEqual([point for point in faults["samples"] if point[1] > 0],
                         [[1.23475, 50 / 250e-6]])
        self.assertEqual([faults["samples"][0][0], faults["samples"][-1][0]], [0, 2])
        self.assertAlmostEqual(sum(rate for _, rate in faults["means"]) * 2 / 60, 50, delta=1)

    def test_thinning_keeps_the_cliff_of_a_curve(self):
        loop = self.write("loop", "".join(f"{page}\n" for page in range(3000)) * 3)
        self.workset("curve", loop)
        lru = self.report("--curve", "latest")["curve"]["lru"]
        sizes = self.rpc().call("stored_curve")["sizes"]["frames"]
        self.assertLessEqual(len(lru), min(1002, len(sizes) - 1))
        self.assertEqual(lru[-2:], [[sizes[-2], 9000], [3000, 3000]])

    def test_the_default_is_what_came_last(self):
        self.assertIn("nothing to report", self.refused("report", "-o", self.page))
        self.workset("sweep", "thrash", "--set", "duration=10ms", "--vary", "frames=64,128")
        self.assertEqual(self.report()["study"]["study"], 1)
        self.short_run()
        self.assertEqual([run["summary"]["run"] for run in self.report()["runs"]], [3])
        self.workset("curve", "--refs", "A B A")
        self.assertEqual(self.report()["curve"]["curve"], 1)
        self.assertEqual(self.report("--study", "latest")["study"]["study"], 1)

    def test_json_says_what_was_written(self):
        self.short_run()
        self.assertEqual(self.json("report", "-o", "a.html"),
                         {"file": "a.html", "kind": "run", "id": 1})
        self.assertIn("must name a file", self.refused("report", "--json", "-o", "-"))

    def test_a_pipe_gets_only_the_page(self):
        self.short_run()
        self.report()
        self.assertEqual(self.workset("report", "-o", "-").stdout, self.page.read_text())

    def test_a_failure_leaves_the_old_file(self):
        def small_disk():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

        self.short_run()
        self.write(self.page.name, "precious")
        files = set(self.folder.iterdir())
        for words, cause in [(["7"], "no run 7"), (["1", "x"], "'x'"), (["--study", "7"], "study"),
                             (["--curve", "7"], "curve"), (["1", "--curve", "1"], "or of one"),
                             (["1", "--metric", "faults"], "only for a study"),
                             (["1"] * 33, "at most 32"),
                             (["--chartjs", "absent.js"], "libjs-chart.js"),
                             (["--chartjs", self.page], "not the browser build")]:
            self.assertIn(cause, self.refused("report", *words, "-o", self.page))
        self.assertIn("absent.js", self.refused("report", "-o", self.page,
                                                env={"WORKSET_CHARTJS": "absent.js"}))
        self.assertIn("too large", self.refused("report", "-o", self.page, status=1,
                                                preexec_fn=small_disk))
        self.assertIn("-o", self.refused("report"))
        self.assertIn("absent/a.html", self.refused("report", "-o", "absent/a.html"))
        self.assertEqual(self.page.read_text(), "precious")
        self.assertEqual(set(self.folder.iterdir()), files)

    def test_an_ending_that_promises_another_format_is_refused(self):
        self.short_run()
        for name in ("r.pdf", "r.PNG", "r.html.svg"):
            self.assertIn("is HTML", self.refused("report", "-o", name))
            self.assertFalse((self.folder / name).exists())
        for name in ("R.HTM", "plain", "run-0.25", "tmp.Xa81kQ"):
            self.workset("report", "-o", name)

    def test_a_chartjs_that_could_not_draw_is_refused(self):
        self.short_run()
        whole = Path(chartjs()).read_text()
        for text, cause in [(re.sub(r"Chart.js v\d", "Chart.js v2", whole), "need version 3 or 4"),
                            (whole[:whole.rindex("return")], "cut short"),
                            ("export { Chart };", "not the browser build"),
                            ("<!DOCTYPE html>Not Found", "not the browser build")]:
            message = self.refused("report", "-o", self.page, "--chartjs", self.write("c.js", text))
            self.assertIn(cause, message)
            self.assertIn("https://", message)
        self.assertFalse(self.page.exists())

    def test_chartjs_cannot_end_its_element(self):
        self.short_run()
        script = self.write("chart.js", '"<!--</ScRiPt>";' + Path(chartjs()).read_text())
        self.report("--chartjs", script)
        self.assertIn(r'"\x3C!--\x3C/ScRiPt>"', self.page.read_text())


if __name__ == "__main__":
    harness.main()

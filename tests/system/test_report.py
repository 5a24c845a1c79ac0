"""Each kind of report, opened in headless Chromium."""

import os
import subprocess

import harness
from browser import Browser
from report_case import SPIKE, ReportCase, chartjs
from samples import SAVED

TAG = "<img src=x onerror=alert(1)>"
CLOSER = "</script><script>alert(2)</script><!--"
MIX = f"""
[system]
frames = 100
access-time = 10us
disk-time = 1ms
window = 5ms
scan = 1ms
duration = 500ms
sample = 10ms
[process {CLOSER}]
pages = 40
[process plain]
pages = 40
[process <b>bold</b>]
pages = 40
"""

# For each chart: its title, its axes' titles, its lines, and the coloured pixels within its axes.
CHARTS = """[...document.querySelectorAll("figure")].map((figure) => {
  const chart = Chart.getChart(figure.querySelector(".plot canvas"));
  const area = ["left", "top", "width", "height"].map((side) =>
    chart.chartArea[side] * chart.currentDevicePixelRatio);
  const pixels = chart.canvas.getContext("2d").getImageData(...area).data;
  let ink = 0;
  for (let i = 0; i < pixels.length; i += 28) ink += Math.abs(pixels[i] - pixels[i + 2]) > 40;
  return {
    title: figure.querySelector("h3").textContent, ink, top: chart.scales.y.max,
    x: chart.options.scales.x.title.text, y: chart.options.scales.y.title.text,
    labels: chart.data.labels, lines: Object.fromEntries(chart.data.datasets.map((line) =>
      [line.label, {points: line.points ?? line.data, dash: line.borderDash}])),
  };
})"""

# For each chart: the room that its upright title leaves, and that between its legend and its plot.
FIT = """[...document.querySelectorAll("figure")].map((figure) => {
  const chart = Chart.getChart(figure.querySelector(".plot canvas"));
  const lines = [chart.scales.y.options.title.text].flat();
  chart.ctx.font = `14px ${FONT}`;
  const [legend, plot] = [".legend", ".plot"].map((part) =>
    figure.querySelector(part).getBoundingClientRect());
  const length = Math.max(...lines.map((line) => chart.ctx.measureText(line).width));
  return [lines.join(" "), chart.scales.y.height - length, plot.top - legend.bottom];
})"""


class Report(ReportCase):
    @classmethod
    def setUpClass(cls):
        chartjs()
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open(self, *args):
        """Opens a report and checks what holds for all. Returns its charts, by title."""
        self.report(*args)
        self.browser.open(self.page)
        self.text = self.browser.evaluate("document.querySelector('main').innerText")
        self.assertEqual(self.browser.complaints(), [])
        self.assertEqual(self.browser.requests(), [self.page.as_uri()])
        self.assertEqual(self.browser.evaluate(
            "document.querySelectorAll('img, b, main script').length"), 0)
        self.assertNotRegex(self.text, r"undefined|NaN|null|Infinity|\[object")
        charts = self.browser.evaluate(CHARTS)
        for chart in charts:
            self.assertGreater(chart["ink"], 10, chart["title"])
            self.assertTrue(chart["x"] and (chart["y"] or chart["labels"]), chart["title"])
        return {chart["title"]: chart for chart in charts}

    def repeat(self):
        """Pastes the page's command into a shell, and returns the JSON that it prints."""
        command = self.browser.evaluate(
            "[...document.querySelectorAll('pre')].map((pre) => pre.textContent).join('')")
        shell = subprocess.run(["sh"], input=command.replace("workset", "workset --json", 1),
                               env={**self.env, "PATH": f"{harness.BUILD}:{os.environ['PATH']}"},
                               cwd="/", capture_output=True, encoding="utf-8")
        self.assertEqual(shell.returncode, 0, shell.stderr)
        return harness.strict_json(shell.stdout)

    def mix(self):
        return self.write(f"{TAG}.ini", MIX).name

    def test_a_run(self):
        summary = self.json("run", self.mix(), "--set", "tlb=8", "--set", "seed=5")
        charts = self.open()
        self.assertLessEqual({"CPU and disk use", "Page faults", "Working sets against memory",
                              "The balance set"}, set(charts))
        for text in (TAG, CLOSER, "<b>bold</b>", summary["verdict"], f"{summary['faults']:,}",
                     f"TLB misses\t{summary['tlb_misses']:,}"):
            self.assertIn(text, self.text)
        self.assertNotIn("pages read ahead", self.text)
        cpu = charts["CPU and disk use"]["lines"]["CPU on references"]["points"][1:]
        self.assertAlmostEqual(sum(point["y"] for point in cpu) / 50, summary["cpu_utilization"])
        self.assertEqual(self.repeat()["processes"], summary["processes"])

    def test_the_timeline_agrees_with_the_samples(self):
        self.workset("run", self.mix(), "--set", "turn=50ms", "--set", "plain.start=95ms",
                     "--set", "frames=50")
        self.open()
        spans = self.browser.evaluate("""{
          const [run] = JSON.parse(document.getElementById("data").textContent).runs;
          run.summary.processes.flatMap((process) => spansOf(run, process, process.pid));
        }""")
        self.assertAlmostEqual(min(span["from"] for span in spans if span["lane"] == 1), 0.095)
        seen = set()
        for sample in self.rpc().call("samples", processes=True)["samples"]:
            for process in sample["processes"]:
                thick = {span["height"] > 0.5 for span in spans if span["lane"] == process["pid"]
                         and span["from"] <= sample["time_s"] <= span["to"]}
                self.assertIn(process["active"], thick)
                seen.add(process["active"])
        self.assertEqual(seen, {True, False})

    def test_a_spike_is_within_the_axes(self):
        self.workset("run", self.write("spike.ini", SPIKE))
        self.assertGreaterEqual(self.open()["Page faults"]["top"], 50 / 250e-6)

    def test_a_live_run_and_its_steering(self):
        self.workset("run", self.mix(), "--paused", "--set", "duration=none")
        self.assertEqual(self.open(), {})
        self.workset("step", "--time", "100ms", "--lines", 0)
        self.open()
        self.assertEqual(self.repeat()["references"], self.json("show", 1)["references"])
        self.workset("set", "--run", 1, "frames=200")
        self.open(1)
        self.assertIn("set\tframes=200", self.text)

    def test_several_runs(self):
        for frames in (60, 200):
            self.workset("run", self.mix(), "--set", f"frames={frames}")
        lines = self.open(1, 2)["CPU use"]["lines"]
        self.assertEqual(list(lines), ["Run 1: frames = 60", "Run 2: frames = 200"])
        self.assertNotEqual(*(line["dash"] for line in lines.values()))
        self.assertIn(CLOSER, self.text)

    def test_a_sweep_with_seeds(self):
        self.workset("sweep", self.mix(), "--vary", "load-control=none,working-set",
                     "--vary", "plain.count=1..3", "--seeds", 2)
        line = self.open()["CPU use against plain.count"]["lines"]["load-control = none"]["points"]
        self.assertEqual([point["x"] for point in line], [1, 2, 3])
        a, b = (self.json("run", self.mix(), "--set", "load-control=none", "--set",
                          f"seed={seed}")["cpu_utilization"] for seed in (1, 2))
        self.assertAlmostEqual(line[0]["y"], (a + b) / 2)
        # Student's t for one degree of freedom is 12.706.
        self.assertAlmostEqual(line[0]["high"] - line[0]["y"], 12.706 * abs(a - b) / 2, places=3)

    def test_a_sweep_over_words_has_bars(self):
        rows = self.json("sweep", self.mix(), "--vary", "policy=fifo,aging:bits=4,interval=50")
        chart = self.open("--metric", "faults")["faults"]
        self.assertEqual(chart["labels"], [row["settings"]["policy"] for row in rows])
        self.assertEqual([point["y"] for point in chart["lines"][""]["points"]],
                         [row["faults"] for row in rows])
        self.assertEqual([row["faults"] for row in self.repeat()], [row["faults"] for row in rows])

    def test_a_comparison(self):
        self.workset("compare", self.mix(), "--set", "frames=60")
        chart = self.open()[f"Stretch of {CLOSER}"]
        self.assertEqual(chart["labels"], ["global", "process", "job"])
        self.assertEqual(len(chart["lines"]), 2)
        for line in self.rpc().call("study")["verdict"].splitlines():
            self.assertIn(line, self.text)

    def test_a_comparison_leaves_out_what_does_not_differ(self):
        # The CPU is always busy, whichever quantum the editor has to wait for.
        mix = self.write("mix.ini", "[system]\naccess-time = 10us\ndisk-time = 0\nduration = 2s\n"
                         "[process hog]\npages = 1\n"
                         "[process editor]\npages = 1\nburst = 50us\nsleep = 50ms\n")
        self.workset("compare", mix, "--vary", "quantum=1ms,20ms")
        charts = set(self.open())
        self.assertLessEqual({"Stretch of editor", "Response time of editor"}, charts)
        self.assertFalse({"Stretch of hog", "CPU use", "Disk use", "Throughput"} & charts)
        self.assertRegex(self.text, "Not drawn.*CPU use, 100.0%")
        self.assertIn("CPU use", self.open("--metric", "cpu_utilization"))

    def test_thrashing_is_shaded(self):
        self.workset("run", self.write("saved.ini", SAVED))
        self.open()
        self.assertRegex(self.text, r"recovered when\n.*3.*\tprocess 2 ended")
        tints = self.browser.evaluate("""[0.15, 0.5, 2.8, 3.3, 9.5].map((time) => {
          const chart = Chart.getChart(document.querySelector("figure .plot canvas"));
          const at = [chart.scales.x.getPixelForValue(time), chart.scales.y.getPixelForValue(0.55)];
          const [red, , blue] = chart.ctx.getImageData(
            ...at.map((place) => place * chart.currentDevicePixelRatio), 1, 1).data;
          return red - blue > 20;
        })""")
        self.assertEqual(tints, [False, True, True, False, False])

    def test_on_a_phone_titles_fit_their_axes_below_the_legend(self):
        self.browser.resize(340, 700)
        self.addCleanup(self.browser.resize, 820, 600)
        self.workset("sweep", self.mix(), "--vary", "frames=20,200", "--vary",
                     "load-control=none,working-set,free-memory,half-busy")
        self.open()
        self.browser.evaluate("document.querySelectorAll('.caption [aria-pressed=false]')"
                              ".forEach((button) => button.click())")
        for title, spare, gap in self.browser.evaluate(FIT):
            self.assertGreaterEqual(spare, 0, title)
            self.assertGreaterEqual(gap, 0, title)
        self.assertEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 340)

    def test_the_legend_hides_a_line_and_is_saved_with_the_chart(self):
        self.workset("curve", "--refs", "1 2 3 1 2")
        self.open()
        self.assertEqual(self.browser.evaluate("""{
          const plot = document.querySelector(".plot canvas");
          document.querySelectorAll(".legend button")[1].click();
          const saved = withLegend(plot, [patchKey("a", "red")]);
          [0, 1].map((line) => Chart.getChart(plot).isDatasetVisible(line))
            .concat(saved.height > plot.height);
        }"""), [True, False, True])

    def test_policies_and_the_picture_of_a_trace(self):
        self.workset("curve", "--refs", "1 2 3 4 1 2 5 1 2 3 4 5", "--policy", "fifo")
        charts = self.open()
        points = charts["Faults against frames"]["lines"]["fifo"]["points"]
        self.assertEqual([point["y"] for point in points], [12, 12, 9, 10, 5])
        self.assertIn("10 faults in 4 frames, but only 9 in 3", self.text)
        self.assertEqual(charts["Pages against time"]["y"], "page")

    def test_a_curve(self):
        self.workset("curve", self.write(TAG, "1 2 3 4 1 2 5 1 2 3 4 5").name)
        charts = self.open()
        lines = charts["Faults against frames"]["lines"]
        self.assertEqual([point["y"] for point in lines["LRU"]["points"]], [12, 12, 10, 8, 5])
        self.assertEqual([point["y"] for point in lines["OPT"]["points"]], [12, 9, 7, 6, 5])
        sizes = charts["Working-set size against window"]["lines"][""]["points"]
        self.assertEqual(sizes[0], {"x": 1, "y": 1})
        self.assertIn(TAG, self.text)
        self.browser.evaluate("document.querySelector('button').click()")
        self.assertIn("log scale", self.browser.evaluate(CHARTS)[0]["x"])


if __name__ == "__main__":
    harness.main()

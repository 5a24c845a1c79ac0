// The page for a program's predicted paging under memory limits.
"use strict";

/**
 * @typedef {object} LimitOutcome
 * @property {number} limit_bytes
 * @property {number} major_faults
 * @property {number} swap_ins
 * @property {number} swap_outs
 * @property {number} file_reads
 * @property {number} estimated_io_s
 * @property {boolean} oom
 *
 * @typedef {object} Prediction
 * @property {number} prediction
 * @property {{name: string, references: number, processes: number}} trace
 * @property {"classic" | "mglru"} reclaim
 * @property {"disk" | "zram" | "none"} swap
 * @property {string} disk
 * @property {number} swappiness
 * @property {boolean} read_ahead
 * @property {boolean} charge_code
 * @property {number} peak_bytes
 * @property {?number} paging_below_bytes
 * @property {?number} steep_below_bytes
 * @property {?number} killed_below_bytes
 * @property {string[]} findings
 * @property {LimitOutcome[]} limits
 */

/** @type {(prediction: Prediction) => HTMLElement[]} */
function limitCharts(prediction) {
  const lived = prediction.limits
    .filter((limit) => !limit.oom)
    .sort((a, b) => a.limit_bytes - b.limit_bytes);
  if (lived.length === 0) return [];
  const [unit, unitName] = unitFor(lived[lived.length - 1].limit_bytes / 4, SIZE_UNITS);
  /** @type {(name: string, value: (limit: LimitOutcome) => number) => Line} */
  const line = (name, value) => ({
    name,
    points: lived.map((limit) => ({ x: limit.limit_bytes / unit, y: value(limit) })),
    markers: lived.length <= 40,
  });
  const x = { label: `memory limit (${unitName})` };
  const y = { whole: true, format: count, log: false };
  const start = prediction.paging_below_bytes;
  const marks = start ? [{ x: start / unit, label: "paging starts" }] : [];
  return [
    lineChart({
      title: "Major faults against the limit",
      shape: "wide",
      x,
      y: { ...y, label: "major faults" },
      lines: [line("", (limit) => limit.major_faults)],
      marks,
    }),
    lineChart({
      title: "Pages moved",
      x,
      y: { ...y, label: "pages" },
      lines: [
        line("swapped in", (limit) => limit.swap_ins),
        line("swapped out", (limit) => limit.swap_outs),
        line("read from files", (limit) => limit.file_reads),
      ],
    }),
    lineChart({
      title: "Estimated time for I/O",
      note: `An estimate from the preset for an ${prediction.disk}, not a measurement.`,
      x,
      y: { label: "time (s)", format: seconds, log: false },
      lines: [line("", (limit) => limit.estimated_io_s)],
    }),
  ];
}

/** @type {(limits: LimitOutcome[]) => HTMLElement} */
function limitTable(limits) {
  /** @type {(title: string, cell: (limit: LimitOutcome) => string) => Column<LimitOutcome>} */
  const ifAlive = (title, cell) => ({ title, cell: (limit) => (limit.oom ? "killed" : cell(limit)) });
  return table(limits, [
    { title: "Limit", cell: (limit) => bytes(limit.limit_bytes) },
    ifAlive("Major faults", (limit) => count(limit.major_faults)),
    ifAlive("Swap-ins", (limit) => count(limit.swap_ins)),
    ifAlive("Swap-outs", (limit) => count(limit.swap_outs)),
    ifAlive("File reads", (limit) => count(limit.file_reads)),
    ifAlive("I/O time (estimate)", (limit) => seconds(limit.estimated_io_s)),
  ]);
}

/** @type {(prediction: Prediction) => Child[]} */
function predictionPage(prediction) {
  const { trace, findings, swap } = prediction;
  return [
    heading(`prediction ${prediction.prediction}`, trace.name, [
      `Linux 6.1, ${prediction.reclaim === "mglru" ? "MGLRU" : "classic reclaim"}`,
      swap === "none" ? "no swap" : `swap on ${swap}, swappiness ${prediction.swappiness}`,
      `read-ahead ${prediction.read_ahead ? "on" : "off"}`,
      prediction.charge_code && "code charged",
      trace.processes > 1 && several(trace.processes, "process", "processes"),
    ]),
    findings.length > 0 && verdict(findings),
    element("div.pair", ...limitCharts(prediction)),
    section("Every limit", limitTable(prediction.limits)),
    note(
      `With no limit it grows to ${bytes(prediction.peak_bytes)}. Swap and reads are in pages. ` +
        `“workset predict --stored ${prediction.prediction} --csv” gives these figures.`,
    ),
  ];
}

// The page for a trace's curves.
"use strict";

const KNEES_SHOWN = 5;

/** @type {(label: string, points: Point[]) => Axis} */
function rangeAxis(label, points) {
  const [min, max] = [points[0].x, points[points.length - 1].x];
  return {
    label,
    whole: true,
    format: count,
    log: min > 0 && max > 100 * min,
    ...(max > min && { min, max }),
  };
}

const MOST_ANOMALY_MARKS = 3;

/** @type {(curve: Curve) => Line[]} */
function fixedLines(curve) {
  const { lru, opt, ...others } = curve.policies;
  return Object.entries({ LRU: lru ?? curve.lru, OPT: opt ?? curve.opt, ...others }).flatMap(
    ([name, points]) =>
      points ? [{ name, points: pointsOf(points), markers: points.length <= 40 }] : [],
  );
}

/** @type {(anomaly: Anomaly) => string} */
const anomalyText = (anomaly) =>
  `Belady’s anomaly occurs. Under ${anomaly.policy} there are ${count(anomaly.faults)} faults in ` +
  `${count(anomaly.frames)} frames, but only ${count(anomaly.previous_faults)} in ${count(anomaly.previous_frames)}.`;

/**
 * A knee only shows on linear scales, and close up. Where that leaves sizes out, a second chart has
 * them all.
 * @type {(curve: Curve) => Child[]}
 */
function faultCharts(curve) {
  const lines = fixedLines(curve);
  const x = rangeAxis("memory (frames)", lines[0].points);
  const y = { label: "page faults", whole: true, format: count, log: false };
  const marks = [
    ...(curve.knee ? [{ x: curve.knee, label: `knee: ${several(curve.knee, "frame")}` }] : []),
    ...[...new Set(curve.anomalies.map(({ frames }) => frames))]
      .slice(0, MOST_ANOMALY_MARKS)
      .map((x) => ({ x, label: "anomaly" })),
  ].sort((a, b) => a.x - b.x);
  const near = KNEES_SHOWN * (curve.knee ?? Infinity);
  const title = "Faults against frames";
  if (!x.log || near >= Number(x.max) || near <= Number(x.min)) {
    return [lineChart({ title, shape: "wide", x: { ...x, log: false }, y, lines, marks })];
  }
  return [
    lineChart({ title, shape: "wide", x: { ...x, log: false, max: near }, y, lines, marks }),
    lineChart({
      title: `${title}, at every size`,
      shape: "wide",
      x,
      y: { ...y, log: true },
      lines,
      marks,
    }),
  ];
}

/** @type {(curve: Curve) => HTMLElement[]} */
function windowCharts(curve) {
  const perReference = 1 / curve.trace.references;
  const sizes = pointsOf(curve.space_time, perReference);
  const rates = pointsOf(curve.window_faults, perReference);
  const x = rangeAxis("window (references)", sizes);
  const markers = sizes.length <= 40;
  return [
    lineChart({
      title: "Working-set size against window",
      x,
      y: { label: "mean working set (pages)", log: false },
      lines: [{ name: "", points: sizes, markers }],
    }),
    lineChart({
      title: "Fault rate against window",
      x,
      y: { ...SHARE_AXIS, label: "references that fault (%)", max: undefined, log: x.log },
      lines: [{ name: "", points: rates, markers }],
    }),
  ];
}

/** @type {(curve: Curve) => Child[]} */
function curvePage(curve) {
  const { trace, knee, knee_faults: faults } = curve;
  const head = heading(
    `curve ${curve.curve}`,
    trace.name === "--refs" ? "A reference string" : fileName(trace.name),
    [
      `format ${trace.format}`,
      trace.page_size !== null && `pages of ${bytes(trace.page_size)}`,
      trace.processes > 1 && several(trace.processes, "process", "processes"),
    ],
  );
  if (trace.references === 0) return [head, verdict(["The trace is empty."])];
  return [
    head,
    verdict([
      knee
        ? `The knee is at ${several(knee, "frame")}. Frames past it save LRU fewer faults than the average one.`
        : "There is no knee. More frames save no faults.",
      ...curve.anomalies.slice(0, MOST_ANOMALY_MARKS).map(anomalyText),
    ]),
    headline([
      ["References", count(trace.references), "in the trace"],
      ["Pages", count(trace.pages), "each a compulsory fault"],
      [
        "Knee",
        count(knee),
        knee && trace.page_size ? `frames, or ${bytes(knee * trace.page_size)}` : "frames",
      ],
      [
        "LRU at the knee",
        count(faults),
        faults ? `faults, ${percent(faults / trace.references)} of references` : "faults",
      ],
    ]),
    element(
      "div.pair",
      ...(curve.lru.length > 0 ? faultCharts(curve) : []),
      curve.picture && pictureChart(curve.picture, trace),
      ...(curve.space_time.length > 0 ? windowCharts(curve) : []),
    ),
    note(`“workset curve --stored ${curve.curve} --csv” gives the figures behind these lines.`),
  ];
}

// The figures by which runs are set against each other, the most telling first.
"use strict";

/** @typedef {{key: string, title: string, axis: Axis}} Measure */

/** @type {Measure[]} */
const MEASURES = [
  {
    key: "cpu_utilization",
    title: "CPU use",
    axis: { ...SHARE_AXIS, label: "CPU use (% of time)" },
  },
  {
    key: "fault_rate",
    title: "Fault rate",
    axis: { ...SHARE_AXIS, label: "references that fault (%)", max: undefined, log: true },
  },
  {
    key: "disk_utilization",
    title: "Disk use",
    axis: { ...SHARE_AXIS, label: "disk use (% of time)" },
  },
  {
    key: "throughput",
    title: "Throughput",
    axis: { label: "references a simulated second", format: brief, log: false },
  },
  {
    key: "slowdown",
    title: "Slowdown of a reference",
    axis: { label: "times as slow", format: times, log: true },
  },
  {
    key: "mean_working_set",
    title: "Working sets of the balance set",
    axis: { label: "pages, on average", format: count },
  },
  {
    key: "fairness",
    title: "Fairness",
    axis: { label: "Jain’s index (1 is even)", format: index, tick: figure, max: 1 },
  },
];

/**
 * Any figure, by its name in the JSON.
 * @type {(key: string) => Measure}
 */
const measureNamed = (key) =>
  MEASURES.find((measure) => measure.key === key) ?? {
    key,
    title: key,
    axis: { label: key, log: false },
  };

/**
 * NaN where there is none.
 * @type {(figures: object, key: string) => number}
 */
const figureOf = (figures, key) => /** @type {Record<string, ?number>} */ (figures)[key] ?? NaN;

/** @type {(measure: Measure, figures: object) => string} */
const measureText = (measure, figures) =>
  (measure.axis.format ?? figure)(figureOf(figures, measure.key));

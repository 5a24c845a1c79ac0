// The page for a sweep or a comparison.
"use strict";

const MOST_ROWS = 1000;
const MOST_CHARTED_KINDS = 6;

/**
 * A comparison leads with how each kind of process fared.
 * @type {(study: Study, metric: ?string) => Measure[]}
 */
function studyMeasures(study, metric) {
  const fared = study.kinds
    .slice(0, MOST_CHARTED_KINDS)
    .flatMap((kind) => [
      {
        key: `slowdowns.${kind}`,
        title: `Stretch of ${kind}`,
        axis: { label: "times as long as when alone", format: times, log: true },
      },
      {
        key: `${kind}.response_p99_s`,
        title: `Response time of ${kind}`,
        axis: { label: "99th percentile", format: seconds, tick: seconds, log: true },
      },
    ])
    .filter(({ key }) => study.points.some((point) => !Number.isNaN(figureOf(point.mean, key))));
  const fairness = {
    ...measureNamed("fairness"),
    key: "progress_fairness",
    title: "Fairness of progress",
  };
  const usual = study.kind === "compare" ? [...fared, ...MEASURES.slice(0, 4), fairness] : MEASURES;
  return metric ? [measureNamed(metric), ...usual.filter(({ key }) => key !== metric)] : usual;
}

/**
 * The measure's peak among these points, and against it the value at the far end of a curve, or
 * else the lowest.
 * @type {(points: StudyPoint[], keys: Varied[], measure: Measure) => string}
 */
function extremesText(points, keys, measure) {
  /** @type {(point: StudyPoint) => number} */
  const value = (point) => figureOf(point.mean, measure.key);
  const known = points.filter((point) => !Number.isNaN(value(point)));
  if (known.length === 0) return `${measure.title} has no value.`;
  const sorted = [...known].sort((a, b) => value(b) - value(a));
  const [peak, lowest, last] = [sorted[0], sorted[sorted.length - 1], known[known.length - 1]];
  /** @type {(point: StudyPoint) => string} */
  const shown = (point) => measureText(measure, point.mean);
  if (shown(peak) === shown(lowest)) return `${measure.title} is ${shown(peak)} throughout.`;
  const curve = keys.length === 1 && keys[0].numbers[0] !== null;
  const other = curve && shown(last) !== shown(peak) ? last : lowest;
  return (
    `${measure.title} peaks at ${shown(peak)} with ${settingsText(peak, keys)}, ` +
    `and is ${shown(other)} with ${settingsText(other, keys)}.`
  );
}

/** @type {(points: StudyPoint[]) => string} */
function thrashingText(points) {
  const thrashed = points.filter((point) => point.thrashing > 0).length;
  return thrashed === 0
    ? "never thrashed"
    : `thrashed at ${count(thrashed)} of ${several(points.length, "point")}`;
}

/**
 * A sentence for each line of the first chart, while those are few.
 * @type {(study: Study, measure: Measure) => string[]}
 */
function findings(study, measure) {
  const level = levelKey(study);
  const lines = groupedBy(
    study.points,
    changingKeys(study).filter((key) => key !== level),
  );
  if (!level || lines.length === 1 || lines.length > 4) {
    return [
      `It ${thrashingText(study.points)}. ${extremesText(study.points, changingKeys(study), measure)}`,
    ];
  }
  return lines.map(
    ([name, points]) =>
      `${name} ${thrashingText(points)}. ${extremesText(points, [level], measure)}`,
  );
}

/** @type {(study: Study) => Child} */
function shortfall({ state, done, total, failed, error, missing_shards: missing }) {
  const reasons = [
    failed > 0 && `${several(failed, "run")} failed: ${error}.`,
    missing?.length > 0 && `Missing shards: ${missing.join(", ")}.`,
  ];
  return (
    state !== "done" &&
    verdict(
      [
        [`Only ${count(done)} of ${several(total, "run")} are done.`, ...reasons]
          .filter(Boolean)
          .join(" "),
      ],
      true,
    )
  );
}

/** @type {(study: Study, measures: Measure[]) => HTMLElement} */
function pointTable({ points, varied, seeds }, measures) {
  const seeded = Number(seeds) > 1;
  return table(points.slice(0, MOST_ROWS), [
    ...varied.map(({ key }) => ({
      title: key,
      cell: (/** @type {StudyPoint} */ point) => String(point.settings[key]),
    })),
    ...measures.map((measure) => ({
      title: measure.title,
      cell: (/** @type {StudyPoint} */ point) =>
        valueText(measure.axis, plotted(point, measure, 0)),
    })),
    {
      title: "Thrashed",
      cell: ({ thrashing, runs }) =>
        thrashing === 0 ? "no" : seeded ? `${thrashing} of ${runs.length}` : "yes",
    },
    { title: seeded ? "First run" : "Run", cell: (point) => String(point.runs[0]) },
  ]);
}

/** @type {(study: Study) => string[]} */
const studyCommand = ({ kind, varied, seeds }) => [
  kind,
  "-",
  ...varied.flatMap(({ key, values }) => ["--vary", `${key}=${values.join(",")}`]),
  ...(seeds ? ["--seeds", String(seeds)] : []),
];

/**
 * Whether a chart of it would show anything: a gap of over 2%, or a point that has no value.
 * @type {(measure: Measure, points: StudyPoint[]) => boolean}
 */
function differs({ key }, points) {
  const values = points.map((point) => figureOf(point.mean, key));
  const known = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  return (
    known.length > 0 && (known.length < values.length || known[known.length - 1] > known[0] * 1.02)
  );
}

/** @type {(measures: Measure[], point: StudyPoint) => Child} */
const undrawnNote = (measures, point) =>
  measures.length > 0 &&
  note(
    "Not drawn, being the same throughout to within 2%: " +
      `${measures.map((measure) => `${measure.title}, ${measureText(measure, point.mean)}`).join("; ")}.`,
  );

/** @type {(study: Study, metric: ?string) => Child[]} */
function studyPage(study, metric) {
  const measures = studyMeasures(study, metric);
  const level = levelKey(study);
  const keys = study.varied.map(({ key }) => key).join(" × ");
  const drawn = measures.filter(
    (measure) =>
      (measure === measures[0] && (metric || study.kind === "sweep")) ||
      differs(measure, study.points),
  );
  const results = () => [
    verdict(study.verdict ? study.verdict.split("\n") : findings(study, measures[0])),
    Number(study.seeds) > 1 &&
      note(
        `Each figure is the mean of ${study.seeds} seeds, shown with its 95% confidence interval.`,
      ),
    ...(level ? studyCurves(study, level, drawn) : studyBars(study, drawn)),
    undrawnNote(
      measures.filter((measure) => !drawn.includes(measure)),
      study.points[0],
    ),
    section(
      "The figures",
      pointTable(study, measures),
      study.points.length > MOST_ROWS &&
        note(`These are the first ${count(MOST_ROWS)} of ${count(study.points.length)} points.`),
    ),
  ];
  return [
    heading(`study ${study.study}`, fileName(study.mix), [
      `${study.kind === "sweep" ? "a sweep" : "a comparison"} over ${keys || "seeds"}`,
      several(study.total, "run"),
    ]),
    shortfall(study),
    ...(study.points.length > 0 ? results() : []),
    section("To repeat it", recipe(studyCommand(study), study.mix_text, study.version)),
  ];
}

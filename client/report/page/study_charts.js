// The charts of a study: curves along a key whose values are numbers, and otherwise bars.
"use strict";

const MOST_PANELS = 24;
const MOST_BAR_GROUPS = 48;
const MOST_BARS_A_GROUP = 4;

/** @type {(point: StudyPoint, keys: Varied[]) => string} */
const settingsText = (point, keys) =>
  keys.map(({ key }) => `${key} = ${point.settings[key]}`).join(", ");

/**
 * Points by their values of these keys, in order.
 * @type {(points: StudyPoint[], keys: Varied[]) => [string, StudyPoint[]][]}
 */
function groupedBy(points, keys) {
  /** @type {Map<string, StudyPoint[]>} */
  const groups = new Map(points.map((point) => [settingsText(point, keys), []]));
  points.forEach((point) => groups.get(settingsText(point, keys))?.push(point));
  return [...groups];
}

/** @type {(study: Study) => Varied[]} */
const changingKeys = ({ varied }) =>
  varied.length > 1 ? varied.filter(({ values }) => values.length > 1) : varied;

/**
 * The key of the level axis: of those that are numbers, the one with most values.
 * @type {(study: Study) => Varied | undefined}
 */
const levelKey = (study) =>
  changingKeys(study)
    .filter(
      ({ numbers }) =>
        study.kind === "sweep" && numbers.length > 1 && numbers.every((number) => number !== null),
    )
    .sort((a, b) => b.values.length - a.values.length)[0];

/** @type {(point: StudyPoint, key: Varied) => number} */
const numberOf = (point, key) => Number(key.numbers[key.values.indexOf(point.settings[key.key])]);

/** @type {(point: StudyPoint | undefined, measure: Measure, x: number) => Point} */
function plotted(point, measure, x) {
  const y = figureOf(point?.mean ?? {}, measure.key);
  const margin = figureOf(point?.ci95 ?? {}, measure.key);
  return Number.isNaN(y + margin) ? { x, y } : { x, y, low: y - margin, high: y + margin };
}

/**
 * What a key without a unit counts, by the end of its name.
 * @type {[RegExp, string][]}
 */
const COUNTED = [
  [/\.count$/, "processes"],
  [/(^|\.)(pages|locality)$|^read-ahead$/, "pages"],
  [/^free-pool$/, "frames"],
  [/^tlb2?$/, "entries"],
  [/\.phase-length$/, "references"],
];

/**
 * It is logarithmic where the values were chosen that way.
 * @type {(key: Varied) => Axis}
 */
function keyAxis({ key, numbers, unit }) {
  const sorted = numbers.map(Number).sort((a, b) => a - b);
  const [min, median, max] = [
    sorted[0],
    sorted[(sorted.length - 1) >> 1],
    sorted[sorted.length - 1],
  ];
  const format = unit === "s" ? seconds : unit === "bytes" ? bytes : figure;
  const counted = COUNTED.find(([pattern]) => pattern.test(key))?.[1];
  return {
    label: counted ? `${key} (${counted})` : key,
    format,
    tick: format,
    whole: sorted.every(Number.isInteger),
    log: min > 0 ? max >= 16 * min && median < max / 3 && sorted.length > 2 : undefined,
    named:
      sorted.length <= 32 ? new Map(sorted.map((number) => [number, format(number)])) : undefined,
    min,
    max,
  };
}

/**
 * A log scale is only kept for values that need one, and a full scale for those that show on it.
 * @type {(measure: Measure, points: StudyPoint[]) => Axis}
 */
function measureAxis({ key, axis }, points) {
  const values = points
    .map((point) => figureOf(point.mean, key))
    .filter((value) => value >= 0)
    .sort((a, b) => a - b);
  const [least, most] = [values[0], values[values.length - 1]];
  return {
    ...axis,
    reach: most,
    log: axis.log && least > 0 && most > 30 * least,
    max: most < 0.1 ? undefined : axis.max,
  };
}

/**
 * The other keys make a line each while that leaves few. Otherwise the last makes the lines, and
 * the rest a panel each.
 * @type {(study: Study, level: Varied) => {lines: Varied[], panels: Varied[]}}
 */
function arrangement(study, level) {
  const others = changingKeys(study).filter((key) => key !== level);
  const few = others.reduce((product, { values }) => product * values.length, 1) <= COLOURS.length;
  return few
    ? { lines: others, panels: [] }
    : { lines: others.slice(-1), panels: others.slice(0, -1) };
}

/** @type {(study: Study, level: Varied, measures: Measure[]) => Child[]} */
function studyCurves(study, level, measures) {
  const keys = arrangement(study, level);
  const panels = groupedBy(study.points, keys.panels);
  const onePanel = keys.panels.length === 0;
  const styles = groupedBy(study.points, keys.lines).map(([name]) => name);
  /** @type {(measure: Measure, panel: string, points: StudyPoint[]) => HTMLElement} */
  const chart = (measure, panel, points) =>
    lineChart({
      title:
        measure.title +
        (onePanel ? (measure === measures[0] ? ` against ${level.key}` : "") : `, with ${panel}`),
      shape: onePanel && measure === measures[0] ? "wide" : undefined,
      x: keyAxis(level),
      y: measureAxis(measure, study.points),
      lines: groupedBy(points, keys.lines).map(([name, members]) => ({
        name,
        style: styles.indexOf(name),
        markers: members.length <= 64,
        points: members
          .map((point) => plotted(point, measure, numberOf(point, level)))
          .sort((a, b) => a.x - b.x),
      })),
    });
  const shown = onePanel ? measures : measures.slice(0, 2);
  return [
    element(
      "div.pair",
      ...panels
        .slice(0, MOST_PANELS)
        .flatMap(([panel, points]) => shown.map((measure) => chart(measure, panel, points))),
    ),
    panels.length > MOST_PANELS &&
      note(`These are the first ${MOST_PANELS} of ${count(panels.length)} combinations.`),
  ];
}

/** @type {(study: Study, measures: Measure[]) => Child[]} */
function studyBars(study, measures) {
  const keys = changingKeys(study);
  const split =
    keys.length > 1 && keys[keys.length - 1].values.length <= MOST_BARS_A_GROUP
      ? keys.length - 1
      : keys.length;
  const [groupKeys, barKeys] = [keys.slice(0, split), keys.slice(split)];
  const all = groupedBy(study.points, groupKeys);
  const groups = all.slice(0, MOST_BAR_GROUPS);
  const labels = groups.map(([, [first]]) =>
    groupKeys.map(({ key }) => first.settings[key]).join(", "),
  );
  const charts = measures.map((measure) =>
    barChart({
      title: measure.title,
      labels,
      by: groupKeys.map(({ key }) => key).join(", "),
      value: measureAxis(measure, study.points),
      lines: groupedBy(study.points, barKeys).map(([name]) => ({
        name,
        points: groups.map(([, points], x) =>
          plotted(
            points.find((point) => settingsText(point, barKeys) === name),
            measure,
            x,
          ),
        ),
      })),
    }),
  );
  return [
    element("div.pair", ...charts),
    all.length > groups.length &&
      note(`These are the first ${groups.length} of ${count(all.length)} combinations.`),
  ];
}

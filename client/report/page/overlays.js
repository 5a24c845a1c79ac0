// What Chart.js does not draw by itself, as its plugins.
"use strict";

const INK = "#1b1f24";
const BAND = "#d55e0030";
const SOFT = "#505a66";
const FONT = 'system-ui, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';

/** @typedef {{x: number, label: string}} Mark */
/** @typedef {{from: number, to: number}} Band */
/** @typedef {{x: number, y: number, low?: number, high?: number}} Point with its interval */
/** @typedef {{lane: number, from: number, to: number, colour: string, height: number}} Span */

/**
 * Draws within a chart's axes.
 * @type {(chart: any, draw: (pen: CanvasRenderingContext2D) => void) => void}
 */
function withinAxes(chart, draw) {
  const { left, top, right, bottom } = chart.chartArea;
  chart.ctx.save();
  chart.ctx.beginPath();
  chart.ctx.rect(left, top, right - left, bottom - top);
  chart.ctx.clip();
  chart.ctx.beginPath();
  chart.ctx.font = `14px ${FONT}`;
  draw(chart.ctx);
  chart.ctx.restore();
}

/** A saved picture would otherwise be transparent. */
const paper = {
  id: "paper",
  /** @param {any} chart */
  beforeDraw(chart) {
    chart.ctx.save();
    chart.ctx.fillStyle = "#fff";
    chart.ctx.fillRect(0, 0, chart.width, chart.height);
    chart.ctx.restore();
  },
};

/**
 * Stretches of the level axis, shaded from top to bottom.
 * @type {(bands: Band[]) => object}
 */
const shadedBands = (bands) => ({
  id: "bands",
  /** @param {any} chart */
  beforeDatasetsDraw: (chart) =>
    withinAxes(chart, (pen) => {
      pen.fillStyle = BAND;
      for (const band of bands) {
        const [left, right] = [band.from, band.to].map((x) => chart.scales.x.getPixelForValue(x));
        pen.fillRect(left, 0, Math.max(right - left, 1), chart.height);
      }
    }),
});

/**
 * Upright lines. A label takes the highest row where it covers no other.
 * @type {(marks: Mark[]) => object}
 */
const markLines = (marks) => ({
  id: "marks",
  /** @param {any} chart */
  afterDatasetsDraw: (chart) =>
    withinAxes(chart, (pen) => {
      const { top, bottom, right } = chart.chartArea;
      const rowEnds = [0, 0, 0];
      const first = top + (bottom - top) / 4;
      pen.strokeStyle = INK;
      pen.setLineDash([3, 3]);
      for (const mark of marks) {
        const x = chart.scales.x.getPixelForValue(mark.x);
        pen.moveTo(x, top);
        pen.lineTo(x, bottom);
      }
      pen.stroke();
      for (const mark of marks.filter(({ label }) => label)) {
        const x = chart.scales.x.getPixelForValue(mark.x);
        const width = pen.measureText(mark.label).width + 8;
        const left = x + width < right ? x + 1 : x - 1 - width;
        const row = rowEnds.findIndex((end) => end <= left);
        if (row < 0) continue;
        rowEnds[row] = left + width;
        pen.fillStyle = "#ffffffdd";
        pen.fillRect(left, first + 20 * row, width, 20);
        pen.fillStyle = INK;
        pen.fillText(mark.label, left + 4, first + 20 * row + 15);
      }
    }),
});

/**
 * Calls `draw` for each dataset that is not hidden.
 * @type {(chart: any, draw: (pen: CanvasRenderingContext2D, dataset: any, meta: any) => void) =>
 *   void}
 */
function eachShown(chart, draw) {
  for (const meta of chart.getSortedVisibleDatasetMetas()) {
    withinAxes(chart, (pen) => draw(pen, chart.data.datasets[meta.index], meta));
  }
}

/** Behind each line: its confidence band, and in pale the samples that it is the mean of. */
const backdrops = {
  id: "backdrops",
  /** @param {any} chart */
  beforeDatasetsDraw: (chart) =>
    eachShown(chart, (pen, dataset) => {
      const { x, y } = chart.scales;
      /** @type {(across: number, up: number) => void} */
      const lineTo = (across, up) =>
        pen.lineTo(x.getPixelForValue(across), y.getPixelForValue(Math.max(up, y.min)));
      /** @type {Required<Point>[]} */
      const band = dataset.data.filter((/** @type {Point} */ point) => point.low !== undefined);
      band.forEach((point) => lineTo(point.x, point.high));
      band.reverse().forEach((point) => lineTo(point.x, point.low));
      pen.fillStyle = `${dataset.borderColor}2c`;
      pen.fill();
      pen.beginPath();
      for (const point of dataset.pale ?? []) lineTo(point.x, point.y);
      pen.strokeStyle = `${dataset.borderColor}44`;
      pen.lineJoin = "round";
      pen.stroke();
    }),
};

/**
 * At the end of each level bar: its interval and its value.
 * @type {(format: Formatter) => object}
 */
const barLabels = (format) => ({
  id: "barLabels",
  /** @param {any} chart */
  afterDatasetsDraw(chart) {
    const pen = chart.ctx;
    /** @type {(value: number) => number} */
    const across = (value) => chart.scales.x.getPixelForValue(Math.max(value, chart.scales.x.min));
    pen.save();
    pen.font = `13px ${FONT}`;
    pen.textBaseline = "middle";
    pen.fillStyle = INK;
    for (const meta of chart.getSortedVisibleDatasetMetas()) {
      chart.data.datasets[meta.index].points.forEach(
        (/** @type {Point} */ point, /** @type {number} */ i) => {
          const middle = meta.data[i].y;
          const [low, high] = [point.low ?? point.y, point.high ?? point.y].map(across);
          const end = Number.isNaN(point.y)
            ? chart.chartArea.left
            : Math.min(high, chart.chartArea.right);
          if (point.low !== undefined) {
            pen.fillRect(low, middle - 0.75, end - low, 1.5);
            [low, end].forEach((x) => pen.fillRect(x - 0.75, middle - 4, 1.5, 8));
          }
          pen.fillText(format(point.y), end + 6, middle);
        },
      );
    }
    pen.restore();
  },
});

/**
 * The spans of a timeline. The briefest still shows, unless they are so many that they must blend.
 * @type {(spans: Span[]) => object}
 */
const laneSpans = (spans) => ({
  id: "spans",
  /** @param {any} chart */
  beforeDatasetsDraw: (chart) =>
    withinAxes(chart, (pen) => {
      const { x, y } = chart.scales;
      const pitch = y.height / chart.data.labels.length;
      const least = spans.length < 2 * x.width ? 0.5 : 0;
      for (const span of spans) {
        const left = x.getPixelForValue(span.from);
        const height = Math.max(pitch * span.height, 2);
        pen.fillStyle = span.colour;
        pen.fillRect(
          left,
          y.getPixelForValue(span.lane) - height / 2,
          Math.max(x.getPixelForValue(span.to) - left, least),
          height,
        );
      }
    }),
});

/**
 * Stripes, so that bars differ by more than their colour.
 * @type {(colour: string, style: number) => CanvasPattern | string}
 */
function hatched(colour, style) {
  const strokes = [
    [],
    [[0, 8, 8, 0]],
    [[4, 0, 4, 8]],
    [[0, 0, 8, 8]],
    [
      [0, 8, 8, 0],
      [0, 0, 8, 8],
    ],
  ];
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  const pen = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  pen.fillStyle = colour;
  pen.fillRect(0, 0, 8, 8);
  for (const [x0, y0, x1, y1] of strokes[style % strokes.length]) {
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  }
  pen.strokeStyle = "#ffffffb0";
  pen.stroke();
  return pen.createPattern(tile, "repeat") ?? colour;
}

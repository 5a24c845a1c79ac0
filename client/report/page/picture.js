// The plot of a trace's pages against time.
"use strict";

/** By the share of a row's pages that are used. Even one page must show. */
const SHADES = ["", "#8fbfdc", "#4d9bc9", "#0072b2", "#003f63"];
const MOST_PAGE_LABELS = 16;

/** @type {(rows: string[], width: number) => object} */
const pictureCells = (rows, width) => ({
  id: "cells",
  /** @param {any} chart */
  beforeDatasetsDraw: (chart) =>
    withinAxes(chart, (pen) => {
      const { x, y } = chart.scales;
      /** Cells meet on whole device pixels, or seams would show between them. */
      const snap = (/** @type {number} */ at) =>
        Math.round(at * chart.currentDevicePixelRatio) / chart.currentDevicePixelRatio;
      rows.forEach((row, place) => {
        const [top, bottom] = [0.5, -0.5].map((edge) => snap(y.getPixelForValue(place + edge)));
        for (const { 0: run, index = 0 } of row.matchAll(/([1-4])\1*/g)) {
          const [left, right] = [index, index + run.length].map((column) =>
            snap(x.getPixelForValue(column * width)),
          );
          pen.fillStyle = SHADES[Number(run[0])];
          pen.fillRect(left, top, Math.max(right - left, 1), bottom - top);
        }
      });
    }),
});

/** @type {(picture: Picture, trace: Curve["trace"]) => string} */
const pictureNote = ({ column_width: width, order, rows }, { pages }) =>
  [
    order === "address"
      ? "Pages that are never used are left out of the axis."
      : "The pages are too many to sort by address, and stand in the order of their first use.",
    width > 1 && `A column is ${count(width)} references.`,
    pages > rows.length &&
      `A row is about ${figure(pages / rows.length)} pages, and is darker where more are used.`,
  ]
    .filter(Boolean)
    .join(" ");

/** @type {(picture: Picture, trace: Curve["trace"]) => HTMLElement} */
function pictureChart(picture, trace) {
  const { rows, labels } = picture;
  const stride = Math.ceil(rows.length / MOST_PAGE_LABELS);
  const what = trace.page_size === null ? "page" : "address";
  /** @type {Axis} */
  const y = {
    label: trace.processes > 1 ? `process and ${what}` : what,
    min: -0.5,
    max: rows.length - 0.5,
    named: new Map(
      labels.flatMap((label, row) => (row % stride ? [] : [[row, clipped(label, 24)]])),
    ),
  };
  const x = { label: "time (references)", whole: true, min: 0, max: trace.references };
  /** @type {Figure} */
  const spec = {
    title: "Pages against time",
    note: pictureNote(picture, trace),
    shape: "wide",
    aspect: rows.length > 20 ? 2 : 3.2,
  };
  return chartFigure(spec, {}, () => ({
    type: "scatter",
    data: { datasets: [] },
    plugins: [paper, pictureCells(rows, picture.column_width)],
    options: optionsOf({}, { x: scaleOf(x), y: { ...scaleOf(y, true), grid: { display: false } } }),
  }));
}

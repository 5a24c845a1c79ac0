// Builds the page for the data that stands beside it.
"use strict";

/** @type {(report: PageData) => Child[]} */
function pageFor({ runs = [], counters = [], study, metric = null, curve, prediction }) {
  if (study) return studyPage(study, metric);
  if (curve) return curvePage(curve);
  if (prediction) return predictionPage(prediction);
  return runs.length === 1 ? runPage(runs[0], counters) : runsPage(runs, counters);
}

function main() {
  /** @type {PageData} */
  const report = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const page = element(
    "main",
    ...pageFor(report),
    element("footer", `Written by Workset ${report.version}, with charts by Chart.js.`),
  );
  document.querySelector("main")?.replaceWith(page);
  try {
    drawCharts();
  } catch (error) {
    page.prepend(verdict([`Charts are missing. The Chart.js in this page failed: ${error}`], true));
    throw error;
  }
}

main();

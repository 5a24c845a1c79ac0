// The tables about a run: its processes, its events and its counters.
"use strict";

const MOST_KINDS = 100;

/** @type {(rows: Usage[]) => (Column<Usage> | false)[]} */
const usageColumns = (rows) => [
  { title: "references", cell: (row) => count(row.references) },
  { title: "faults", cell: (row) => count(row.faults) },
  { title: "mean working set (pages)", cell: (row) => count(row.mean_working_set) },
  { title: "slowdown", cell: (row) => times(row.slowdown) },
  rows.some((row) => row.swap_outs > 0) && {
    title: "swap-outs",
    cell: (row) => count(row.swap_outs),
  },
  rows.some((row) => row.longest_wait_s > 0) && {
    title: "longest wait",
    cell: (row) => seconds(row.longest_wait_s),
  },
];

/** @type {(summary: Summary) => Child[]} */
function responseTable({ kinds }) {
  const sleepers = kinds.filter((kind) => kind.response_worst_s !== null);
  if (sleepers.length === 0) return [];
  return [
    element("h3", "Response time, from waking to the end of a burst"),
    table(sleepers.slice(0, MOST_KINDS), [
      { title: "kind", text: true, cell: (kind) => kind.name },
      { title: "bursts", cell: (kind) => count(kind.responses) },
      { title: "median", cell: (kind) => seconds(kind.response_median_s) },
      { title: "p99", cell: (kind) => seconds(kind.response_p99_s) },
      { title: "worst", cell: (kind) => seconds(kind.response_worst_s) },
    ]),
  ];
}

/** @type {(summary: Summary) => Child} */
function episodeSection({ episodes, episode_count: total }) {
  if (!episodes?.length) return null;
  return section(
    "Thrashing",
    table(episodes, [
      { title: "from", cell: (episode) => seconds(episode.start_s) },
      { title: "to", cell: (episode) => seconds(episode.end_s) },
      { title: "recovered when", text: true, cell: (episode) => episode.detail ?? "it did not" },
    ]),
    Number(total) > episodes.length &&
      note(`These are the ${episodes.length} longest of ${count(total)} episodes.`),
  );
}

/** @type {(summary: Summary) => Child} */
function accessSection(summary) {
  /** @type {[string, ?number][]} */
  const parts = [
    ["memory", summary.eat_memory_ns],
    ["page-table walks", summary.eat_walk_ns],
    ["traps", summary.eat_trap_ns],
    ["waiting for pages", summary.eat_fault_ns],
  ];
  return (
    summary.references > 0 &&
    section(
      "Effective access time",
      table(
        [...parts.filter(([, ns]) => ns), ["in all", summary.eat_ns]],
        [
          { title: "spent on", text: true, cell: ([name]) => String(name) },
          { title: "for each reference", cell: ([, ns]) => nanoseconds(Number(ns)) },
          { title: "share", cell: ([, ns]) => percent(Number(ns) / Number(summary.eat_ns)) },
        ],
      ),
    )
  );
}

/** @type {(summary: Summary) => Child[]} */
const kindTable = ({ kinds }) => [
  table(kinds.slice(0, MOST_KINDS), [
    { title: "kind", text: true, cell: (kind) => kind.name },
    { title: "processes", cell: (kind) => count(kind.count) },
    ...usageColumns(kinds),
    { title: "fairness", cell: (kind) => index(kind.fairness) },
  ]),
  kinds.length > MOST_KINDS &&
    note(`These are the first ${MOST_KINDS} of ${count(kinds.length)} kinds.`),
];

/** @type {(summary: Summary) => Child[]} */
function processTables(summary) {
  const { processes, process_count: total } = summary;
  const grouped = total > summary.kinds.length;
  return [
    ...(grouped ? [...kindTable(summary), element("h3", "One by one")] : []),
    table(processes, [
      { title: "pid", cell: (process) => String(process.pid) },
      { title: "name", text: true, cell: (process) => process.name },
      {
        title: "state",
        text: true,
        cell: (process) => process.state + (process.end_reason ? `: ${process.end_reason}` : ""),
      },
      ...usageColumns(processes),
    ]),
    total > processes.length &&
      note(`These are the first ${processes.length} of ${count(total)}; “workset ps” lists all.`),
  ];
}

/** @type {(event: RunEvent) => string} */
const eventText = (event) =>
  event.name === null ? event.detail : `${event.name} ${event.pid}: ${event.detail}`;

/** @type {(run: Run) => Child} */
function eventSection({ events, summary }) {
  const rows = Object.values(events.tally);
  return (
    rows.length > 0 &&
    section(
      "The swapper’s decisions and other events",
      table(rows, [
        { title: "event", text: true, cell: (row) => row.latest.kind },
        { title: "reason", text: true, cell: (row) => row.latest.reason },
        {
          title: events.thinned_from_s === null ? "times" : "times logged",
          cell: (row) => count(row.count),
        },
        { title: "last at", cell: (row) => seconds(row.latest.time_s) },
        { title: "the last one", text: true, cell: (row) => eventText(row.latest) },
      ]),
      note(`“workset events ${summary.run}” lists each one.`),
    )
  );
}

/**
 * The first group whose pattern fits takes a counter, so one that is added later still shows.
 * @type {[string, RegExp][]}
 */
const COUNTER_GROUPS = [
  ["Time", /_ns$/],
  ["TLB", /^tlb/],
  ["Page tables", /^walk|^peak_table/],
  ["Use and dirty bits", /_traps$/],
  ["Fetching", /^read_ahead|^requested/],
  ["Free pool", /^daemon|^idle_writes|^reclaims/],
  ["Load control", /^swap_(ins|outs)|^prepaged|^holds|^scans/],
  ["Regions and sharing", /^zero|^cow|^shared|^stack/],
  ["Processes", /^forks|^execs|^exits|^context|^(protection|addressing|out_of_swap)/],
  ["Disk", /^page_(ins|outs)|^swap_|^disk/],
  ["References and faults", /^/],
];

/**
 * A mechanism that was not in use has only zeros, and is left out.
 * @type {(summary: Summary, counters: Counter[]) => HTMLElement}
 */
function counterTables(summary, counters) {
  const values = /** @type {Record<string, number>} */ (/** @type {unknown} */ (summary));
  const used = counters.filter(
    ({ name, kind }) => (kind === "total" || name.startsWith("peak_")) && values[name] > 0,
  );
  /** @type {(name: string) => Formatter} */
  const formatOf = (name) =>
    name.endsWith("_ns") ? nanoseconds : name.endsWith("_bytes") ? bytes : count;
  const tables = COUNTER_GROUPS.map((group) => {
    const rows = used.filter(
      ({ name }) => COUNTER_GROUPS.find(([, pattern]) => pattern.test(name)) === group,
    );
    return (
      rows.length > 0 &&
      table(rows, [
        { title: group[0], text: true, cell: (counter) => counter.help },
        { title: "", cell: ({ name }) => formatOf(name)(values[name]) },
      ])
    );
  });
  return element("div.groups", ...tables);
}

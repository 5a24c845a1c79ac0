-- Episodes of thrashing, response times, and the parts of the effective access time; a curve's other
-- policies, and its picture of the trace. All are NULL in what was stored before.
-- The views of a run's parts now leave orphans out.

-- First, since each ALTER reads the whole schema again.
DROP VIEW runs;
DROP VIEW processes;
DROP VIEW samples;
DROP VIEW intervals;
DROP VIEW process_samples;
DROP VIEW events;

ALTER TABLE stored_runs ADD COLUMN walk_ns INT;
ALTER TABLE stored_runs ADD COLUMN trap_ns INT;
ALTER TABLE stored_runs ADD COLUMN episode_count INT;
ALTER TABLE stored_runs ADD COLUMN thrashed_ns INT;
ALTER TABLE stored_runs ADD COLUMN episodes TEXT; -- JSON: [[start_ns, end_ns, ended_by, detail]...]
-- JSON: [[kind, count, median_ns, p99_ns, worst_ns]...] for the kinds that have woken; 0 for no time
ALTER TABLE stored_runs ADD COLUMN kind_responses TEXT;

ALTER TABLE stored_processes ADD COLUMN walk_ns INT;
ALTER TABLE stored_processes ADD COLUMN trap_ns INT;
ALTER TABLE stored_processes ADD COLUMN responses INT;
ALTER TABLE stored_processes ADD COLUMN response_median_ns INT;
ALTER TABLE stored_processes ADD COLUMN response_p99_ns INT;
ALTER TABLE stored_processes ADD COLUMN response_worst_ns INT;

ALTER TABLE stored_curves ADD COLUMN policies TEXT; -- JSON: {policy: {frames: [], faults: []}...}
ALTER TABLE stored_curves ADD COLUMN picture TEXT; -- JSON

CREATE VIEW runs AS SELECT
    run, mix, state, time_ns / 1e9 AS time_s, "references" AS refs,
    1.0 * user_ns / time_ns AS cpu_utilization,
    1.0 * disk_busy_ns / time_ns AS disk_utilization,
    (1.0 * user_ns + ifnull(walk_ns + trap_ns, 0) + fault_wait_ns) / "references" AS eat_ns,
    (1.0 * user_ns + ifnull(walk_ns + trap_ns, 0) + fault_wait_ns) / user_ns AS slowdown,
    1e9 * "references" / time_ns AS throughput,
    1.0 * faults / "references" AS fault_rate,
    1.0 * pressure_some_ns / time_ns AS pressure_some,
    1.0 * pressure_full_ns / time_ns AS pressure_full,
    (SELECT total(p."references") * total(p."references")
            / (count(*) * total(1.0 * p."references" * p."references"))
     FROM stored_processes p WHERE p.run = r.run AND p.state != 'new') AS fairness,
    thrashing, verdict, process_count, page_size, duration_ns / 1e9 AS duration_s,
    iif(seed < 0, printf('%u', seed), seed) AS seed, -- text past 2^63 - 1, as in JSON
    version, study, started_at, finished_at, error, error_code,
    time_ns, user_ns, system_ns, idle_ns, wait_ns, disk_busy_ns, fault_wait_ns, pressure_some_ns,
    pressure_full_ns, "references", faults, major_faults, minor_faults, refaults, zero_fills,
    cow_copies, shared_maps, reclaims, stack_growths, page_ins, page_outs, swap_reads, swap_writes,
    disk_requests, pages_freed, pages_examined, revolutions, daemon_wakeups, idle_writes,
    read_ahead_pages, read_ahead_used, read_ahead_wasted, requested_pages, prepaged_pages, swap_ins,
    swap_outs, scans, context_switches, tlb_hits, tlb2_hits, tlb_misses, tlb_flushes,
    tlb_invalidations, tlb_traps, walks, walk_accesses, use_traps, dirty_traps, forks, execs, exits,
    protection_faults, addressing_faults, out_of_swap_faults, holds, verified_references, runnable,
    blocked, sleeping, swapped, held, frames, os_frames, free_frames, inactive_frames, pool_frames,
    modified_frames, shared_frames, swap_used, table_bytes, peak_table_bytes, working_set, demand,
    mean_working_set, mean_demand, exact_working_set,
    mix_text, walk_ns, trap_ns,
    1.0 * user_ns / "references" AS eat_memory_ns, 1.0 * walk_ns / "references" AS eat_walk_ns,
    1.0 * trap_ns / "references" AS eat_trap_ns, 1.0 * fault_wait_ns / "references" AS eat_fault_ns,
    episode_count, thrashed_ns / 1e9 AS thrashed_s
FROM stored_runs r;

CREATE VIEW processes AS SELECT
    run, pid, name, job, parent, state, end_reason, active, size, priority,
    "references" AS refs, mean_working_set, mean_exact_working_set,
    longest_wait_ns / 1e9 AS longest_wait_s,
    (1.0 * user_ns + ifnull(walk_ns + trap_ns, 0) + fault_wait_ns) / "references" AS eat_ns,
    (1.0 * user_ns + ifnull(walk_ns + trap_ns, 0) + fault_wait_ns) / user_ns AS slowdown,
    "references", faults, major_faults, minor_faults, page_ins, page_outs, cow_copies, swap_ins,
    swap_outs, user_ns, fault_wait_ns, ready_ns, sleep_ns, swapped_ns, elapsed_ns, longest_wait_ns,
    resident, frame_limit, working_set, exact_working_set, walk_ns, trap_ns,
    1.0 * user_ns / "references" AS eat_memory_ns, 1.0 * walk_ns / "references" AS eat_walk_ns,
    1.0 * trap_ns / "references" AS eat_trap_ns, 1.0 * fault_wait_ns / "references" AS eat_fault_ns,
    responses, response_median_ns / 1e9 AS response_median_s,
    response_p99_ns / 1e9 AS response_p99_s, response_worst_ns / 1e9 AS response_worst_s
FROM stored_processes WHERE run IN (SELECT run FROM stored_runs);

CREATE VIEW samples AS SELECT *, time_ns / 1e9 AS time_s, "references" AS refs FROM stored_samples
WHERE run IN (SELECT run FROM stored_runs);

CREATE VIEW intervals AS SELECT
    run, sample, time_s, span / 1e9 AS interval_s, 1.0 * user_ns / span AS cpu_utilization,
    1.0 * disk_busy_ns / span AS disk_utilization, 1e9 * refs / span AS throughput,
    1e9 * faults / span AS faults_per_s, 1e9 * page_ins / span AS page_ins_per_s,
    1e9 * page_outs / span AS page_outs_per_s, 1.0 * some_ns / span AS pressure_some,
    1.0 * full_ns / span AS pressure_full, runnable, blocked, swapped, frames, free_frames,
    working_set, demand
FROM (SELECT
    s.run, s.sample, s.time_ns / 1e9 AS time_s, s.time_ns - ifnull(p.time_ns, 0) AS span,
    s.user_ns - ifnull(p.user_ns, 0) AS user_ns,
    s.disk_busy_ns - ifnull(p.disk_busy_ns, 0) AS disk_busy_ns,
    s."references" - ifnull(p."references", 0) AS refs, s.faults - ifnull(p.faults, 0) AS faults,
    s.page_ins - ifnull(p.page_ins, 0) AS page_ins,
    s.page_outs - ifnull(p.page_outs, 0) AS page_outs,
    s.pressure_some_ns - ifnull(p.pressure_some_ns, 0) AS some_ns,
    s.pressure_full_ns - ifnull(p.pressure_full_ns, 0) AS full_ns,
    s.runnable, s.blocked, s.swapped, s.frames, s.free_frames, s.working_set, s.demand
    FROM stored_samples s LEFT JOIN stored_samples p ON p.run = s.run AND p.sample = s.sample - 1)
WHERE run IN (SELECT run FROM stored_runs);

CREATE VIEW process_samples AS SELECT p.*, s.time_ns / 1e9 AS time_s, p."references" AS refs
FROM stored_process_samples p JOIN stored_samples s USING (run, sample)
WHERE run IN (SELECT run FROM stored_runs);

CREATE VIEW events AS SELECT *, time_ns / 1e9 AS time_s FROM stored_events
WHERE run IN (SELECT run FROM stored_runs);

CREATE VIEW episodes AS SELECT
    run, e.key + 1 AS episode, json_extract(e.value, '$[0]') / 1e9 AS start_s,
    json_extract(e.value, '$[1]') / 1e9 AS end_s,
    nullif(json_extract(e.value, '$[2]'), '') AS ended_by,
    nullif(json_extract(e.value, '$[3]'), '') AS detail
FROM stored_runs r, json_each(r.episodes) e;

CREATE VIEW response_times AS SELECT
    run,
    (SELECT name FROM stored_processes p
     WHERE p.run = r.run AND p.kind = json_extract(k.value, '$[0]') LIMIT 1) AS name,
    json_extract(k.value, '$[1]') AS responses,
    nullif(json_extract(k.value, '$[2]'), 0) / 1e9 AS response_median_s,
    nullif(json_extract(k.value, '$[3]'), 0) / 1e9 AS response_p99_s,
    nullif(json_extract(k.value, '$[4]'), 0) / 1e9 AS response_worst_s
FROM stored_runs r, json_each(r.kind_responses) k;

CREATE VIEW curve_policies AS SELECT
    curve, p.key AS policy, f.value AS frames,
    json_extract(p.value, '$.faults[' || f.key || ']') AS faults,
    1.0 * json_extract(p.value, '$.faults[' || f.key || ']') / "references" AS fault_rate
FROM stored_curves c, json_each(c.policies) p, json_each(p.value, '$.frames') f;

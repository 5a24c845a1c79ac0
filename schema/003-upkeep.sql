-- Removing and merging in short steps, and resuming a run.
--
-- Runs, studies and curves are owners: each has an AUTOINCREMENT table that gives it its number.
-- Any other table whose first column is `run`, `study` or `curve` holds parts of that owner, and
-- `rm` and `merge` handle it without being told. Parts whose owner has no row are orphans: the
-- remains of something removed, or something that a merge is still copying. No view shows them.

CREATE TABLE stored_orphans (
    kind TEXT NOT NULL, id INT NOT NULL, -- the missing owner
    merging INT NOT NULL DEFAULT 0,      -- a merge means to add it
    PRIMARY KEY (kind, id)
) WITHOUT ROWID;

DROP TRIGGER remove_run;
CREATE TRIGGER remove_run AFTER DELETE ON stored_runs BEGIN
    INSERT OR IGNORE INTO stored_orphans (kind, id) VALUES ('run', old.run);
END;

DROP TRIGGER remove_study;
CREATE TRIGGER remove_study AFTER DELETE ON stored_studies BEGIN
    DELETE FROM stored_runs WHERE study = old.study;
    DELETE FROM stored_latest WHERE kind = 'study' AND id = old.study;
    INSERT OR IGNORE INTO stored_orphans (kind, id) VALUES ('study', old.study);
END;

DROP TRIGGER remove_curve;
CREATE TRIGGER remove_curve AFTER DELETE ON stored_curves BEGIN
    DELETE FROM stored_latest WHERE kind = 'curve' AND id = old.curve;
    INSERT OR IGNORE INTO stored_orphans (kind, id) VALUES ('curve', old.curve);
END;

-- What it takes, besides its mix, to run a run again.
CREATE TABLE stored_recipes (
    run INTEGER PRIMARY KEY,
    model TEXT NOT NULL,  -- the program's version, and a checksum of its engine
    traces TEXT NOT NULL, -- a JSON object: each trace's path and digest, which is null for a pipe
    pace REAL NOT NULL,   -- at its start
    shut_down INT NOT NULL DEFAULT 0 -- it was stopped by the daemon's end, and not by its user
);

CREATE TABLE stored_steering (
    run INT NOT NULL, act INT NOT NULL, time_ns INT NOT NULL, "references" INT NOT NULL,
    request TEXT NOT NULL, -- a JSON object
    PRIMARY KEY (run, act)
) WITHOUT ROWID;

DROP VIEW runs;
CREATE VIEW runs AS SELECT
    run, mix, state, time_ns / 1e9 AS time_s, "references" AS refs,
    1.0 * user_ns / time_ns AS cpu_utilization,
    1.0 * disk_busy_ns / time_ns AS disk_utilization,
    (1.0 * user_ns + fault_wait_ns) / "references" AS eat_ns,
    (1.0 * user_ns + fault_wait_ns) / user_ns AS slowdown,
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
    mix_text
FROM stored_runs r;

DROP VIEW processes;
CREATE VIEW processes AS SELECT
    run, pid, name, job, parent, state, end_reason, active, size, priority,
    "references" AS refs, mean_working_set, mean_exact_working_set,
    longest_wait_ns / 1e9 AS longest_wait_s,
    (1.0 * user_ns + fault_wait_ns) / "references" AS eat_ns,
    (1.0 * user_ns + fault_wait_ns) / user_ns AS slowdown,
    "references", faults, major_faults, minor_faults, page_ins, page_outs, cow_copies, swap_ins,
    swap_outs, user_ns, fault_wait_ns, ready_ns, sleep_ns, swapped_ns, elapsed_ns, longest_wait_ns,
    resident, frame_limit, working_set, exact_working_set
FROM stored_processes WHERE run IN (SELECT run FROM stored_runs);

DROP VIEW samples;
CREATE VIEW samples AS SELECT *, time_ns / 1e9 AS time_s, "references" AS refs FROM stored_samples
WHERE run IN (SELECT run FROM stored_runs);

DROP VIEW intervals;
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

DROP VIEW process_samples;
CREATE VIEW process_samples AS SELECT p.*, s.time_ns / 1e9 AS time_s, p."references" AS refs
FROM stored_process_samples p JOIN stored_samples s USING (run, sample)
WHERE run IN (SELECT run FROM stored_runs);

DROP VIEW events;
CREATE VIEW events AS SELECT *, time_ns / 1e9 AS time_s FROM stored_events
WHERE run IN (SELECT run FROM stored_runs);

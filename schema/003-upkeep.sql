-- Removing and merging in short steps, and resuming a run.
--
-- An owner, such as a run, study or curve, has an AUTOINCREMENT table that gives it its number.
-- Any other table whose first column has the same name, as `run`, holds parts of that owner, and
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

-- Predictions of a program's paging under memory limits. The views are the stable interface.

CREATE TABLE stored_predictions (
    prediction INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE DEFAULT (lower(hex(randomblob(16)))),
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')), version TEXT NOT NULL,
    trace TEXT NOT NULL, format TEXT NOT NULL, compression TEXT, page_size INT,
    "references" INT NOT NULL, pages INT NOT NULL, processes INT NOT NULL,
    reclaim TEXT NOT NULL, swap TEXT NOT NULL, disk TEXT NOT NULL, swappiness INT NOT NULL,
    read_ahead INT NOT NULL, charge_code INT NOT NULL, has_events INT NOT NULL,
    peak_bytes INT NOT NULL, paging_below_bytes INT, steep_below_bytes INT, killed_below_bytes INT
);

CREATE TABLE stored_prediction_limits (
    prediction INT NOT NULL, place INT NOT NULL, limit_bytes INT NOT NULL,
    major_faults INT NOT NULL, swap_ins INT NOT NULL, swap_outs INT NOT NULL,
    file_reads INT NOT NULL, estimated_io_ns INT NOT NULL, oom INT NOT NULL,
    PRIMARY KEY (prediction, place)
) WITHOUT ROWID;

CREATE TRIGGER note_prediction AFTER INSERT ON stored_predictions BEGIN
    INSERT INTO stored_latest (kind, id) VALUES ('prediction', new.prediction);
END;

CREATE TRIGGER remove_prediction AFTER DELETE ON stored_predictions BEGIN
    DELETE FROM stored_latest WHERE kind = 'prediction' AND id = old.prediction;
    INSERT OR IGNORE INTO stored_orphans (kind, id) VALUES ('prediction', old.prediction);
END;

CREATE VIEW predictions AS SELECT
    prediction, trace, "references", "references" AS refs, processes, reclaim, swap, disk,
    swappiness, read_ahead, charge_code, peak_bytes, paging_below_bytes, steep_below_bytes,
    killed_below_bytes, version, created_at
FROM stored_predictions;

CREATE VIEW prediction_limits AS SELECT
    prediction, limit_bytes, major_faults, swap_ins, swap_outs, file_reads, oom,
    estimated_io_ns / 1e9 AS estimated_io_s
FROM stored_prediction_limits WHERE prediction IN (SELECT prediction FROM stored_predictions);

#include "store/predictions.h"

#include "base/array.h"
#include "store/trace_facts.h"
#include <inttypes.h>

#define PREDICTION_COLUMNS                                                                         \
    "trace, format, compression, page_size, \"references\", pages, processes, reclaim, swap, "     \
    "disk, swappiness, read_ahead, charge_code, has_events, peak_bytes, paging_below_bytes, "      \
    "steep_below_bytes, killed_below_bytes"
#define LIMIT_COLUMNS                                                                              \
    "limit_bytes, major_faults, swap_ins, swap_outs, file_reads, estimated_io_ns, oom"

static bool insert_limits(sqlite3 *db, const struct prediction *prediction, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_prediction_limits (prediction, place, " LIMIT_COLUMNS
                       ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    for (size_t i = 0; i < prediction->limit_count; i++) {
        const struct limit_outcome *limit = &prediction->limits[i];
        const uint64_t row[] = {prediction->number, i,
                                limit->limit_bytes, limit->major_faults,
                                limit->swap_ins,    limit->swap_outs,
                                limit->file_reads,  limit->estimated_io_ns,
                                limit->oom};
        for (size_t column = 0; column < COUNT_OF(row); column++)
            bind_count(&query, row[column]);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool prediction_insert(sqlite3 *db, void *context, struct error *err)
{
    struct prediction *prediction = context;
    const struct predict_settings *settings = &prediction->settings;
    struct query query = query_open(
        db, "INSERT INTO stored_predictions (version, " PREDICTION_COLUMNS ") VALUES (?, ?, ?, "
            "nullif(?, ''), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    bind_text(&query, PACKAGE_VERSION);
    bind_trace_facts(&query, &prediction->trace);
    bind_text(&query, RECLAIM_WORDS[settings->reclaim]);
    bind_text(&query, SWAP_WORDS[settings->swap]);
    bind_text(&query, DISK_WORDS[settings->disk]);
    bind_count(&query, settings->swappiness);
    bind_count(&query, settings->read_ahead);
    bind_count(&query, settings->charge_code);
    bind_count(&query, prediction->has_events);
    bind_count(&query, prediction->peak);
    bind_unless(&query, prediction->paging_below, 0);
    bind_unless(&query, prediction->steep_below, 0);
    bind_unless(&query, prediction->killed_below, 0);
    query_next(&query);
    prediction->number = (uint64_t)sqlite3_last_insert_rowid(db);
    return query_close(&query, err) && insert_limits(db, prediction, err);
}

static unsigned column_word(struct query *query, const char *const *words)
{
    const char *word = column_text(query);
    return word_index(words, word ? word : "");
}

static bool select_head(sqlite3 *db, struct prediction *prediction, struct error *err)
{
    struct predict_settings *settings = &prediction->settings;
    struct query query =
        query_open(db, "SELECT prediction, " PREDICTION_COLUMNS " FROM stored_predictions "
                       "WHERE ? IN (0, prediction) ORDER BY prediction DESC LIMIT 1");
    bind_count(&query, prediction->number);
    if (!query_next(&query))
        return query_close(&query, err) &&
               (prediction->number
                    ? error_input(err, "there is no prediction %" PRIu64, prediction->number)
                    : error_input(err, "no prediction is stored; 'workset predict' makes one"));
    prediction->number = column_count(&query);
    column_trace_facts(&query, &prediction->trace);
    settings->reclaim = column_word(&query, RECLAIM_WORDS);
    settings->swap = column_word(&query, SWAP_WORDS);
    settings->disk = column_word(&query, DISK_WORDS);
    settings->swappiness = column_count(&query);
    settings->read_ahead = column_count(&query);
    settings->charge_code = column_count(&query);
    prediction->has_events = column_count(&query);
    prediction->peak = column_count(&query);
    prediction->paging_below = column_or(&query, 0);
    prediction->steep_below = column_or(&query, 0);
    prediction->killed_below = column_or(&query, 0);
    return query_close(&query, err);
}

static bool select_limits(sqlite3 *db, struct prediction *prediction, struct error *err)
{
    struct query query = query_open(db, "SELECT " LIMIT_COLUMNS " FROM stored_prediction_limits "
                                        "WHERE prediction = ? ORDER BY place");
    bind_count(&query, prediction->number);
    for (size_t room = 0; query_next(&query);) {
        if (!ARRAY_RESERVE(prediction->limits, room, prediction->limit_count + 1)) {
            query_require(&query, false);
            break;
        }
        struct limit_outcome *limit = &prediction->limits[prediction->limit_count++];
        limit->limit_bytes = column_count(&query);
        limit->major_faults = column_count(&query);
        limit->swap_ins = column_count(&query);
        limit->swap_outs = column_count(&query);
        limit->file_reads = column_count(&query);
        limit->estimated_io_ns = column_count(&query);
        limit->oom = column_count(&query);
    }
    return query_close(&query, err);
}

bool prediction_select(sqlite3 *db, void *context, struct error *err)
{
    return select_head(db, context, err) && select_limits(db, context, err);
}

bool prediction_delete(sqlite3 *db, void *context, struct error *err)
{
    struct prediction *prediction = context;
    if (!select_head(db, prediction, err))
        return false;
    struct query query = query_open(db, "DELETE FROM stored_predictions WHERE prediction = ?");
    bind_count(&query, prediction->number);
    query_next(&query);
    return query_close(&query, err);
}

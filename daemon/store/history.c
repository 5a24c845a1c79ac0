#include "store/history.h"

#define SAMPLE_COLUMNS "sample" SYSTEM_COUNTERS(SQL_COLUMN)
#define PROCESS_COLUMNS "pid, name, state, active" PROCESS_COUNTERS(SQL_COLUMN)
#define EVENT_COLUMNS                                                                              \
    "event, time_ns, kind, pid, name, reason, detail, working_set, balance_set, frames"

/* The rows in a range. open_range binds the parameters. */
#define SAMPLES                                                                                    \
    " FROM stored_samples s WHERE run = ?1 AND sample > ?2 AND (?3 = 0 OR time_ns / ?3 > ifnull("  \
    "(SELECT time_ns FROM stored_samples WHERE run = ?1 AND sample = s.sample - 1), 0) / ?3 OR "   \
    "(?4 AND sample = (SELECT max(sample) FROM stored_samples WHERE run = ?1)))"
#define EVENTS " FROM stored_events WHERE run = ?1 AND event > ?2"

static bool write_samples(sqlite3 *db, uint64_t run, const struct history_batch *batch,
                          struct error *err)
{
    struct query query = query_open(db, "REPLACE INTO stored_samples (run, " SAMPLE_COLUMNS
                                        ") VALUES (?, ?" SYSTEM_COUNTERS(SQL_PARAMETER) ")");
    for (size_t i = 0; i < batch->sample_count; i++) {
        bind_count(&query, run);
        bind_count(&query, batch->samples[i].number);
        bind_counters(&query, &batch->samples[i].counters, system_counter_info);
        query_next(&query);
    }
    return query_close(&query, err);
}

static bool write_processes(sqlite3 *db, uint64_t run, const struct history_batch *batch,
                            struct error *err)
{
    struct query query =
        query_open(db, "REPLACE INTO stored_process_samples (run, sample, " PROCESS_COLUMNS
                       ") VALUES (?, ?, ?, ?, ?, ?" PROCESS_COUNTERS(SQL_PARAMETER) ")");
    for (size_t i = 0; i < batch->process_count; i++) {
        const struct process_row *row = &batch->processes[i];
        bind_count(&query, run);
        bind_count(&query, row->sample);
        bind_count(&query, row->pid);
        bind_text(&query, row->name);
        bind_text(&query, row->state);
        bind_count(&query, row->active);
        bind_counters(&query, &row->counters, process_counter_info);
        query_next(&query);
    }
    return query_close(&query, err);
}

static bool write_events(sqlite3 *db, uint64_t run, const struct history_batch *batch,
                         struct error *err)
{
    struct query query = query_open(db, "INSERT INTO stored_events (run, " EVENT_COLUMNS
                                        ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    for (size_t i = 0; i < batch->event_count; i++) {
        const struct event_row *row = &batch->events[i];
        bind_count(&query, run);
        bind_count(&query, row->number);
        bind_count(&query, row->event.time_ns);
        bind_text(&query, row->kind);
        bind_unless(&query, row->event.pid, NO_PID);
        bind_text(&query, *row->name ? row->name : NULL);
        bind_text(&query, row->reason);
        bind_text(&query, row->detail);
        bind_count(&query, row->event.working_set);
        bind_count(&query, row->event.balance_set);
        bind_count(&query, row->event.frames);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool history_write(sqlite3 *db, uint64_t run, const struct history_batch *batch, struct error *err)
{
    return (batch->sample_count == 0 || write_samples(db, run, batch, err)) &&
           (batch->process_count == 0 || write_processes(db, run, batch, err)) &&
           (batch->event_count == 0 || write_events(db, run, batch, err));
}

bool history_find_end(sqlite3 *db, uint64_t run, struct history_end *end, struct error *err)
{
    struct query query = query_open(
        db, "SELECT last, (SELECT max(event) FROM stored_events WHERE run = ?1)" SYSTEM_COUNTERS(
                SQL_COLUMN) " FROM (SELECT max(sample) AS last FROM stored_samples WHERE run = ?1) "
                            "LEFT JOIN stored_samples ON run = ?1 AND sample = last - 1");
    bind_count(&query, run);
    if (query_next(&query)) {
        end->sample = column_count(&query);
        end->event = column_count(&query);
        column_counters(&query, &end->before, system_counter_info);
    }
    return query_close(&query, err);
}

static struct query open_range(sqlite3 *db, const char *sql, const struct history_range *range)
{
    struct query query = query_open(db, sql);
    bind_count(&query, range->run);
    bind_count(&query, min_u64(range->after, INT64_MAX));
    if (sqlite3_bind_parameter_count(query.statement) > 2) {
        bind_count(&query, min_u64(range->interval_ns, INT64_MAX));
        bind_count(&query, range->ended);
    }
    return query;
}

/* Turns `last` into `after`. `sql` gives the range's numbers from the highest down. */
static bool find_start(sqlite3 *db, const char *sql, struct history_range *range, struct error *err)
{
    range->more = false;
    if (range->last == UINT64_MAX)
        return true;
    struct query query = open_range(db, sql, range);
    bool found = query_next(&query);
    for (; found && range->last > 0; range->last--)
        found = query_next(&query);
    if (found)
        range->after = column_count(&query);
    range->last = UINT64_MAX;
    return query_close(&query, err);
}

static void visit_processes(struct query *query, const struct history_range *range,
                            process_visitor *visit, void *context)
{
    bind_count(query, range->run);
    bind_count(query, range->after);
    while (query_next(query)) {
        struct process_row row = {.sample = range->after};
        row.pid = (uint32_t)column_count(query);
        row.name = column_text(query);
        row.state = column_text(query);
        row.active = column_count(query);
        column_counters(query, &row.counters, process_counter_info);
        visit(context, &row);
    }
}

bool history_samples(sqlite3 *db, struct history_range *range, sample_visitor *sample,
                     process_visitor *process, void *context, struct error *err)
{
    if (!find_start(db, "SELECT sample" SAMPLES " ORDER BY sample DESC", range, err))
        return false;
    struct query samples =
        open_range(db, "SELECT " SAMPLE_COLUMNS SAMPLES " ORDER BY sample", range);
    struct query processes = {0};
    if (process)
        processes = query_open(db, "SELECT " PROCESS_COLUMNS " FROM stored_process_samples "
                                   "WHERE run = ? AND sample = ? ORDER BY pid");
    while (query_next(&samples)) {
        struct sample_row row = {.number = column_count(&samples)};
        column_counters(&samples, &row.counters, system_counter_info);
        range->more = !sample(context, &row);
        if (range->more)
            break;
        range->after = row.number;
        if (process)
            visit_processes(&processes, range, process, context);
    }
    bool ok = query_close(&processes, err);
    return query_close(&samples, err) && ok;
}

bool history_events(sqlite3 *db, struct history_range *range, event_visitor *event, void *context,
                    struct error *err)
{
    if (!find_start(db, "SELECT event" EVENTS " ORDER BY event DESC", range, err))
        return false;
    struct query query = open_range(db, "SELECT " EVENT_COLUMNS EVENTS " ORDER BY event", range);
    while (query_next(&query)) {
        uint64_t number = column_count(&query);
        struct sim_event row = {.time_ns = column_count(&query)};
        row.kind = column_text(&query);
        row.pid = (uint32_t)column_or(&query, NO_PID);
        row.name = column_text(&query);
        row.reason = column_text(&query);
        row.detail = column_text(&query);
        row.working_set = column_count(&query);
        row.balance_set = column_count(&query);
        row.frames = column_count(&query);
        range->more = !event(context, number, &row);
        if (range->more)
            break;
        range->after = number;
    }
    return query_close(&query, err);
}

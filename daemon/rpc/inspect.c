/* The methods that look inside a live run. */
#include "sched/inspect.h"
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include "runner/run.h"
#include <stdlib.h>

enum { DEFAULT_ROWS = 1000, MAX_ROWS = 100000, DEFAULT_CELLS = 1024, MAX_CELLS = 65536 };

/* The map of so small a memory also gives each frame's page, its bits and the hand. */
enum { MOST_DETAILED_CELLS = 256 };

/* clang-format off */
#define PID_PARAM {"pid", .type = PARAM_COUNT, .most = NO_PID - 1}
/* clang-format on */

typedef json_t *inspection(struct call *call, const struct run *run, struct error *err);

static json_t *inspect(struct call *call, inspection *look, struct error *err)
{
    struct run *run = call_visit(call, err);
    if (!run)
        return NULL;
    json_t *result = json_with(json_object(), "run", json_count(run_id(run)));
    result = json_with_all(result, look(call, run, err));
    visit_end(run);
    return result;
}

static json_t *cell_json(const struct cell *cell)
{
    switch (cell->type) {
    case CELL_NUMBER:
        return json_count(cell->number);
    case CELL_FLAG:
        return json_boolean(cell->number);
    case CELL_TEXT:
        return json_text(cell->text);
    case CELL_NULL:
        break;
    }
    return json_null();
}

static void add_row(void *context, const struct cell *cells, size_t count)
{
    json_t **rows = context;
    json_t *row = json_object();
    for (size_t i = 0; i < count; i++)
        row = json_with(row, cells[i].column, cell_json(&cells[i]));
    *rows = json_with_item(*rows, row);
}

static json_t *read_table(struct call *call, const struct run *run, struct error *err)
{
    json_t *rows = json_array();
    const struct table_query query = {.table = call_text(call, "table"),
                                      .pid = (uint32_t)call_count(call, "pid", NO_PID),
                                      .offset = call_count(call, "offset", 0),
                                      .limit = call_count(call, "limit", DEFAULT_ROWS),
                                      .row = add_row,
                                      .context = &rows};
    uint64_t total = 0;
    json_t *result = sim_table(run->sim, &query, &total, err) ? json_object() : NULL;
    result = json_with(result, "table", json_text(query.table));
    result = json_with(result, "time_s", json_seconds(run->result.totals.time_ns));
    return json_with(json_with(result, "total", json_count(total)), "rows", rows);
}

static json_t *tables(struct call *call, struct error *err)
{
    return inspect(call, read_table, err);
}

const struct method tables_method = {
    "tables",
    PARAMS(RUN_PARAM, PID_PARAM, {"table", .type = PARAM_TEXT, .required = true},
           {"offset", .type = PARAM_COUNT}, {"limit", .type = PARAM_COUNT, .most = MAX_ROWS}),
    .task = tables};

static json_t *with_walk(json_t *result, const struct translation *found, uint64_t page_size)
{
    json_t *walk = json_array();
    json_t *levels = json_array();
    for (size_t i = 0; i < found->walk_length; i++)
        walk = json_with_item(walk, json_pack("{ssss}", "place", found->walk[i].place, "holds",
                                              found->walk[i].holds));
    for (unsigned i = 0; i < found->levels.count; i++)
        levels = json_with_item(levels, json_count(found->levels.bits[i]));
    if (found->levels.count > 0)
        levels = json_with_item(levels, json_integer(__builtin_ctzll(page_size)));
    return json_with(json_with(result, "walk", walk), "levels", levels);
}

static json_t *read_translation(struct call *call, const struct run *run, struct error *err)
{
    uint32_t pid = (uint32_t)call_count(call, "pid", 0);
    uint64_t address = call_count(call, "address", 0);
    struct translation found;
    if (!sim_translate(run->sim, pid, address, &found, err))
        return NULL;
    json_t *result = json_with(json_object(), "pid", json_count(pid));
    result = json_with(result, "address", json_count(address));
    result = json_with(result, "page_size", json_count(run->result.page_size));
    result = json_with(result, "page", json_count(found.page));
    result = json_with(result, "offset", json_count(found.offset));
    result = json_with(result, "outcome", json_text(found.outcome));
    result = json_with(result, "region", json_text(found.region));
    result = json_with(result, "resident", json_boolean(found.resident));
    result = json_with(result, "in_tlb", json_boolean(found.in_tlb));
    result = json_with(result, "block", found.resident ? json_count(found.frame) : json_null());
    result =
        json_with(result, "physical", found.resident ? json_count(found.physical) : json_null());
    result = json_with(result, "backing", json_text(found.backing));
    return with_walk(result, &found, run->result.page_size);
}

static json_t *translate(struct call *call, struct error *err)
{
    return inspect(call, read_translation, err);
}

const struct method translate_method = {
    "translate", PARAMS(RUN_PARAM, PID_PARAM, {"address", .type = PARAM_COUNT, .required = true}),
    .task = translate};

static json_t *read_map(struct call *call, const struct run *run, struct error *err)
{
    static const char *const uses[] = {
        [MAP_FREE] = "free",     [MAP_OS] = "os",           [MAP_OWNED] = "owned",
        [MAP_SHARED] = "shared", [MAP_TRANSIT] = "transit", [MAP_RECLAIMABLE] = "reclaimable",
    };
    (void)err;
    size_t room = max_u64(1, call_count(call, "cells", DEFAULT_CELLS));
    struct map_cell *cells = calloc(room, sizeof *cells);
    if (!cells)
        return NULL;
    size_t count = sim_memory_map(run->sim, cells, room);
    bool detailed = count == run->result.totals.frames && count <= MOST_DETAILED_CELLS;
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        json_t *cell = json_with(json_object(), "use", json_text(uses[cells[i].use]));
        cell = json_with(cell, "pid", json_pid(cells[i].pid));
        if (detailed && cells[i].pid != NO_PID)
            cell = json_with_all(cell, json_pack("{sosbsbsb}", "page", json_count(cells[i].page),
                                                 "used", cells[i].used, "dirty", cells[i].dirty,
                                                 "hand", cells[i].hand));
        list = json_with_item(list, cell);
    }
    free(cells);
    json_t *result = json_with(json_object(), "frames", json_count(run->result.totals.frames));
    return json_with(result, "cells", list);
}

static json_t *map(struct call *call, struct error *err)
{
    return inspect(call, read_map, err);
}

const struct method map_method = {
    "map", PARAMS(RUN_PARAM, {"cells", .type = PARAM_COUNT, .most = MAX_CELLS}), .task = map};

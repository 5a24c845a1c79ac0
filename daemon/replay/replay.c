/*
 * Feeds the players. Where none looks ahead, the trace streams past them all, a chunk at a time.
 * Otherwise it is kept, and each player runs through it in turn. Either way two threads take the
 * rows between them.
 */
#include "replay/replay.h"

#include "base/units.h"
#include "replay/future.h"
#include "replay/helper_thread.h"
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 1 << 17,
    SHARED_WORK = 1 << 16, /* references times rows that repay starting a thread */
};

struct chunk {
    uint64_t page[CHUNK];
    uint32_t process[CHUNK];
    uint8_t write[CHUNK], ticks[CHUNK];
};

struct worker;

struct playback {
    struct replay *replay;
    struct reading *reading;
    struct player **players;     /* by row */
    const struct future *future; /* NULL when streaming */
    struct refs batch;           /* when streaming */
    bool (*play)(struct worker *, size_t row);
    atomic_size_t next_row;
    _Atomic uint64_t played; /* references of the kept trace, over all rows */
};

struct worker {
    struct playback *playback;
    bool reports;
    size_t failed_row; /* SIZE_MAX while there is none */
    struct error err;
};

/* Gives a player the starting pages. One that is fed from the future knows them by their ids. */
static bool start_memory(const struct playback *playback, struct player *player, struct error *err)
{
    const struct start *start = &playback->replay->start;
    const uint32_t *first_use = playback->future ? playback->future->first_use : NULL;
    struct refs pages = start_refs(start);
    struct page_past *pasts = calloc(start->count, sizeof *pasts);
    uint64_t *ids = calloc(start->count, sizeof *ids);
    for (uint32_t i = 0; pasts && ids && i < start->count; i++) {
        pasts[i] = start->pasts[i];
        pasts[i].next_use = first_use ? first_use[i] : NEVER;
        ids[i] = i;
    }
    pages.page = first_use ? ids : pages.page;
    bool started = pasts && ids ? player_start(player, &pages, pasts, err) : error_memory(err);
    free(pasts);
    free(ids);
    return started;
}

static bool start_row(struct playback *playback, size_t index, struct error *err)
{
    const struct replay_request *request = &playback->replay->request;
    struct replay_row *row = &playback->replay->rows[index];
    const struct future *future = playback->future;
    struct player_config config = {
        .policy = row->policy,
        .frames = row->frames,
        .scope = request->scope,
        .seed = request->seed,
        .next_use = !future       ? NULL
                    : row->frames ? future->next_use
                                  : future->next_own_use,
        .tlb = request->tlb,
        .tlb_policy = request->tlb_policy,
        .watcher = row->steps.most_steps ? steps_watcher(&row->steps) : NULL,
    };
    struct player *player = playback->players[index] = player_create(&config, err);
    return player && (!playback->replay->start.count || start_memory(playback, player, err)) &&
           (!config.watcher || steps_begin(&row->steps, player, row->frames, err));
}

static bool feed_row(struct playback *playback, size_t index, const struct refs *batch,
                     struct error *err)
{
    struct replay_row *row = &playback->replay->rows[index];
    struct player *player = playback->players[index];
    if (!reading_wanted(playback->reading, err) ||
        !(row->steps.most_steps ? steps_feed(&row->steps, batch, err)
                                : player_feed(player, batch, err)))
        return false;
    if (player_process_count(player) * playback->replay->count > MAX_REPLAY_PROCESS_ROWS)
        return error_input(err, "too many counts: processes times policies times sizes is over %s",
                           format_count(MAX_REPLAY_PROCESS_ROWS).text);
    return true;
}

/* The ticks after the last reference, unless a limit has cut the trace short of them. */
static unsigned last_ticks(const struct reading *reading)
{
    struct trace_info info = {0};
    if (reading->references < reading->limit)
        trace_describe(reading->trace, &info);
    return info.last_ticks;
}

static bool finish_row(struct playback *playback, size_t index, struct error *err)
{
    struct replay_row *row = &playback->replay->rows[index];
    struct player *player = playback->players[index];
    if (!row->steps.most_steps)
        player_tick(player, last_ticks(playback->reading));
    else if (!steps_tick(&row->steps, last_ticks(playback->reading), err))
        return false;
    if (playback->future)
        steps_rename(&row->steps, playback->future->names);
    player_totals(player, &row->counts);
    row->process_count = row->counts.references ? player_process_count(player) : 0;
    row->processes = calloc((size_t)row->process_count + 1, sizeof *row->processes);
    if (!row->processes)
        return error_memory(err);
    for (uint32_t process = 0; process < row->process_count; process++)
        player_process(player, process, &row->processes[process]);
    player_destroy(player);
    playback->players[index] = NULL;
    return true;
}

static void *take_rows(void *argument)
{
    struct worker *worker = argument;
    struct playback *playback = worker->playback;
    for (size_t row; (row = playback->next_row++) < playback->replay->count;) {
        if (!playback->play(worker, row)) {
            worker->failed_row = row;
            playback->next_row = playback->replay->count;
        }
    }
    return NULL;
}

/* Calls `play` for every row. The error is that of the first row that has one. */
static bool play_rows(struct playback *playback, size_t references, struct error *err)
{
    struct worker own = {.playback = playback, .reports = true, .failed_row = SIZE_MAX};
    struct worker other = {.playback = playback, .failed_row = SIZE_MAX};
    struct helper_thread helper = {0};
    playback->next_row = 0;
    if (playback->replay->count > 1 && playback->replay->count * references >= SHARED_WORK)
        helper_thread_start(&helper, take_rows, &other);
    take_rows(&own);
    helper_thread_wait(&helper);
    const struct worker *first = other.failed_row < own.failed_row ? &other : &own;
    if (first->failed_row == SIZE_MAX)
        return true;
    *err = first->err;
    return false;
}

static bool play_future(struct worker *worker, size_t row)
{
    struct playback *playback = worker->playback;
    double all = (double)playback->future->count * (double)playback->replay->count;
    struct future_buffer buffer;
    if (!start_row(playback, row, &worker->err))
        return false;
    for (size_t first = 0; first < playback->future->count; first += FUTURE_BATCH) {
        struct refs batch = future_batch(playback->future, first, &buffer);
        if (!feed_row(playback, row, &batch, &worker->err))
            return false;
        uint64_t played = atomic_fetch_add(&playback->played, batch.count) + batch.count;
        if (worker->reports)
            reading_report(playback->reading, "replaying", (double)played / all);
    }
    return finish_row(playback, row, &worker->err);
}

static bool play_batch(struct worker *worker, size_t row)
{
    return feed_row(worker->playback, row, &worker->playback->batch, &worker->err);
}

/* Gathers a long batch, so that each player has the CPU's cache to itself for a while. */
static bool gather(struct reading *reading, struct chunk *chunk, struct refs *all,
                   struct error *err)
{
    struct refs part;
    *all = (struct refs){.page = chunk->page, .write = chunk->write};
    for (; all->count < CHUNK; all->count += part.count) {
        if (!reading_next(reading, CHUNK - all->count, &part, err))
            return false;
        if (!part.count)
            break;
        memcpy(chunk->page + all->count, part.page, part.count * sizeof *part.page);
        memcpy(chunk->write + all->count, part.write, part.count);
        if (part.ticks && !all->ticks)
            all->ticks = memset(chunk->ticks, 0, sizeof chunk->ticks);
        if (part.ticks)
            memcpy(chunk->ticks + all->count, part.ticks, part.count);
        if (part.process) {
            memcpy(chunk->process + all->count, part.process, part.count * sizeof *part.process);
            all->process = chunk->process;
        }
    }
    return true;
}

/* `chunk` is NULL for a lone player, which takes the trace's batches as they are. */
static bool stream(struct playback *playback, struct chunk *chunk, struct error *err)
{
    for (size_t row = 0; row < playback->replay->count; row++)
        if (!start_row(playback, row, err))
            return false;
    for (;;) {
        if (!(chunk ? gather(playback->reading, chunk, &playback->batch, err)
                    : reading_next(playback->reading, SIZE_MAX, &playback->batch, err)))
            return false;
        if (!playback->batch.count)
            break;
        if (!play_rows(playback, playback->batch.count, err))
            return false;
    }
    for (size_t row = 0; row < playback->replay->count; row++)
        if (!finish_row(playback, row, err))
            return false;
    return true;
}

static bool any_policy_has(const struct replay *replay, unsigned flags)
{
    for (size_t i = 0; i < replay->count; i++)
        if ((replay->rows[i].policy.policy->flags & flags) == flags)
            return true;
    return false;
}

static bool play(struct playback *playback, struct error *err)
{
    playback->play = playback->future ? play_future : play_batch;
    if (playback->future)
        return play_rows(playback, playback->future->count, err);
    if (playback->replay->count == 1)
        return stream(playback, NULL, err);
    struct chunk *chunk = malloc(sizeof *chunk);
    bool played = chunk ? stream(playback, chunk, err) : error_memory(err);
    free(chunk);
    return played;
}

bool replay_run_kept(struct replay *replay, struct reading *reading, const struct future *future,
                     struct error *err)
{
    struct playback playback = {.replay = replay, .reading = reading, .future = future};
    playback.players = calloc(replay->count, sizeof *playback.players);
    if (!playback.players)
        return error_memory(err);
    bool played = play(&playback, err);
    for (size_t row = 0; row < replay->count; row++)
        player_destroy(playback.players[row]);
    free(playback.players);
    if (played)
        replay_find_anomalies(replay);
    return played;
}

bool replay_run(struct replay *replay, struct reading *reading, struct error *err)
{
    if (!start_number(&replay->start, reading->trace, err))
        return false;
    if (!any_policy_has(replay, POLICY_FUTURE))
        return replay_run_kept(replay, reading, NULL, err);
    struct future future = {0};
    struct refs start = start_refs(&replay->start);
    bool own_time = any_policy_has(replay, POLICY_FUTURE | POLICY_VARIABLE);
    bool played = future_read(&future, reading, &start, own_time, err) &&
                  replay_run_kept(replay, reading, &future, err);
    future_free(&future);
    return played;
}

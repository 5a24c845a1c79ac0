/*
 * Megiddo and Modha's adaptive replacement cache. T1 holds pages used once and T2 pages used
 * again; B1 and B2 are their ghosts. A fault on a ghost moves T1's target in that list's favour.
 */
#include "policy/ghosts.h"
#include "policy/two_queues.h"

enum { ONCE, AGAIN };

/* A ghost's note, and so a fault's hint, is 1 + the side that the page was evicted from. */
enum { FROM_B1 = 1 + ONCE, FROM_B2 = 1 + AGAIN };

struct arc {
    struct list t[2], b[2];
    struct ghosts ghosts;
    double target; /* the paper's p */
};

static uint32_t arc_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    struct arc *arc = pool->state;
    uint32_t from = (uint32_t)ghosts_find(&arc->ghosts, key, shadow);
    if (!from)
        return 0;
    struct list *own = &arc->b[from - 1];
    const struct list *other = &arc->b[2 - from];
    double step = other->count > own->count ? (double)other->count / own->count : 1;
    double target = from == FROM_B1 ? arc->target + step : arc->target - step;
    if (target > pool->capacity)
        target = pool->capacity;
    arc->target = target > 0 ? target : 0;
    ghosts_forget(&arc->ghosts, own, shadow);
    return from;
}

static uint32_t arc_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    struct arc *arc = pool->state;
    double once = arc->t[ONCE].count;
    bool too_long = hint == FROM_B2 ? once >= arc->target : once > arc->target;
    uint8_t side = (once > 0 && too_long) || arc->t[AGAIN].count == 0 ? ONCE : AGAIN;
    uint32_t frame = two_queues_pop(pool, side);
    *shadow = ghosts_add(&arc->ghosts, &arc->b[side], pool->host, frame, 1U + side);
    pool->host->examined++;
    return frame;
}

static uint64_t room_left(uint64_t room, uint64_t taken)
{
    return room - min_u64(room, taken);
}

/* Restores the paper's bounds: T1 and B1 fit the pool, and all four lists fit it twice. */
static void arc_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct arc *arc = pool->state;
    two_queues_push(pool, hint ? AGAIN : ONCE, frame);
    uint64_t taken = arc->t[ONCE].count;
    ghosts_trim(&arc->ghosts, &arc->b[ONCE], room_left(pool->capacity, taken));
    taken += (uint64_t)arc->b[ONCE].count + arc->t[AGAIN].count;
    ghosts_trim(&arc->ghosts, &arc->b[AGAIN], room_left(2ULL * pool->capacity, taken));
}

static void arc_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct arc *arc = pool->state;
    struct two_queues_record *records = pool->host->records;
    struct list again = arc->t[AGAIN]; /* a copy stays in registers */
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i];
        if (LIKELY(records[frame].side == AGAIN)) {
            list_renew(&again, LINKS(records, link), frame);
        } else {
            list_remove(&arc->t[ONCE], LINKS(records, link), frame);
            list_push(&again, LINKS(records, link), frame);
            records[frame].side = AGAIN;
        }
    }
    arc->t[AGAIN] = again;
}

static void arc_destroy(struct pool *pool)
{
    struct arc *arc = pool->state;
    ghosts_free(&arc->ghosts);
}

const struct policy policy_arc = {
    .name = "arc",
    .help = "adaptive replacement: balances pages used once against pages used again",
    .state_size = sizeof(struct arc),
    .record_size = sizeof(struct two_queues_record),
    .destroy = arc_destroy,
    .miss = arc_miss,
    .victim = arc_victim,
    .insert = arc_insert,
    .remove = two_queues_remove,
    .hits = arc_hits,
};

/*
 * Linux's multi-generational LRU. Pages are sorted into two to four generations by when they were
 * last found in use. Eviction eats the oldest, and may not touch the youngest two. Aging opens a
 * new generation when the old ones run low.
 *
 *     evicted <-- [ oldest ] [ ...... ] [ ...... ] [ youngest ] <-- faults, and pages found in use
 *                     ^
 *                     '-- pages that system calls read
 *
 * Use is found in three ways. Eviction tests each page that it is about to take. When that one was
 * used, it looks at its neighbours in the page table too, and notes the table as busy if many were.
 * Aging then walks only the busy tables. A page promoted by the last two is merely relabelled, and
 * changes lists when eviction comes to it.
 *
 * Which type pays is settled by feedback: the type whose evicted pages come back less often,
 * weighted by swappiness. File pages are also put in tiers by how often system calls have read
 * them, and a tier that comes back more than twice as often as the lowest is spared for a
 * generation.
 *
 * A page that faults back in before the generation that it left has ended starts in the top tier.
 * Unless a walk promotes it first, it is spared once. Spared pages join the next generation at its
 * old end, which reverses their order, so part of a loop that is a little too long stays in memory.
 *
 * A page that is still being read waits a generation too, and is then marked for read-ahead. So
 * under a tight limit every page can start a new window, and a file be read 200 times over.
 */
#include "policy/linux/reclaimer.h"

enum {
    GENERATIONS = 4,
    SPARED_GENERATIONS = 2,
    TIERS = 4,
    MOST_READS = 4,
    BATCH = 64,           /* pages taken for eviction at once; also the least sample of refaults */
    LONGEST_SORT = 4096,  /* pages looked at to fill a batch */
    BUSY_TABLE = 512 / 8, /* used entries: one in each cache line */
};

/* In place of a list: taken for eviction; and that, but since found in use. */
enum { IN_BATCH = LISTS_PER_TYPE, SPARED };

_Static_assert((int)GENERATIONS <= (int)LIST_WRITING, "a list for each generation");

/* A shadow is  | set: 1 | the oldest generation then: 28 bits | reads: 3 bits |. */
#define SHADOW_SET 0x80000000U
enum { SHADOW_READ_BITS = 3, SHADOW_READS = (1 << SHADOW_READ_BITS) - 1 };

/* Pages evicted or spared, and those of them that came back. */
struct outcome_count {
    uint64_t total, refaults;
};

struct mglru {
    struct lru lru;
    uint32_t youngest, oldest[PAGE_TYPES];   /* generations are numbered upwards without end */
    uint32_t sizes[PAGE_TYPES][GENERATIONS]; /* by label, not by list */
    struct outcome_count now[PAGE_TYPES][TIERS], past[PAGE_TYPES][TIERS];
    bool has_walked;
};

static void mglru_init(struct pool *pool)
{
    ((struct mglru *)pool->state)->youngest = GENERATIONS - 1;
}

static unsigned tier_of(unsigned reads)
{
    return reads < 2 ? reads : reads < MOST_READS ? 2 : 3;
}

static uint32_t shadow_of(const struct mglru *state, enum page_type type, unsigned reads)
{
    return SHADOW_SET | state->oldest[type] << SHADOW_READ_BITS | reads;
}

static bool can_evict(const struct mglru *state, enum page_type type)
{
    return state->oldest[type] + SPARED_GENERATIONS <= state->youngest;
}

/* Counts a frame in a generation, wherever its list is. */
static void label(struct pool *pool, uint32_t frame, uint32_t generation)
{
    lru_node(pool, frame)->generation = generation % GENERATIONS;
    ((struct mglru *)pool->state)->sizes[lru_type(pool, frame)][generation % GENERATIONS]++;
}

static void unlabel(struct pool *pool, uint32_t frame)
{
    struct mglru *state = pool->state;
    state->sizes[lru_type(pool, frame)][lru_node(pool, frame)->generation]--;
}

static void place(struct pool *pool, uint32_t frame, uint32_t generation)
{
    label(pool, frame, generation);
    lru_push(pool, frame, generation % GENERATIONS);
}

static void mglru_insert(struct pool *pool, uint32_t frame, uint32_t shadow)
{
    struct mglru *state = pool->state;
    enum page_type type = lru_type(pool, frame);
    bool by_fault = !(pool->host->bits[frame] & FRAME_BY_CALL);
    struct lru_node *node = lru_node(pool, frame);
    *node = (struct lru_node){0};
    unsigned reads = shadow & SHADOW_READS;
    if (shadow == shadow_of(state, type, reads)) {
        state->now[type][tier_of(reads)].refaults++;
        node->reads = by_fault || reads >= MOST_READS - 1 ? MOST_READS : 0;
    }
    bool has_room = state->oldest[type] + SPARED_GENERATIONS < state->youngest;
    place(pool, frame, by_fault ? state->youngest : state->oldest[type] + has_room);
}

static void mglru_remove(struct pool *pool, uint32_t frame)
{
    if (lru_node(pool, frame)->list != LIST_WRITING)
        unlabel(pool, frame);
    lru_remove(pool, frame);
}

static void mglru_was_read(struct pool *pool, uint32_t frame)
{
    struct lru_node *node = lru_node(pool, frame);
    if (node->referenced && node->reads < MOST_READS)
        node->reads++;
    node->referenced = true;
}

static void forget_reads(struct lru_node *node)
{
    node->reads = 0;
    node->referenced = false;
}

/* Moves a page that is in use to the youngest generation, by its label alone. */
static void promote(struct pool *pool, uint32_t frame)
{
    struct lru_node *node = lru_node(pool, frame);
    if (node->list == LIST_WRITING)
        return;
    pool_clear_use(pool, frame);
    if (node->list == IN_BATCH) {
        node->list = SPARED;
        return;
    }
    uint32_t youngest = ((struct mglru *)pool->state)->youngest;
    if (node->generation != youngest % GENERATIONS)
        forget_reads(node);
    unlabel(pool, frame);
    label(pool, frame, youngest);
}

/* Promotes a page if it was used and its table is busy. A table that stays busy is walked again. */
static void walk_page(struct pool *pool, struct reclaim *reclaim, uint32_t frame)
{
    struct mglru *state = pool->state;
    uint32_t now = state->youngest + 1;
    struct table_note *table =
        pool->host->bits[frame] & FRAME_USED ? reclaim->table(reclaim, frame) : NULL;
    if (!table || (table->busy_in < now && state->has_walked))
        return;
    promote(pool, frame);
    forget_reads(lru_node(pool, frame));
    table->used = table->counted_in == now ? table->used + 1 : 1;
    table->counted_in = now;
    if (table->used >= BUSY_TABLE)
        table->busy_in = now + 1;
}

/* Ends a type's oldest generation. The feedback halves the weight of all that went before. */
static void close_oldest(struct mglru *state, enum page_type type)
{
    for (unsigned tier = 0; tier < TIERS; tier++) {
        struct outcome_count *past = &state->past[type][tier];
        past->total = (past->total + state->now[type][tier].total) / 2;
        past->refaults = (past->refaults + state->now[type][tier].refaults) / 2;
        state->now[type][tier] = (struct outcome_count){0};
    }
    state->oldest[type]++;
}

/* Makes room for a new generation by joining the oldest to the next. */
static void merge_oldest(struct pool *pool, enum page_type type)
{
    struct mglru *state = pool->state;
    unsigned list = state->oldest[type] % GENERATIONS;
    while (lru_list(pool, type, list)->count > 0) {
        uint32_t frame = list_pop(lru_list(pool, type, list), lru_links(pool));
        unsigned generation = lru_node(pool, frame)->generation;
        unlabel(pool, frame);
        place(pool, frame, generation == list ? list + 1 : generation);
    }
    close_oldest(state, type);
}

static enum page_type first_type(const struct reclaim *reclaim)
{
    return reclaim->can_swap ? PAGE_ANONYMOUS : PAGE_FILE;
}

/* With no swap, anonymous pages stay on their lists, and so pass for the youngest in turn. */
static void age(struct pool *pool, struct reclaim *reclaim)
{
    struct mglru *state = pool->state;
    if (!reclaim->can_swap && state->youngest - state->oldest[PAGE_ANONYMOUS] == GENERATIONS - 1)
        close_oldest(state, PAGE_ANONYMOUS);
    for (enum page_type type = first_type(reclaim); type < PAGE_TYPES; type++) {
        pool->host->examined += lru_count(pool, type);
        for (unsigned list = 0; list < GENERATIONS; list++) {
            uint32_t frame = lru_list(pool, type, list)->first;
            for (uint32_t left = lru_list(pool, type, list)->count; left > 0; left--) {
                walk_page(pool, reclaim, frame);
                frame = lru_node(pool, frame)->link.next;
            }
        }
        if (state->youngest - state->oldest[type] == GENERATIONS - 1)
            merge_oldest(pool, type);
    }
    state->has_walked = true;
    state->youngest++;
}

/* With one generation to evict from, aging is due if that is small or the youngest is large. */
static bool needs_aging(const struct mglru *state, const struct reclaim *reclaim, uint32_t total)
{
    uint32_t span = state->youngest - state->oldest[first_type(reclaim)];
    if (span != SPARED_GENERATIONS)
        return span < SPARED_GENERATIONS;
    uint64_t young = 0;
    uint64_t old = 0;
    for (enum page_type type = first_type(reclaim); type < PAGE_TYPES; type++) {
        young += state->sizes[type][state->youngest % GENERATIONS];
        old += state->sizes[type][(state->youngest - SPARED_GENERATIONS) % GENERATIONS];
    }
    return 2 * young > total || 4 * old < total;
}

/* Ends the oldest generations that are empty. While there is swap, the types do so together. */
static bool close_empty(struct pool *pool, const struct reclaim *reclaim)
{
    struct mglru *state = pool->state;
    uint32_t reach = UINT32_MAX;
    for (enum page_type type = first_type(reclaim); type < PAGE_TYPES; type++) {
        uint32_t next = state->oldest[type];
        while (next + SPARED_GENERATIONS <= state->youngest &&
               lru_list(pool, type, next % GENERATIONS)->count == 0)
            next++;
        reach = min_u32(reach, next);
    }
    bool closed = false;
    for (enum page_type type = first_type(reclaim); type < PAGE_TYPES; type++)
        if (state->oldest[type] < reach) {
            close_oldest(state, type);
            state->oldest[type] = reach;
            closed = true;
        }
    return closed;
}

/* One side of a comparison of refault rates. The more gain, the more readily it is evicted. */
struct side {
    double total, refaults, gain;
};

static struct side side_of(const struct mglru *state, enum page_type type, unsigned tier,
                           unsigned gain)
{
    const struct outcome_count *now = &state->now[type][tier];
    const struct outcome_count *past = &state->past[type][tier];
    return (struct side){(double)(now->total + past->total),
                         (double)(now->refaults + past->refaults), gain};
}

/* Whether `side` has come back too seldom to judge, or no more often than `other`. */
static bool is_cheaper(struct side side, struct side other)
{
    return side.refaults < BATCH || side.refaults * (other.total + BATCH) * other.gain <=
                                        (other.refaults + 1) * side.total * side.gain;
}

/* The highest tier of a type that is no dearer to evict than `other`. */
static unsigned highest_tier(const struct mglru *state, enum page_type type, unsigned gain,
                             struct side other)
{
    unsigned tier = 0;
    while (tier + 1 < TIERS && is_cheaper(side_of(state, type, tier + 1, gain), other))
        tier++;
    return tier;
}

/* Takes a batch from a type's oldest generation, and gives the number of pages looked at. */
static uint32_t sort_oldest(struct pool *pool, enum page_type type, unsigned top_tier,
                            uint32_t batch[BATCH], size_t *count)
{
    struct mglru *state = pool->state;
    unsigned list = state->oldest[type] % GENERATIONS;
    uint32_t seen = 0;
    for (; can_evict(state, type) && lru_list(pool, type, list)->count > 0 && *count < BATCH &&
           seen < LONGEST_SORT;
         seen++) {
        uint32_t frame = lru_pop(pool, type, list);
        struct lru_node *node = lru_node(pool, frame);
        if (node->generation != list) {
            lru_push(pool, frame, node->generation);
            continue;
        }
        unlabel(pool, frame);
        if (tier_of(node->reads) > top_tier || node->reads == MOST_READS) {
            state->now[type][tier_of(node->reads)].total++;
            forget_reads(node);
            label(pool, frame, list + 1);
            lru_push_oldest(pool, frame, node->generation);
        } else if (node->arriving) {
            pool->host->bits[frame] |= FRAME_MARKED;
            place(pool, frame, list + 1);
        } else {
            node->list = IN_BATCH;
            batch[(*count)++] = frame;
        }
    }
    return seen;
}

static uint32_t choose_batch(struct pool *pool, const struct reclaim *reclaim,
                             uint32_t batch[BATCH], size_t *count)
{
    const struct mglru *state = pool->state;
    unsigned gain[] = {reclaim->swappiness, MAX_SWAPPINESS - reclaim->swappiness};
    struct side lowest[] = {side_of(state, PAGE_ANONYMOUS, 0, gain[PAGE_ANONYMOUS]),
                            side_of(state, PAGE_FILE, 0, gain[PAGE_FILE])};
    enum page_type type = PAGE_FILE;
    if (reclaim->can_swap && (state->oldest[PAGE_ANONYMOUS] < state->oldest[PAGE_FILE] ||
                              !is_cheaper(lowest[PAGE_FILE], lowest[PAGE_ANONYMOUS])))
        type = PAGE_ANONYMOUS;
    unsigned tier = reclaim->can_swap ? highest_tier(state, type, gain[type], lowest[!type])
                                      : highest_tier(state, type, 2, side_of(state, type, 0, 1));
    uint32_t seen = sort_oldest(pool, type, tier, batch, count);
    if (seen > 0 || !reclaim->can_swap)
        return seen;
    type = !type;
    return sort_oldest(pool, type, highest_tier(state, type, 2, side_of(state, type, 0, 1)), batch,
                       count);
}

static void look_around(struct pool *pool, struct reclaim *reclaim, uint32_t frame)
{
    uint32_t used[NEIGHBOURS];
    size_t count = reclaim->used_neighbours(reclaim, frame, used);
    for (size_t i = 0; i < count; i++)
        promote(pool, used[i]);
    struct table_note *table = 8 * count >= NEIGHBOURS ? reclaim->table(reclaim, frame) : NULL;
    if (table)
        table->busy_in = ((struct mglru *)pool->state)->youngest + 1;
}

static void examine(struct pool *pool, struct reclaim *reclaim, uint32_t frame)
{
    struct mglru *state = pool->state;
    enum page_type type = lru_type(pool, frame);
    enum write_result result = PAGE_UNWRITABLE;
    if (pool->host->bits[frame] & FRAME_USED) {
        look_around(pool, reclaim, frame);
        pool_clear_use(pool, frame);
    } else if (lru_node(pool, frame)->list != SPARED) {
        result = lru_clean(pool, reclaim, frame);
    }
    unsigned reads = lru_node(pool, frame)->reads;
    if (result == PAGE_UNWRITABLE) {
        place(pool, frame, state->youngest);
    } else if (result == PAGE_WRITTEN) {
        state->now[type][tier_of(reads)].total++;
        reclaim->evict(reclaim, frame, shadow_of(state, type, reads));
    }
}

/* Gives the work done, which is 0 when there is nothing more to evict without aging. */
static uint32_t evict_batch(struct pool *pool, struct reclaim *reclaim, bool *swapped)
{
    uint32_t batch[BATCH];
    size_t count = 0;
    uint32_t work = choose_batch(pool, reclaim, batch, &count);
    work += close_empty(pool, reclaim);
    *swapped = *swapped || (count > 0 && lru_type(pool, batch[0]) == PAGE_ANONYMOUS);
    for (size_t i = 0; i < count; i++)
        examine(pool, reclaim, batch[i]);
    return can_evict(pool->state, first_type(reclaim)) ? work : 0;
}

static void finish_writes(struct pool *pool, struct reclaim *reclaim)
{
    struct mglru *state = pool->state;
    unsigned list = state->oldest[PAGE_ANONYMOUS] % GENERATIONS;
    state->sizes[PAGE_ANONYMOUS][list] += lru_finish_writes(pool, reclaim, list);
}

static void mglru_pass(struct pool *pool, struct reclaim *reclaim)
{
    struct mglru *state = pool->state;
    uint32_t first_youngest = state->youngest;
    bool swapped = false;
    for (uint32_t done = 0; state->youngest - first_youngest <= 1;) {
        finish_writes(pool, reclaim);
        uint32_t total = reclaim->can_swap ? pool->count : lru_count(pool, PAGE_FILE);
        if (reclaim->shift < GENTLEST_PASS && needs_aging(state, reclaim, total))
            age(pool, reclaim);
        uint32_t wanted = total >> reclaim->shift;
        uint32_t work = wanted ? evict_batch(pool, reclaim, &swapped) : 0;
        done += work;
        if (work == 0 || done >= wanted || (swapped && reclaim->freed >= RECLAIM_BATCH))
            return;
    }
}

const struct reclaimer reclaimer_mglru = {
    .policy.name = "mglru",
    .policy.flags = POLICY_USE_BITS,
    .policy.state_size = sizeof(struct mglru),
    .policy.node_size = sizeof(struct lru_node),
    .policy.init = mglru_init,
    .policy.miss = lru_miss,
    .policy.insert = mglru_insert,
    .policy.remove = mglru_remove,
    .pass = mglru_pass,
    .was_read = mglru_was_read,
};

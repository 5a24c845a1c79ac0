/*
 * Linux's classic reclaim: an inactive and an active list for each type of page.
 *
 *     new pages                  used twice, or back soon after its eviction
 *         |               .------------------------------------------.
 *         v               |                                          v
 *      [ inactive ........ ] --> evicted          [ active .......... ]
 *         ^                                                          |
 *         '---- when the inactive list is short, or pages thrash ----'
 *
 * Refault distance. A pool's `age` counts evictions and activations: each moves every inactive page
 * one place nearer the end. An evicted page's shadow holds the age at which it left. When it comes
 * back, the difference is how many more places the inactive list would have needed to keep it. If
 * the other lists hold that many, it could have stayed at their cost, so it starts active and
 * competes with them.
 *
 * Which type pays. A pass divides its effort by swappiness, and against each type's recent cost:
 * the pages written for it, and its established pages that had to be read back. But while inactive
 * file pages are plentiful and none are thrashing, it takes only those, so that streaming through a
 * file pushes nothing to swap.
 *
 * Linux's view of its lists lags in two ways, and near a program's footprint both change which pass
 * ends an effort. New pages wait in a small batch, and are not counted until that is full or a list
 * is scanned. And the sizes by which it decides are summed only as a pass begins, and only if
 * enough pages have moved since the last time.
 */
#include "policy/linux/reclaimer.h"

#include <math.h>
#include <string.h>

enum { INACTIVE, ACTIVE };
enum { NEW_PAGE_BATCH = 15, MOVES_UNSEEN = 32 }; /* both as traces of the kernel show them */
enum { PAGES_PER_GIGABYTE = 1 << 18 };

/* A shadow is  | set: 1 | established: 1 | age: 30 bits |. */
#define SHADOW_SET 0x80000000U
enum { SHADOW_ESTABLISHED = 1 << 30, SHADOW_AGE = SHADOW_ESTABLISHED - 1 };

struct classic {
    struct lru lru;
    uint32_t age;
    uint64_t cost[PAGE_TYPES];
    bool came_back[PAGE_TYPES];      /* a refault was activated since the last effort */
    bool thrashing[PAGE_TYPES];      /* that, as this effort found it */
    uint32_t waiting[PAGE_TYPES][2]; /* new pages that are not yet counted */
    uint32_t batch;                  /* their sum */
    uint32_t seen[PAGE_TYPES][2];    /* the lists' sizes, as last summed */
    uint32_t moves;                  /* of pages, since then */
    bool can_swap;
};

static uint32_t size_now(const struct pool *pool, enum page_type type, unsigned list)
{
    uint32_t count = lru_list(pool, type, list)->count;
    count -= min_u32(count, ((const struct classic *)pool->state)->waiting[type][list]);
    return count + (list == INACTIVE ? lru_list(pool, type, LIST_WRITING)->count : 0);
}

static uint32_t size_seen(const struct classic *state, enum page_type type)
{
    return state->seen[type][INACTIVE] + state->seen[type][ACTIVE];
}

static void end_batch(struct classic *state)
{
    memset(state->waiting, 0, sizeof state->waiting);
    state->batch = 0;
}

/* Under a gigabyte the two lists are kept equal. Above, the inactive one gets less: 1/10 at 10G. */
static bool inactive_is_short(const struct classic *state, enum page_type type)
{
    uint32_t gigabytes = size_seen(state, type) / PAGES_PER_GIGABYTE;
    uint64_t ratio = gigabytes ? (uint64_t)sqrt(10.0 * gigabytes) : 1;
    return state->seen[type][INACTIVE] * ratio < state->seen[type][ACTIVE];
}

/* Old costs fade: both are halved whenever they pass a quarter of the pool. */
static void add_cost(struct classic *state, enum page_type type, uint32_t pages)
{
    uint64_t *cost = state->cost;
    cost[type] += pages;
    if (cost[PAGE_ANONYMOUS] + cost[PAGE_FILE] >
        (size_seen(state, PAGE_ANONYMOUS) + size_seen(state, PAGE_FILE)) / 4) {
        cost[PAGE_ANONYMOUS] /= 2;
        cost[PAGE_FILE] /= 2;
    }
}

static void activate(struct pool *pool, uint32_t frame)
{
    ((struct classic *)pool->state)->age++;
    lru_push(pool, frame, ACTIVE);
}

/* The frames that a type's inactive list could take from the other lists. */
static uint32_t frames_to_win(const struct classic *state, enum page_type type)
{
    return state->seen[type][ACTIVE] +
           (type == PAGE_ANONYMOUS || state->can_swap ? size_seen(state, !type) : 0);
}

static void classic_insert(struct pool *pool, uint32_t frame, uint32_t shadow)
{
    struct classic *state = pool->state;
    enum page_type type = lru_type(pool, frame);
    bool soon = shadow && ((state->age - shadow) & SHADOW_AGE) <= frames_to_win(state, type);
    *lru_node(pool, frame) = (struct lru_node){0};
    state->moves++;
    state->waiting[type][soon ? ACTIVE : INACTIVE]++;
    if (++state->batch == NEW_PAGE_BATCH)
        end_batch(state);
    if (!soon) {
        lru_push(pool, frame, INACTIVE);
        return;
    }
    activate(pool, frame);
    state->came_back[type] = true;
    if (shadow & SHADOW_ESTABLISHED) {
        lru_node(pool, frame)->established = true;
        add_cost(state, type, 1);
    }
}

static void classic_was_read(struct pool *pool, uint32_t frame)
{
    struct lru_node *node = lru_node(pool, frame);
    if (!node->referenced) {
        node->referenced = true;
    } else if (node->list != ACTIVE) {
        node->referenced = false;
        lru_remove(pool, frame);
        activate(pool, frame);
    }
}

/* How many pages a scan can take from a list, of `count`. */
static uint32_t start_scan(struct pool *pool, enum page_type type, unsigned list, uint32_t count)
{
    struct classic *state = pool->state;
    end_batch(state);
    count = min_u32(count, lru_list(pool, type, list)->count);
    state->moves += count;
    return count;
}

/* Use does not save an active page, unless it is code: it must prove itself again. */
static void scan_active(struct pool *pool, enum page_type type, uint32_t count)
{
    for (count = start_scan(pool, type, ACTIVE, count); count > 0; count--) {
        uint32_t frame = lru_pop(pool, type, ACTIVE);
        bool stays = lru_take_use(pool, frame) && pool->host->bits[frame] & FRAME_CODE;
        lru_node(pool, frame)->established = true;
        lru_push(pool, frame, stays ? ACTIVE : INACTIVE);
    }
}

/* Decides the fate of the oldest inactive page. True if it was written. */
static bool examine(struct pool *pool, struct reclaim *reclaim, enum page_type type)
{
    struct classic *state = pool->state;
    uint32_t frame = lru_pop(pool, type, INACTIVE);
    struct lru_node *node = lru_node(pool, frame);
    if (node->arriving) {
        lru_push(pool, frame, INACTIVE);
        return false;
    }
    bool used_before = node->referenced || reclaim->used_by_several(reclaim, frame);
    node->referenced = lru_take_use(pool, frame);
    if (node->referenced) {
        if (used_before || pool->host->bits[frame] & FRAME_CODE)
            activate(pool, frame);
        else
            lru_push(pool, frame, INACTIVE);
        return false;
    }
    /* Only the flusher writes a file's page. It will have done so by the next effort. */
    if (node->flush == reclaim->next_flush) {
        node->flush = 0;
        lru_push(pool, frame, LIST_WRITING);
        return false;
    }
    bool dirty = pool->host->bits[frame] & FRAME_DIRTY;
    enum write_result result = lru_clean(pool, reclaim, frame);
    if (result == PAGE_UNWRITABLE)
        activate(pool, frame);
    else if (result == PAGE_WRITTEN)
        reclaim->evict(reclaim, frame,
                       SHADOW_SET | (node->established ? SHADOW_ESTABLISHED : 0U) |
                           (++state->age & SHADOW_AGE));
    state->moves += result == PAGE_WRITTEN;
    return dirty && result != PAGE_UNWRITABLE;
}

static void scan_inactive(struct pool *pool, struct reclaim *reclaim, enum page_type type,
                          uint32_t count)
{
    uint32_t written = 0;
    lru_finish_writes(pool, reclaim, INACTIVE);
    for (count = start_scan(pool, type, INACTIVE, count); count > 0; count--)
        written += examine(pool, reclaim, type);
    /* Files are written by the kernel's flusher threads, which reclaim does not pay for. */
    add_cost(pool->state, type, type == PAGE_ANONYMOUS ? written : 0);
}

/* What a pass has yet to look at. */
struct plan {
    uint32_t left[PAGE_TYPES][2];
    bool deactivates[PAGE_TYPES];
};

/*
 * The part of each type's lists, after the shift, that this pass looks at: its weight over the
 * result. The weights are whole numbers, as the counts in traces of the kernel show.
 */
static uint64_t divide_effort(const struct classic *state, const struct reclaim *reclaim,
                              const struct plan *plan, uint64_t weight[PAGE_TYPES])
{
    const uint64_t *cost = state->cost;
    bool streaming =
        state->seen[PAGE_FILE][INACTIVE] >> reclaim->shift && !plan->deactivates[PAGE_FILE];
    bool last = reclaim->shift == 0;
    weight[PAGE_FILE] = 1;
    weight[PAGE_ANONYMOUS] = reclaim->can_swap && last;
    if (!reclaim->can_swap || last || streaming)
        return 1;
    /* The total is added to each, so that cost alone never tips the balance past two to one. */
    uint64_t total = cost[PAGE_ANONYMOUS] + cost[PAGE_FILE];
    const uint64_t liking[] = {reclaim->swappiness, MAX_SWAPPINESS - reclaim->swappiness};
    for (enum page_type type = 0; type < PAGE_TYPES; type++)
        weight[type] = liking[type] * (3 * total + 1) / (total + cost[type] + 1);
    return weight[PAGE_ANONYMOUS] + weight[PAGE_FILE];
}

static void start_effort(struct pool *pool)
{
    struct classic *state = pool->state;
    memcpy(state->thrashing, state->came_back, sizeof state->thrashing);
    memset(state->came_back, 0, sizeof state->came_back);
    for (struct list *flushed = lru_list(pool, PAGE_FILE, LIST_WRITING); flushed->count > 0;)
        lru_push_oldest(pool, list_pop(flushed, lru_links(pool)), INACTIVE);
}

static struct plan plan_pass(struct pool *pool, const struct reclaim *reclaim)
{
    struct classic *state = pool->state;
    struct plan plan;
    if (reclaim->desperate)
        end_batch(state);
    if (state->moves > MOVES_UNSEEN || reclaim->desperate) {
        for (enum page_type type = 0; type < PAGE_TYPES; type++)
            for (unsigned list = INACTIVE; list <= ACTIVE; list++)
                state->seen[type][list] = size_now(pool, type, list);
        state->moves = 0;
    }
    state->can_swap = reclaim->can_swap;
    for (enum page_type type = 0; type < PAGE_TYPES; type++)
        plan.deactivates[type] =
            reclaim->desperate || state->thrashing[type] || inactive_is_short(state, type);
    uint64_t weight[PAGE_TYPES];
    uint64_t whole = divide_effort(state, reclaim, &plan, weight);
    for (enum page_type type = 0; type < PAGE_TYPES; type++)
        for (unsigned list = INACTIVE; list <= ACTIVE; list++)
            plan.left[type][list] =
                (uint32_t)((size_now(pool, type, list) >> reclaim->shift) * weight[type] / whole);
    return plan;
}

static uint32_t take_batch(uint32_t *left)
{
    uint32_t count = min_u32(*left, RECLAIM_BATCH);
    *left -= count;
    return count;
}

static uint32_t left_of(const struct plan *plan, enum page_type type)
{
    return plan->left[type][INACTIVE] + plan->left[type][ACTIVE];
}

/*
 * Enough is freed. The type with less to go stops, and the other goes on until it has done the same
 * part of its plan, so that the balance between them is kept.
 */
static void cut_short(struct plan *plan, const struct plan *whole)
{
    enum page_type stops =
        left_of(plan, PAGE_FILE) > left_of(plan, PAGE_ANONYMOUS) ? PAGE_ANONYMOUS : PAGE_FILE;
    double undone = left_of(plan, stops) / (left_of(whole, stops) + 1.0);
    for (unsigned list = INACTIVE; list <= ACTIVE; list++) {
        uint32_t *left = &plan->left[!stops][list];
        *left -= min_u32(*left, (uint32_t)(whole->left[!stops][list] * undone));
        plan->left[stops][list] = 0;
    }
}

static void classic_pass(struct pool *pool, struct reclaim *reclaim)
{
    if (reclaim->shift == GENTLEST_PASS)
        start_effort(pool);
    const struct plan whole = plan_pass(pool, reclaim);
    struct plan plan = whole;
    uint32_t enough = reclaim->freed + RECLAIM_BATCH;
    while (plan.left[PAGE_ANONYMOUS][INACTIVE] || left_of(&plan, PAGE_FILE)) {
        for (enum page_type type = 0; type < PAGE_TYPES; type++) {
            if (plan.left[type][INACTIVE])
                scan_inactive(pool, reclaim, type, take_batch(&plan.left[type][INACTIVE]));
            uint32_t active = take_batch(&plan.left[type][ACTIVE]);
            if (active && plan.deactivates[type])
                scan_active(pool, type, active);
        }
        if (reclaim->freed < enough)
            continue;
        if (!left_of(&plan, PAGE_ANONYMOUS) || !left_of(&plan, PAGE_FILE))
            break;
        cut_short(&plan, &whole);
    }
    if (reclaim->can_swap && inactive_is_short(pool->state, PAGE_ANONYMOUS))
        scan_active(pool, PAGE_ANONYMOUS, RECLAIM_BATCH);
}

const struct reclaimer reclaimer_classic = {
    .policy.name = "classic",
    .policy.flags = POLICY_USE_BITS,
    .policy.state_size = sizeof(struct classic),
    .policy.node_size = sizeof(struct lru_node),
    .policy.miss = lru_miss,
    .policy.insert = classic_insert,
    .policy.remove = lru_remove,
    .pass = classic_pass,
    .was_read = classic_was_read,
};

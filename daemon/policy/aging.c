/*
 * Aging. At each tick every page's register shifts right and takes the page's use bit on top, so
 * the least register belongs to the page that has been idle longest, as nearly as ticks can tell.
 *
 * To shift every register at every tick would cost a pass over memory. Instead a register is stored
 * as it stood in the last interval that used the page, and is shifted when it is read.
 *
 * A page used in a later interval outranks one used in an earlier one, until both have run down to
 * zero. So the "warm" pages, above zero, wait on a list in order of last use, and the "cold" ones
 * in a heap by the tie rule. When there is no cold page, the victim is among the pages of the
 * list's earliest interval. Those are then lent to the heap, which sorts them by register, until
 * the next tick.
 */
#include "policy/heap.h"
#include "policy/ties.h"

enum { BITS, INTERVAL, USE, TIE };
enum { USE_FIRST, USE_IGNORED };

static const struct policy_word use_words[] = {
    [USE_FIRST] = {"first", "a use since the last tick outranks any register"},
    [USE_IGNORED] = {"ignored", "only the register decides, and a new page's is 0"},
};

#define ORDER_MASK 0xffffffffffffULL

struct aging {
    struct heap heap;
    struct list warm;
    uint64_t time;     /* loads, and under TIE_LRU hits too */
    uint32_t tick;     /* the number of this interval; only small differences matter */
    uint32_t elapsed;  /* its references so far */
    uint32_t lent_age; /* 0, or 1 + the age in ticks of the pages lent to the heap */
};

struct aging_node {
    struct link link;
    uint32_t tick;                              /* of the last use */
    uint32_t history;                           /* the register during that tick */
    uint64_t order : 48, in_heap : 1, cold : 1; /* see tie_order */
};

/* The use bit above the register, for a page that is not cold. */
static uint64_t rank_of(const struct pool *pool, const struct aging_node *node)
{
    const struct aging *aging = pool->state;
    uint64_t used = 1ULL << pool->host->parameters[BITS];
    return (used | node->history) >> (aging->tick - node->tick);
}

/* The use bit above the register, for any page. */
static inline uint64_t bits_of(const struct pool *pool, uint32_t frame)
{
    const struct aging_node *nodes = pool->host->nodes;
    return nodes[frame].cold ? 0 : rank_of(pool, &nodes[frame]);
}

static uint64_t register_of(const struct pool *pool, uint32_t frame)
{
    return bits_of(pool, frame) & ((1ULL << pool->host->parameters[BITS]) - 1);
}

static void enter_heap(struct pool *pool, uint32_t frame)
{
    struct aging_node *nodes = pool->host->nodes;
    struct aging_node *node = &nodes[frame];
    uint64_t rank = rank_of(pool, node);
    node->in_heap = true;
    node->cold = rank == 0;
    heap_push(pool->state, LINKS(nodes, link), heap_entry_of(rank, node->order, frame), pool->host);
}

/* Moves the pages last used `age` ticks ago from the front of the list to the heap. */
static void move_to_heap(struct pool *pool, uint64_t age)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    while (aging->warm.count > 0 && aging->tick - nodes[aging->warm.first].tick == age)
        enter_heap(pool, list_pop(&aging->warm, LINKS(nodes, link)));
}

static void take_back_loan(struct aging *aging, struct aging_node *nodes)
{
    struct heap *heap = &aging->heap;
    while (!heap_is_empty(heap)) {
        /* The last entry leaves without moving another. */
        uint32_t frame = heap->count ? (uint32_t)heap->entries[heap->count - 1] : heap->loose.first;
        heap_remove(heap, LINKS(nodes, link), frame);
        nodes[frame].in_heap = false;
        list_push(&aging->warm, LINKS(nodes, link), frame);
        aging->warm.first = frame;
    }
    aging->lent_age = 0;
}

static void aging_tick(struct pool *pool)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (aging->lent_age)
        take_back_loan(aging, nodes);
    uint32_t frame = aging->warm.first;
    for (uint32_t left = aging->warm.count; left > 0; left--) {
        frame = nodes[frame].link.prev;
        if (nodes[frame].tick != aging->tick)
            break;
        pool_clear_use(pool, frame);
    }
    aging->tick++;
    pool->host->ticks++;
    aging->elapsed = 0;
    move_to_heap(pool, pool->host->parameters[BITS] + 1);
}

static inline void count_reference(struct pool *pool)
{
    struct aging *aging = pool->state;
    if (++aging->elapsed == pool->host->parameters[INTERVAL])
        aging_tick(pool);
}

/* Files a page, held nowhere, that has been used in this interval. */
static ALWAYS_INLINE void file_used(struct pool *pool, uint32_t frame, uint32_t history)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    struct aging_node *node = &nodes[frame];
    node->tick = aging->tick;
    node->history = history;
    node->in_heap = node->cold = false;
    if (aging->lent_age == 1)
        enter_heap(pool, frame);
    else
        list_push(&aging->warm, LINKS(nodes, link), frame);
}

static void aging_remove(struct pool *pool, uint32_t frame)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (nodes[frame].in_heap)
        heap_remove(&aging->heap, LINKS(nodes, link), frame);
    else
        list_remove(&aging->warm, LINKS(nodes, link), frame);
}

static void aging_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    nodes[frame].order = tie_order(pool->host->parameters[TIE], aging->time++) & ORDER_MASK;
    file_used(pool, frame, 0);
    count_reference(pool);
}

static ALWAYS_INLINE void note_hits(struct pool *pool, const uint32_t *frames, size_t count,
                                    bool by_use)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i];
        struct aging_node *node = &nodes[frame];
        if (by_use)
            node->order = aging->time++ & ORDER_MASK;
        if (by_use || node->cold || node->tick != aging->tick) {
            pool->host->bits[frame] |= FRAME_USED; /* a tick within the run may have cleared it */
            aging_remove(pool, frame);
            file_used(pool, frame, (uint32_t)(by_use ? register_of : bits_of)(pool, frame));
        }
        count_reference(pool);
    }
}

static void aging_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    if (UNLIKELY(pool->host->parameters[TIE] == TIE_LRU))
        note_hits(pool, frames, count, true);
    else
        note_hits(pool, frames, count, false);
}

/* Without their use bits, the pages of this interval may rank below the top of the heap. */
static NOINLINE uint32_t take_least_register(struct pool *pool)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (aging->heap.count == 0)
        return heap_pop(&aging->heap, LINKS(nodes, link));
    heap_entry least = aging->heap.entries[0];
    uint32_t frame = aging->warm.first;
    for (uint32_t left = aging->warm.count; left > 0; left--) {
        frame = nodes[frame].link.prev;
        if (nodes[frame].tick != aging->tick)
            break;
        heap_entry entry = heap_entry_of(nodes[frame].history, nodes[frame].order, frame);
        least = entry < least ? entry : least;
    }
    aging_remove(pool, (uint32_t)least);
    return (uint32_t)least;
}

static uint32_t aging_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (heap_is_empty(&aging->heap)) {
        uint32_t age = aging->tick - nodes[aging->warm.first].tick;
        move_to_heap(pool, age);
        aging->lent_age = age + 1;
    }
    pool->host->examined++;
    if (UNLIKELY(pool->host->parameters[USE] == USE_IGNORED))
        return take_least_register(pool);
    return heap_pop(&aging->heap, LINKS(nodes, link));
}

/* Works back to the tick and the register of the page's last use, and files it among the warm. */
static bool aging_adopt(struct pool *pool, const struct page_past *past)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    uint64_t used = 1ULL << pool->host->parameters[BITS];
    if (past->count >= used)
        return false;
    uint32_t age = 0;
    uint64_t bits = past->count | (past->used ? used : 0);
    for (; !(bits & used) && age <= pool->host->parameters[BITS]; bits <<= 1)
        age++;
    nodes[past->frame] = (struct aging_node){
        .tick = aging->tick - age,
        .history = (uint32_t)(bits & (used - 1)),
        .order = tie_order_of_past(pool->host->parameters[TIE], past) & ORDER_MASK,
    };
    aging->time++;
    if (bits == 0) {
        enter_heap(pool, past->frame);
        return true;
    }
    uint32_t older = 0;
    uint32_t next = aging->warm.first;
    for (; older < aging->warm.count && aging->tick - nodes[next].tick > age; older++)
        next = nodes[next].link.next;
    list_push(&(struct list){next, aging->warm.count++}, LINKS(nodes, link), past->frame);
    if (older == 0)
        aging->warm.first = past->frame;
    return true;
}

struct binary {
    char text[33];
};

static struct binary register_text(const struct pool *pool, uint32_t frame)
{
    struct binary binary = {""};
    uint64_t width = pool->host->parameters[BITS];
    for (uint64_t i = 0; i < width; i++)
        binary.text[i] = register_of(pool, frame) >> (width - 1 - i) & 1 ? '1' : '0';
    return binary;
}

static void aging_show(const struct pool *pool, struct policy_view *view)
{
    view_notes(view, "register");
    for (size_t i = 0; i < view->frame_count; i++)
        view_note(view, view->frames[i], "%s", register_text(pool, view->frames[i]).text);
}

static void aging_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    bool ignored = pool->host->parameters[USE] == USE_IGNORED;
    bool used = bits_of(pool, victim) != register_of(pool, victim);
    view_say(view, "%sits register, %s, is the least%s",
             !ignored && used ? "every use bit is set, and " : "", register_text(pool, victim).text,
             !ignored && !used ? " among the pages whose use bits are clear" : "");
    tie_explain(view, victim, ignored ? register_of : bits_of, pool->host->parameters[TIE]);
}

const struct policy policy_aging = {
    .name = "aging",
    .help = "shifts each use bit into a register at intervals, and evicts the least register",
    .legend = "register: the page's use bit at each tick, the latest on the left",
    .flags = POLICY_USE_BITS,
    .parameters = {[BITS] = {"bits", 1, 32, 8, .help = "width of a page's register"},
                   [INTERVAL] = INTERVAL_PARAMETER,
                   [USE] = {"use", 0, USE_IGNORED, USE_FIRST,
                            "what a use since the last tick counts for", use_words},
                   [TIE] = TIE_PARAMETER(TIE_FIFO)},
    .state_size = sizeof(struct aging),
    .node_size = sizeof(struct aging_node),
    .destroy = heap_destroy,
    .victim = aging_victim,
    .insert = aging_insert,
    .remove = aging_remove,
    .hits = aging_hits,
    .tick = aging_tick,
    .adopt = aging_adopt,
    .show = aging_show,
    .explain = aging_explain,
};

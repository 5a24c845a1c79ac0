/*
 * Linux's two ways to choose pages. They are policies, but are not asked for one victim at a time.
 *
 * Linux frees pages in batches. It makes passes over a pool (a cgroup), each looking at twice as
 * much of it as the one before, from 1/4096 up to all, until a batch has been freed. So a reclaimer
 * has `pass` in place of `victim`. It also knows what kind each page is: anonymous pages go to
 * swap, and a file's pages can be read again from their file.
 *
 * A page that must be written to swap on a disk is not freed at once. It waits on a list of its own
 * while reclaim goes on, and when its write is over it becomes the first to be looked at again.
 * Since waiting pages do not count towards the batch, reclaim digs deeper than it would on
 * zram, which takes a page at once, and writes many pages that it never frees.
 */
#ifndef POLICY_LINUX_RECLAIMER_H
#define POLICY_LINUX_RECLAIMER_H

#include "policy/list.h"

enum {
    RECLAIM_BATCH = 32,
    GENTLEST_PASS = 12, /* a pass looks at its lists' lengths shifted right by this, or by less */
    MAX_SWAPPINESS = 200,
    NEIGHBOURS = 64,
};

enum page_type { PAGE_ANONYMOUS, PAGE_FILE, PAGE_TYPES };

/* The rest of the MBT's bits. The first three are set before `insert`. */
enum {
    FRAME_FILE = 16,
    FRAME_CODE = 32,
    FRAME_BY_CALL = 64, /* loaded for a system call such as read, not for a fault */
    FRAME_MARKED = 128, /* whoever comes to this page of a file starts the next read ahead */
};

/* What a reclaimer may remember of one page of a page table. Zero at first. */
struct table_note {
    uint32_t busy_in; /* one more than the generation in which it is worth a walk */
    uint32_t counted_in, used;
};

enum write_result { PAGE_WRITTEN, PAGE_WRITING, PAGE_UNWRITABLE };

/* One effort to free a batch, over all its passes. */
struct reclaim {
    unsigned shift;      /* of this pass */
    unsigned swappiness; /* 0 to MAX_SWAPPINESS */
    bool can_swap;       /* there is a free slot */
    bool desperate;      /* a whole round of passes has freed nothing */
    uint32_t freed;
    uint32_t unsent;     /* the last so many writes have yet to go to the disk */
    uint32_t sent;       /* so many before those have gone since a scan last began */
    uint16_t next_flush; /* names the flusher's next run; odd, so that it is never 0 */

    /* Starts writing a dirty page. */
    enum write_result (*write)(struct reclaim *, uint32_t frame);
    /* Evicts a clean page that the reclaimer has let go of, and adds to `freed`. */
    void (*evict)(struct reclaim *, uint32_t frame, uint32_t shadow);
    /* The note of the page table that maps a frame; NULL if none does. */
    struct table_note *(*table)(struct reclaim *, uint32_t frame);
    /* Whether a frame was used through more than one page table since its use was last taken. */
    bool (*used_by_several)(struct reclaim *, uint32_t frame);
    /* Of the NEIGHBOURS pages around a frame's in its page table, the held ones that were used. */
    size_t (*used_neighbours)(struct reclaim *, uint32_t frame, uint32_t *frames);
};

struct reclaimer {
    struct policy policy; /* a page's shadow comes back as the hint of `insert` */
    void (*pass)(struct pool *, struct reclaim *);
    /* A system call has read a held page. */
    void (*was_read)(struct pool *, uint32_t frame);
};

extern const struct reclaimer reclaimer_classic, reclaimer_mglru;

/* The rest is what the two have in common. */

enum { LISTS_PER_TYPE = 5, LIST_WRITING = LISTS_PER_TYPE - 1 };

struct lru_node {
    struct link link;
    uint8_t list;
    bool referenced;    /* it was found in use once */
    bool established;   /* it has been active, or has come back */
    bool arriving;      /* it is being read ahead: scans count it, and pass it over */
    uint8_t generation; /* MGLRU: the list that it belongs on */
    uint8_t reads;      /* MGLRU: by system calls, after the first */
    uint16_t flush;     /* the flusher's run that writes it, if a system call has dirtied it */
};

/* The start of a pool's state. */
struct lru {
    struct list lists[PAGE_TYPES][LISTS_PER_TYPE];
};

static inline struct lru_node *lru_node(const struct pool *pool, uint32_t frame)
{
    return (struct lru_node *)pool->host->nodes + frame;
}

static inline struct links lru_links(const struct pool *pool)
{
    return LINKS(lru_node(pool, 0), link);
}

static inline enum page_type lru_type(const struct pool *pool, uint32_t frame)
{
    return pool->host->bits[frame] & FRAME_FILE ? PAGE_FILE : PAGE_ANONYMOUS;
}

static inline struct list *lru_list(const struct pool *pool, enum page_type type, unsigned list)
{
    return &((struct lru *)pool->state)->lists[type][list];
}

/* Makes a frame the newest of a list of its type. */
static inline void lru_push(struct pool *pool, uint32_t frame, unsigned list)
{
    lru_node(pool, frame)->list = (uint8_t)list;
    list_push(lru_list(pool, lru_type(pool, frame), list), lru_links(pool), frame);
}

/* Makes it the oldest. */
static inline void lru_push_oldest(struct pool *pool, uint32_t frame, unsigned list)
{
    lru_push(pool, frame, list);
    lru_list(pool, lru_type(pool, frame), list)->first = frame;
}

/* Takes the oldest frame of a list, to look at it. */
static inline uint32_t lru_pop(struct pool *pool, enum page_type type, unsigned list)
{
    pool->host->examined++;
    return list_pop(lru_list(pool, type, list), lru_links(pool));
}

/* Whether a frame was used through a page table since this was last asked. */
static inline bool lru_take_use(struct pool *pool, uint32_t frame)
{
    if (!(pool->host->bits[frame] & FRAME_USED))
        return false;
    pool_clear_use(pool, frame);
    return true;
}

static inline uint32_t lru_count(const struct pool *pool, enum page_type type)
{
    uint32_t count = 0;
    for (unsigned list = 0; list < LISTS_PER_TYPE; list++)
        count += lru_list(pool, type, list)->count;
    return count;
}

uint32_t lru_miss(struct pool *pool, uint64_t key, uint32_t shadow);
void lru_remove(struct pool *pool, uint32_t frame);

/*
 * Writes a frame that is on no list, if it is dirty. With PAGE_WRITTEN it is clean, and with
 * PAGE_WRITING it is on LIST_WRITING.
 */
enum write_result lru_clean(struct pool *pool, struct reclaim *reclaim, uint32_t frame);

/*
 * Begins a scan: makes the frames whose writes are over the oldest of an anonymous list, and counts
 * them. In traces of a virtio disk a write takes about as long as a scan, so it misses the next.
 */
uint32_t lru_finish_writes(struct pool *pool, struct reclaim *reclaim, unsigned list);

#endif

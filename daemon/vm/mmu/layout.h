/*
 * The page table that the simulated processor walks, in one of four layouts.
 *
 * The PMT is the kernel's record of every page that a process has touched, and is laid out for the
 * host's speed. A layout is what hardware would read instead, and exists to be measured: the bytes
 * that it takes, and the memory accesses of each walk. Like BSD's pmap it holds only present pages,
 * and the PMT could rebuild it. A walk ends at the number of the page's PMT entry, which has the
 * frame and the protection.
 *
 *     layout      tables            size grows with             accesses in a walk
 *     linear      one per process   the highest page            1
 *     multilevel  one tree each     the regions in use          1 for each level
 *     hashed      one for all       the pages present           1 + the rows passed in a chain
 *     inverted    one for all       the frames of memory        the same
 *
 * The layout never changes which pages are in memory.
 */
#ifndef VM_MMU_LAYOUT_H
#define VM_MMU_LAYOUT_H

#include "vm/config.h"

enum { TABLE_ENTRY_BYTES = 8, NARROW_ENTRY_BYTES = 4 };

/* The size of an entry in a linear or multilevel table that reaches page `last`. */
static inline uint64_t layout_entry_bytes(const struct vm_config *config, uint64_t last)
{
    bool narrow = last <= UINT32_MAX / max_u64(config->page_size, 1);
    return config->entry_size ? config->entry_size
           : narrow           ? NARROW_ENTRY_BYTES
                              : TABLE_ENTRY_BYTES;
}

struct mapping {
    uint64_t page;
    uint32_t pid, entry, frame;
};

/* One place in a page table, for people to look at. */
struct layout_slot {
    enum {
        SLOT_EMPTY,
        SLOT_LINK,
        SLOT_PAGE
    } holds; /* a link leads to a lower table, or to a row */
    enum { IN_TABLE, IN_BUCKET, IN_ROW } place;
    unsigned level;     /* in a table: from 1 */
    uint64_t index;     /* in its table; or the bucket */
    uint32_t row, next; /* a row's number, and that of the row that it links to or NO_FRAME */
    uint32_t pid, entry;
    uint64_t page; /* for a link to a table, the first page under it */
};

/* Asks for the slots that the walk to one page reads, in order; or else for all that are in use. */
struct layout_visit {
    bool walk;
    uint32_t pid;
    uint64_t page;
    void (*show)(void *context, const struct layout_slot *slot);
    void *context;
};

struct layout {
    const struct layout_ops *ops; /* NULL for `direct` */
    const struct vm_config *config;
    void *system; /* what all processes share */
    uint64_t bytes;
    uint64_t accesses; /* by all walks */
};

/*
 * `root` is the process's own part of the table, NULL at first. Only `walk`, `longest_walk`,
 * `visit`, `enter` and `remove` are required.
 */
struct layout_ops {
    /* Refuses an address space that reaches this page, if the table cannot. */
    bool (*covers)(const struct vm_config *, uint64_t page, struct error *);
    bool (*resize)(struct layout *, uint32_t frames); /* at the start, and as memory grows */
    void (*destroy)(struct layout *);
    /* Makes room for the pages up to `last`, when a process's extent is known. */
    bool (*open)(struct layout *, void **root, uint64_t last);
    void (*close)(struct layout *, void *root);
    /* The page must not be in the table. Fails when memory runs out. */
    bool (*enter)(struct layout *, void **root, const struct mapping *);
    void (*remove)(struct layout *, void *root, const struct mapping *);
    /* The number of the page's PMT entry, or 0 if the table lacks it. Adds to `accesses`. */
    uint32_t (*walk)(struct layout *, void *root, uint32_t pid, uint64_t page);
    /* No walk takes more accesses than this. */
    uint64_t (*longest_walk)(const struct layout *, const void *root);
    /*
     * Walks to the pages of these PMT entries until one is not found, and gives how many were. A
     * table does without this if it has every present page, and each takes the longest walk.
     */
    size_t (*walk_all)(struct layout *, uint32_t pid, const uint64_t *page_of,
                       const uint32_t *entries, size_t count);
    /* Changes and counts nothing. A table that all processes share shows every one's rows. */
    void (*visit)(const struct layout *, const void *root, const struct layout_visit *);
};

extern const struct layout_ops layout_linear, layout_multilevel, layout_hashed, layout_inverted;

/* The levels that a process's multilevel table has now. */
const struct levels *layout_tree_levels(const void *root);

#endif

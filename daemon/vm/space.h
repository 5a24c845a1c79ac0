/* A process as the memory system knows it: its regions, its PMT and FMT, and its counters. */
#ifndef VM_SPACE_H
#define VM_SPACE_H

#include "vm/config.h"
#include "vm/counters.h"
#include "vm/fmt.h"
#include "vm/mmu/tlb.h"
#include "vm/pmt.h"

struct shared_page;
struct vm;

static inline bool region_starts_as_zeros(const struct region *region)
{
    return region->type == REGION_HEAP || region->type == REGION_STACK;
}

/* What a process runs. The regions outlive it. */
struct image {
    const struct region *regions; /* in rising order */
    size_t region_count;
};

/* A trace may touch any page, so its extent is not known ahead. */
static inline bool image_is_unbounded(const struct image *image)
{
    return image->regions[0].first == 0 && image->regions[0].last == UINT64_MAX;
}

/* What a process asks of `allocation`. */
struct claim {
    uint32_t job;
    uint64_t size, priority;
    uint64_t frames; /* 0 when it has no size of its own */
    uint64_t limit;  /* under Linux: its job's, in pages; 0 for none */
};

/* A page's place in its process's order of use, for the exact working set. */
struct recency {
    uint64_t last_use;
    uint32_t older, newer;
};

enum { WINDOW_LEVELS = 12 };

/* How often pages were needed again, by the level of the shortest window that covers the gap. */
struct reuse {
    uint32_t count[WINDOW_LEVELS];
    uint32_t returns, refaults; /* of pages that had aged out; those of them that had to be read */
    uint64_t since;             /* the process's references when the counts began */
};

struct working_set {
    uint16_t clock;   /* its CPU time in the machine's scan periods, which wraps round */
    uint8_t level;    /* its window and scan period are the machine's, doubled so many times */
    bool lost_page;   /* its latest fault was on a page of the set */
    uint32_t *listed; /* the entries that the next scan looks at */
    size_t count, capacity;
    uint32_t size, shared; /* its pages, and how many of them are shared */
    uint64_t since;        /* `area` is size summed over the references before this one */
    __uint128_t area;

    struct recency *recency; /* by entry: a ring through entry 0 */
    size_t recency_capacity;
    uint32_t exact;
    __uint128_t exact_area;

    uint32_t aged_out; /* pages that have left it since it was last trimmed */
    struct reuse reuse;
};

/* How far a reference that had to wait has come, so that its restart repeats nothing. */
enum {
    ATTEMPT_TRANSLATED = 1,
    ATTEMPT_TRAPPED = 2,
    ATTEMPT_FAULTED = 4,
    ATTEMPT_READ = 8,    /* its fault is major */
    ATTEMPT_REREAD = 16, /* and the page had been in memory before */
};

struct space {
    struct pmt pmt;
    struct fmt fmt;
    struct frame_pool *pool;
    uint32_t pid;
    uint8_t attempt;
    bool active, forked;
    bool doomed;                      /* one of its pages was lost for want of swap */
    struct process_counters counters; /* the scheduler fills in those of time */
    struct working_set working_set;
    struct image image;
    struct claim claim;
    uint64_t weight, fixed; /* its part of its pool's claim */
    uint64_t pff_limit;
    uint64_t last_fault; /* the references that it had made at its last fault */
    void *table;         /* its own part of the page table */
    struct tlb_places places[TLB_LEVELS];
    struct page_tables *page_tables; /* under Linux: those that its job is charged for */
    uint64_t program;                /* under `verify`: gives each program's data its own tokens */
    uint64_t *tokens; /* by entry, under `verify`: what it should find in a private page */
    size_t token_capacity;
    uint32_t *table_frames; /* under pure paging: the OS frames that hold its PMT */
    size_t table_frame_count;
    struct space *next_doomed;
};

/* Frees the host's memory for its tables. Frames and slots are not given back: see space_close. */
void space_free_tables(struct vm *vm, struct space *space);

/* NULL for a page in no region. */
const struct region *space_region(const struct space *space, uint64_t page);

/* A page's entry, made if need be, which moves the entries. 0 in no region, or on failure. */
uint32_t space_touch(struct vm *vm, struct space *space, uint64_t page);

/* The shared page for a page of a file, made if need be. 0 on failure. */
uint32_t space_file_page(struct vm *vm, uint32_t file, uint64_t page);

/* Frees a page's frame and slot, and leaves it private zeros; or as its region would start it. */
void space_blank_page(struct vm *vm, struct space *space, uint32_t entry);
void space_reset_page(struct vm *vm, struct space *space, uint32_t entry);

/* Frees the frame and the slot of a shared page whose contents nobody needs. */
void space_forget_shared(struct vm *vm, struct shared_page *share);

/* Ends a page's sharing; `keep` says that its frame and home become the process's own. */
void space_unshare(struct vm *vm, struct space *space, uint32_t entry, bool keep);

/* Brings its pool's claim up to date with its claim, its working set and whether it is active. */
void space_claim(struct vm *vm, struct space *space);

#endif

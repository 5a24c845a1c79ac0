/* The settings of the memory system. Zero means off, or the plainest choice, throughout. */
#ifndef VM_CONFIG_H
#define VM_CONFIG_H

#include "policy/policy.h"

enum {
    MAX_FRAMES = 1 << 28,
    MAX_PROCESSES = 1000000,
    MAX_TOUCHED_PAGES = (1 << 28) - 1, /* of one process */
    MAX_TLB_ENTRIES = 1 << 20,
    MAX_READ_AHEAD = 4096,
    LEAST_LIMIT = 16, /* pages of a job under Linux, whose page tables take some */
};

enum scope { SCOPE_GLOBAL, SCOPE_PROCESS, SCOPE_JOB };

enum allocation {
    ALLOCATION_EQUAL,
    ALLOCATION_PROPORTIONAL,
    ALLOCATION_PRIORITY,
    ALLOCATION_WORKING_SET,
    ALLOCATION_PFF,
};

/* With `direct` the processor reads the PMT itself, and no walk is counted. */
enum page_table { TABLE_DIRECT, TABLE_LINEAR, TABLE_MULTILEVEL, TABLE_HASHED, TABLE_INVERTED };

enum bits { BITS_HARDWARE, BITS_EMULATED_DIRTY, BITS_EMULATED };
enum tlb_switch { TLB_FLUSH, TLB_TAGGED };
enum tlb_policy { TLB_LRU, TLB_FIFO };
enum tlb_refill { REFILL_HARDWARE, REFILL_TRAP };

/* With RECLAIM_POLICY the `policy` gives one victim at a time. The others are Linux's: see linux/.
 */
enum reclaim_kind { RECLAIM_POLICY, RECLAIM_CLASSIC, RECLAIM_MGLRU };
enum swap_device { SWAP_DISK, SWAP_ZRAM };

enum { MAX_LEVELS = 8 };

/* The index bits of each level of a multi-level table, top first: {10, 10} for "10/10/12". */
struct levels {
    unsigned count; /* 0: as many levels of 9 bits as a 48-bit address needs, or a 64-bit one */
    unsigned bits[MAX_LEVELS];
};

struct vm_config {
    uint64_t frames, page_size;
    uint64_t os_frames;  /* os-frames: reserved, out of `frames` */
    uint64_t swap_slots; /* swap: in pages; UINT64_MAX for no limit */
    struct policy_choice policy;
    enum scope scope;
    enum allocation allocation;
    uint64_t read_ahead;
    uint64_t free_pool;      /* free-pool: the page daemon wakes below this many frames */
    uint64_t free_pool_high; /* free-pool-high: and stops at this many; default twice free-pool */
    enum page_table page_table;
    struct levels levels;       /* levels */
    uint64_t tlb, tlb_ways;     /* tlb, tlb-ways: 0 ways is fully associative */
    uint64_t tlb2, tlb2_ways;   /* tlb2, tlb2-ways: the second level */
    enum tlb_switch tlb_switch; /* tlb-switch: flush, tagged */
    enum tlb_refill tlb_refill; /* tlb-refill: hardware, trap */
    enum tlb_policy tlb_policy;
    uint64_t entry_size; /* bytes, in a linear or multi-level table; 0 for the rule */
    enum bits bits;
    bool verify;

    enum reclaim_kind reclaim; /* what follows is only for Linux's */
    enum swap_device swap_device;
    uint64_t swappiness;
    uint64_t page_cluster;    /* swap is read ahead by up to 2 to this power pages */
    uint64_t file_read_ahead; /* bytes */
    uint64_t zram_time;       /* to compress a page, or expand it */
    uint64_t zram_ratio;      /* pages in each frame that zram takes; with 0 it takes none */
};

enum region_type {
    REGION_DATA,
    REGION_CODE,
    REGION_HEAP,
    REGION_STACK, /* grows down from its last page; `pages` is its limit */
    REGION_SHARED_FILE,
    REGION_PRIVATE_FILE,
};

/* A run of pages in an address space. */
struct region {
    const char *name;
    enum region_type type;
    uint64_t first, last; /* page numbers, both included */
    bool writable;
    uint32_t file;   /* code and mapped files: equal numbers, from 0, are one file */
    uint64_t offset; /* the page of that file that `first` maps */
};

static inline uint64_t region_file_page(const struct region *region, uint64_t page)
{
    return region->offset + (page - region->first);
}

#endif

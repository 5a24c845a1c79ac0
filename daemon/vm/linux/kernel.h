/*
 * What a machine does differently when `reclaim` is Linux's. It keeps the same tables, pager and
 * disk, and the rest of vm/ calls in here where the two part:
 *
 *   reclaim.c   Each job is a cgroup: a pool with a limit, or none. A pool that reaches its limit,
 *               or a machine with no free frame, frees a batch of pages. If it cannot, it kills.
 *   cache.c     A file's pages stay in memory when nobody maps them, and are read ahead.
 *   swap.c      Swap is read ahead too, or is compressed memory (zram). slots.c lays it out.
 *   tables.c    Page tables and other kernel memory count against the limit.
 *
 * calls.h has the system calls that only a recorded program makes. docs/predict.md compares all
 * this with a real kernel.
 */
#ifndef VM_LINUX_KERNEL_H
#define VM_LINUX_KERNEL_H

#include "policy/linux/reclaimer.h"
#include "vm/mapping.h"

enum {
    FAULT_AROUND = 16,            /* pages, aligned, that one read fault maps if they are cached */
    LARGEST_REQUEST = 1280 << 10, /* bytes that a disk takes at once */
    TASK_PAGES = 6,               /* a thread's kernel stack of 4 pages, and its records */
    PIPE_PAGES = 16,              /* that a full pipe holds */
};

enum access_advice { ACCESS_NORMAL, ACCESS_RANDOM, ACCESS_SEQUENTIAL };

struct cached_file {
    uint64_t pages;
    uint64_t indexed; /* of them, those that have ever been cached */
    bool in_memory;   /* its pages start as zeros, and go to swap */
    bool removed;
    enum access_advice advice;
    /* The last read ahead: `size` pages from `start`, the last `spare` of them beyond the mark. */
    uint64_t start, size, spare;
    uint64_t last_read; /* the page that the last system call ended in, plus 1 */
    uint32_t misses;    /* faults that had to read it, less the pages found cached */
};

/* The writes to swap that reclaim has not yet sent: Linux's plug. */
struct plug {
    uint32_t requests;
    uint32_t pages, next_slot; /* of the last request */
};

struct kernel {
    struct reclaim reclaim; /* first, so that its functions can find the kernel */
    struct vm *vm;
    const struct reclaimer *reclaimer;
    struct cluster writes;
    struct plug plug;
    uint64_t kills; /* times that memory ran out */

    struct cached_file *files; /* numbered as in the machine's `shares` */
    size_t file_capacity;
    uint8_t cause;    /* FRAME_BY_CALL during a system call, else 0 */
    uint64_t written; /* pages of files, since the flusher last ran */

    /* Swap read-ahead: pages used since the last, its size, and the last fault that had none. */
    uint32_t swap_hits, swap_window, swap_miss;
    uint32_t *zram_frames;
    size_t zram_count, zram_capacity;

    uint64_t requests;  /* to the disk, with or without a clock */
    uint64_t peak_size; /* the most that one pool has been charged */
    uint64_t peak_kept; /* the same without file pages: what only swap could make room for */
};

/* reclaim.c */
bool kernel_create(struct vm *vm);
void kernel_destroy(struct kernel *kernel);

/* Makes room for one more frame in a pool, and sees that one is available. False if none can be. */
bool kernel_make_room(struct vm *vm, struct frame_pool *pool, enum need need);

/* Kills if a pool's limit has no room for so many frames at once, and no swap can make any. */
void kernel_require(struct vm *vm, struct frame_pool *pool, uint64_t frames);

/*
 * Counts a gathered frame as read ahead. It is safe from reclaim until its request is over. With no
 * clock it joins its reclaimer's lists at once, as on Linux; with one, when it arrives.
 */
void kernel_note_ahead(struct vm *vm, uint32_t frame);

/* Sends what backing_gather has gathered to the disk. With no clock, that ends the request. */
void kernel_submit(struct vm *vm);

/* cache.c */

/* Sets the bits that tell a reclaimer what a newly occupied frame holds. */
void cache_note_frame(struct vm *vm, struct frame_pool *pool, uint32_t frame, uint32_t home,
                      bool code);

/* Loads an absent shared page for a process, but maps it nowhere: ahead of its use with
 * NEED_OPTIONAL, else for a system call. Gives its frame, or NO_FRAME. */
uint32_t cache_load(struct vm *vm, struct space *space, uint32_t share, bool read, enum need need);

/* Starts reading those of a file's pages that are absent. */
void cache_fetch(struct vm *vm, struct space *space, uint32_t file, uint64_t first, uint64_t count);

/* Reads ahead, as need be, for a reader that has come to `page` and wants `wanted` from there. */
void cache_read_ahead(struct vm *vm, struct space *space, uint32_t file, uint64_t page,
                      uint64_t wanted);

/* The steps of a fault on a file's page: before it has a frame, if it is read, and once present. */
void cache_fault_begins(struct vm *vm, struct space *space, uint32_t entry);
void cache_fault_reads(struct vm *vm, struct space *space, uint32_t entry);
void cache_fault_around(struct vm *vm, struct space *space, uint32_t entry);

/* swap.c */

/* A fault on an anonymous page has found its frame, or is to read it from swap. */
void swap_faulted(struct vm *vm, struct space *space, uint32_t entry, bool write, bool reads);

/* Frees the slot of an anonymous page in memory, which must then be written again. */
void swap_drop_slot(struct vm *vm, uint32_t frame);

/* Gives zram the frames that its pages take, as far as some are free; or takes all of them back. */
void zram_settle(struct vm *vm);
void zram_release(struct vm *vm);

/* tables.c */

/* Charges for the page tables that a page needs. */
bool tables_cover(struct vm *vm, struct space *space, uint64_t page);
void tables_free(struct space *space);

/* Changes what a process is charged for libraries, threads and pipes, until it execs or exits. */
void tables_charge(struct vm *vm, struct space *space, uint64_t more, uint64_t less);

/* Charges for the page cache's index, when a file's page is loaded for the first time. */
void tables_index_page(struct frame_pool *pool, struct cached_file *file);

/* Frees some of that after a pass of reclaim. */
void tables_shrink_index(struct frame_pool *pool, unsigned shift);

struct table_note *tables_note(struct reclaim *reclaim, uint32_t frame);
bool tables_used_by_several(struct reclaim *reclaim, uint32_t frame);
size_t tables_used_neighbours(struct reclaim *reclaim, uint32_t frame, uint32_t *frames);

#endif

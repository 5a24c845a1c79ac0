/*
 * One machine's memory system, as its callers see it. The scheduler gives it a clock. Without one,
 * player.c feeds it a trace, predict/performer.c a recorded program, and jobs.c an exercise.
 * Nothing in here knows of any of them.
 *
 * A caller makes a machine, and an address space for each process. Then, for each batch of one
 * process's references, it calls vm_look_up, vm_switch and vm_run. With a clock vm_run may stop at
 * a reference that must wait; the caller lets time pass, serves the disk, and runs it again.
 *
 * Load control has two more headers: wset.h measures working sets, and swapping.h moves a whole
 * process out and in. machine.h is the inside.
 */
#ifndef VM_VM_H
#define VM_VM_H

#include "vm/io/disk.h"
#include "vm/space.h"

struct vm;

/* The settings that only a machine with a clock has. */
struct vm_timing {
    struct disk_timing disk;
    uint64_t trap, walk, scan; /* CPU time for a trap, an access of a walk, a page examined */
    uint64_t pff_interval;     /* in references */
    bool exact_working_set;
};

/* Why a run of references stopped. */
enum outcome {
    OUTCOME_DONE,     /* some are done; all of them, without a clock */
    OUTCOME_TRAP,     /* the next must first pay for its trap */
    OUTCOME_WAIT,     /* the next can be restarted at `ready_at` */
    OUTCOME_NO_FRAME, /* the next needs a frame, and vm_takeable has none for it */
    OUTCOME_PROTECTION,
    OUTCOME_ADDRESSING,
    OUTCOME_DOOMED, /* some process is on the `doomed` list, and must be ended first */
    OUTCOME_FAILED,
};

/* References of one process, with their PMT entries as vm_look_up gave them at any time. */
struct reference_run {
    const uint64_t *page;
    const uint8_t *write;
    const uint32_t *entry;
    size_t count;
    size_t beyond; /* `page` goes on for so many more; only for prefetching */
};

/* `timing` is NULL for a machine whose I/O takes no time, and which keeps no working sets. */
struct vm *vm_create(const struct vm_config *config, const struct vm_timing *timing, uint64_t seed,
                     uint32_t file_count, struct error *err);
void vm_destroy(struct vm *vm);

/* Refuses an address space that the configured page table cannot hold. */
bool vm_accepts(const struct vm_config *config, const struct image *image, struct error *err);

/* Changes the size of memory, evicting what no longer fits. On failure nothing has changed. */
bool vm_resize(struct vm *vm, uint32_t frames, struct error *err);

/*
 * The life of a process. The machine owns its space, whose pid is the next in order, and which is
 * active once it has been opened or forked. A failure of these sets the machine's `failed`.
 */
struct space *space_create(struct vm *vm, const struct claim *claim);
bool space_open(struct vm *vm, struct space *space, const struct image *image);
bool space_fork(struct vm *vm, struct space *child, struct space *parent);

/* Frees every frame and swap slot, as an exec does. Only space_open or space_end may follow. */
void space_close(struct vm *vm, struct space *space);
void space_end(struct vm *vm, struct space *space);

/* Finds the entries for a batch of references, and starts fetching what they will need. */
void vm_look_up(const struct vm *vm, const struct space *space, const uint64_t *pages,
                uint32_t *entries, size_t count);

/* Makes a process the running one, by loading the PMT address register (PMTAR). */
void vm_switch(struct vm *vm, struct space *space);

/*
 * Runs references of the process in the PMTAR, and sets `*done` to how many are over. With a clock,
 * a reference that faults gets a call to itself, so that `now` is its time.
 */
enum outcome vm_run(struct vm *vm, const struct reference_run *run, size_t *done);

/*
 * Loading pages before they are used, each call in one disk request: those that a process names
 * (request paging), its remembered working set (prepaging), or all of it and frames for its PMT
 * (pure paging). The last two give the time at which the pages are there.
 */
void fetch_requested(struct vm *vm, struct space *space, const uint64_t *pages, size_t count);
uint64_t fetch_working_set(struct vm *vm, struct space *space);
uint64_t fetch_everything(struct vm *vm, struct space *space, uint64_t table_frames);

/* fetch_working_set in parts, each of `most` reads. There is no `room` once it is complete. */
struct prepaging {
    size_t next;
    uint32_t room;
};
struct prepaging fetch_begin(struct vm *vm, struct space *space);
uint64_t fetch_more(struct vm *vm, struct space *space, struct prepaging *at, uint64_t most);

/* The CPU time of traps, walks and scans since the last call. */
uint64_t vm_take_overhead(struct vm *vm);

/* Finishes the transfers that are due by `now`, and gives an idle disk work. */
void vm_serve_disk(struct vm *vm);

/* Fills in every figure that the memory system knows. */
void vm_counters(const struct vm *vm, struct counters *counters);

/* Checks that the tables agree with each other. Takes linear time. */
bool vm_check(const struct vm *vm, struct error *err);

#endif

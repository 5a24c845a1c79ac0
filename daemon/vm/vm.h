/*
 * One machine's memory system. The scheduler, or a player, runs references through it and keeps
 * `now`; nothing in here knows of either.
 */
#ifndef VM_VM_H
#define VM_VM_H

#include "vm/io/disk.h"
#include "vm/space.h"

struct vm;

/* What a machine with a clock has besides. */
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
};

/* `timing` is NULL for a machine whose I/O takes no time, and which keeps no working sets. */
struct vm *vm_create(const struct vm_config *config, const struct vm_timing *timing, uint64_t seed,
                     uint32_t file_count, struct error *err);
void vm_destroy(struct vm *vm);

/* Refuses an address space that the configured page table cannot hold. */
bool vm_accepts(const struct vm_config *config, const struct image *image, struct error *err);

/* Changes the size of memory, evicting what no longer fits. On failure nothing has changed. */
bool vm_resize(struct vm *vm, uint32_t frames, struct error *err);

/* Finds the entries for a batch of references, and starts fetching what they will need. */
void vm_look_up(const struct vm *vm, const struct space *space, const uint64_t *pages,
                uint32_t *entries, size_t count);

/* Loads the PMTAR. */
void vm_switch(struct vm *vm, struct space *space);

/*
 * Runs references of the process in the PMTAR, and sets `*done` to how many are over. With a clock,
 * a reference that faults gets a call to itself, so that `now` is its time.
 */
enum outcome vm_run(struct vm *vm, const struct reference_run *run, size_t *done);

/* The CPU time of traps, walks and scans since the last call. */
uint64_t vm_take_overhead(struct vm *vm);

/* Finishes the transfers that are due by `now`, and gives an idle disk work. */
void vm_serve_disk(struct vm *vm);

/* Fills in every figure that the memory system knows. */
void vm_counters(const struct vm *vm, struct counters *counters);

bool vm_check(const struct vm *vm, struct error *err);

#endif

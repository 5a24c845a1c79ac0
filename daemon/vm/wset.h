/*
 * Working sets, estimated from use bits as a kernel must. The scanner has a use bit of its own in
 * the PMT, beside the hand's in the MBT, so neither hides a use from the other. It looks only at
 * pages that are in the set or have been used since it last ran.
 */
#ifndef VM_WSET_H
#define VM_WSET_H

#include "vm/machine.h"

/* Sets the shortest window and its scan period, in references. */
void wset_configure(struct vm *vm, uint64_t window, uint64_t scan);

/* A process's own, in references. */
static inline uint64_t wset_window(const struct vm *vm, const struct space *space)
{
    return vm->window << space->working_set.level;
}

static inline uint64_t wset_scan_period(const struct vm *vm, const struct space *space)
{
    return vm->scan_references << space->working_set.level;
}

/* How many levels a window can have: at most WINDOW_LEVELS. */
unsigned wset_levels(const struct vm *vm);

/*
 * Counts the pages that the set would hold at each level, and gives the part of them that are not
 * just zeros. It reads the whole PMT.
 */
double wset_census(const struct vm *vm, struct space *space, uint64_t pages[WINDOW_LEVELS]);

/* The set gains or loses its pages at once. */
void wset_set_level(struct vm *vm, struct space *space, unsigned level);

/* Goes back to the shortest window, and forgets the counts of reuse. */
void wset_restart_window(struct space *space);

/* Has the next scan look at a page. */
void wset_list(struct vm *vm, struct space *space, uint32_t entry);

/* A fault puts its page into the set at once. */
void wset_fault(struct vm *vm, struct space *space, uint32_t entry);

void wset_scan(struct vm *vm, struct space *space);

/* Keeps the exact working set, for a reference that is not yet counted. */
void wset_note_exactly(struct vm *vm, struct space *space, uint32_t entry);

/* Takes a page out of the totals (-1) before its sharing changes, and puts it back (+1). */
void wset_count(struct vm *vm, struct space *space, uint32_t entry, int change);

/* Moves the whole set into or out of the balance set's total, and sets `active`. */
void wset_set_active(struct vm *vm, struct space *space, bool active);

/* Empties the set. */
void wset_clear(struct vm *vm, struct space *space);

/* The pages that an inactive process would add to the balance set's total. */
uint64_t wset_addition(const struct vm *vm, const struct space *space);

/* Means over the process's references; NaN with none. */
double wset_mean(const struct space *space);
double wset_exact_mean(const struct space *space);

#endif

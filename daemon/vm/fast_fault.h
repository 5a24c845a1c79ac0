/*
 * A short way through the commonest fault of a replay: a full pool gives up one private page for
 * another. With few frames most references are such faults, so their cost is the replay's speed.
 *
 * It works on the same tables and calls the same policy as the fault handler, to the same effect.
 * But with no clock nothing can happen between the fault and its restart, so the frame goes
 * straight from the victim to the new page, without being pinned or in transit. It also skips what
 * only sharing, a page table or an emulated bit needs, and the counters that only a timed run
 * reports.
 *
 * In a large memory the host's cache misses set the speed, so the loop avoids waiting for them. A
 * victim's entry is the coldest thing that a fault touches. It is only prefetched, and is told at
 * the end of the run; meanwhile the frame is FRAME_DISPUTED, as two entries name it, and a
 * reference to either has the waiting entries told first. And each reference prefetches the PMT's
 * index for one of the next run, so that those misses overlap this run's work.
 */
#ifndef VM_FAST_FAULT_H
#define VM_FAST_FAULT_H

#include "vm/machine.h"

/* Makes references from `at` while they are plain hits or such faults. Gives where it stopped. */
size_t fast_fault_run(struct vm *vm, struct space *space, const struct reference_run *run,
                      size_t at);

#endif

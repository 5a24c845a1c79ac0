/*
 * A short way through the commonest fault of a machine with no clock: a full pool gives up one
 * private page for another. It works on the same tables and calls the same policy as the fault
 * handler, to the same effect, but skips the steps that only waiting, sharing or hardware need,
 * and the counters that only a timed run reports.
 */
#ifndef VM_FAST_FAULT_H
#define VM_FAST_FAULT_H

#include "vm/machine.h"

/* Makes the references from `at` that are plain hits or such faults. Gives the first that is not.
 */
size_t fast_fault_run(struct vm *vm, struct space *space, const struct reference_run *run,
                      size_t at);

#endif

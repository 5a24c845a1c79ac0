/* Bringing pages in before they are used. Each call makes one clustered request. */
#ifndef VM_IO_FETCH_H
#define VM_IO_FETCH_H

#include "vm/machine.h"

/* Gathers the pages after a faulting one, for the fault's own request. */
void fetch_ahead(struct vm *vm, struct space *space, uint64_t page);

/* Request paging: starts reading those of these pages that are absent. */
void fetch_requested(struct vm *vm, struct space *space, const uint64_t *pages, size_t count);

/* Loads a process's remembered working set. Gives the time at which it is there. */
uint64_t fetch_working_set(struct vm *vm, struct space *space);

/* Pure paging: loads every page, and takes frames for the PMT. Gives the time likewise. */
uint64_t fetch_everything(struct vm *vm, struct space *space, uint64_t table_frames);

/* A frame's read is over. */
void fetch_arrived(struct vm *vm, uint32_t frame);

#endif

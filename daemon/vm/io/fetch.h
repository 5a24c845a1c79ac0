/* Bringing pages in before they are used. vm.h has the calls that the scheduler makes. */
#ifndef VM_IO_FETCH_H
#define VM_IO_FETCH_H

#include "vm/machine.h"

/* Adds the pages after a faulting one to the fault's own disk request. */
void fetch_ahead(struct vm *vm, struct space *space, uint64_t page);

/* The same for the pages around it that were in memory before, as it was. */
void fetch_around(struct vm *vm, struct space *space, uint64_t page);

/* A frame's read is over. Those who wait for it keep it pinned; else it goes to its policy. */
void fetch_arrived(struct vm *vm, uint32_t frame);

#endif

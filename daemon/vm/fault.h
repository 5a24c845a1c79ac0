/* The fault handler. */
#ifndef VM_FAULT_H
#define VM_FAULT_H

#include "vm/machine.h"

/*
 * Makes a page ready for a reference that it does not allow yet. With OUTCOME_DONE the page is
 * present; if it is also pinned, the caller must unpin it once the reference is made.
 */
enum outcome fault_handle(struct vm *vm, struct space *space, uint32_t entry, bool write);

#endif

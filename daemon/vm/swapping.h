/* What happens to a process's memory when it leaves the balance set, and when it comes back. */
#ifndef VM_SWAPPING_H
#define VM_SWAPPING_H

#include "vm/machine.h"

/*
 * Writes its dirty pages in one request, and puts its frames on the inactive list, from which it
 * can have them back until they are reused. A page that it has pinned follows once it is used.
 */
void swapping_out(struct vm *vm, struct space *space);

/* Makes it active again. Its pages return by fetch_working_set, or by faults. */
void swapping_in(struct vm *vm, struct space *space);

/* Takes one page from an inactive process. */
void swapping_set_page_aside(struct vm *vm, struct space *space, uint32_t entry);

#endif

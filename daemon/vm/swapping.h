/* What happens to a process's memory when it leaves the balance set, and when it comes back. */
#ifndef VM_SWAPPING_H
#define VM_SWAPPING_H

#include "vm/machine.h"

/*
 * Puts its frames on the inactive list, from which it can have them back until they are reused. A
 * page that it has pinned follows once it is used. Dirty pages are written `at_once`, in one
 * request; or else go to the modified list, to be written when the disk is idle or their frames are
 * needed, and their number is given.
 */
uint64_t swapping_out(struct vm *vm, struct space *space, bool at_once);

/* Does the same with only the private pages that have aged out of its working set. */
void swapping_trim(struct vm *vm, struct space *space, bool at_once);

/* And with up to so many private pages of its working set: those that joined it last. */
void swapping_lend(struct vm *vm, struct space *space, uint64_t pages, bool at_once);

/* Makes it active again. Its pages return by fetch_working_set, or by faults. */
void swapping_in(struct vm *vm, struct space *space);

/*
 * Under global scope, moves a process to the pool of those who are confined, or back; and sets that
 * pool's size. Its faults then take its own pages, and not the others'. Under a local scope every
 * process is confined already, and these do nothing.
 */
void swapping_confine(struct vm *vm, struct space *space, bool confined);
void swapping_size_confinement(struct vm *vm, uint64_t frames);

/* Takes one page from an inactive process. */
void swapping_set_page_aside(struct vm *vm, struct space *space, uint32_t entry);

#endif

/*
 * Under `verify` a page's contents are a token. The pager moves tokens between frames, slots and
 * files as it would bytes, and each process remembers apart from that what it should find.
 */
#ifndef VM_VERIFY_H
#define VM_VERIFY_H

#include "vm/machine.h"

/* What the entry's home holds. */
uint64_t token_at_home(const struct vm *vm, const struct space *space, uint32_t entry);

/* What the process should find in the page. */
uint64_t *token_expected(const struct vm *vm, const struct space *space, uint32_t entry);

/* Checks a reference to a present page, and changes the token for a write. */
void token_reference(struct vm *vm, struct space *space, uint32_t entry, bool write);

#endif

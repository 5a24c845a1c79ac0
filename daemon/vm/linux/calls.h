/*
 * The system calls of a recorded program, for a machine with Linux's reclaim and no clock. Ranges
 * are of pages, with both ends included. A failure sets the machine's `failed`.
 */
#ifndef VM_LINUX_CALLS_H
#define VM_LINUX_CALLS_H

#include "vm/linux/kernel.h"

/* Adds a file, whose number is the next in order. */
void call_add_file(struct vm *vm, uint64_t pages, bool in_memory);

/*
 * Reads a file's pages from `first` to `last`, as part of a call that wants them up to `end`.
 * `goes_on` says that the first is where the call before ended, and so is not read a second time.
 */
void call_read(struct vm *vm, struct space *space, uint32_t file, uint64_t first, uint64_t last,
               uint64_t end, bool goes_on);

/* Writes a page. If only a part of it is written, the rest may have to be read. */
void call_write(struct vm *vm, struct space *space, uint32_t file, uint64_t page, bool whole);

/* Drops a file's cached pages that nobody maps; and with `for_good`, their contents too. */
void call_drop(struct vm *vm, uint32_t file, uint64_t first, uint64_t last, bool for_good);

/* Empties a range of a process's pages, which start afresh as their regions now describe them. */
void call_reset(struct vm *vm, struct space *space, uint64_t first, uint64_t last);

/* Exchanges a range of pages with that from `to`, which is empty and does not overlap it. */
void call_move(struct vm *vm, struct space *space, uint64_t first, uint64_t last, uint64_t to);

#endif

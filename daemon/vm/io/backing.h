/* Moving pages between frames and their homes. */
#ifndef VM_IO_BACKING_H
#define VM_IO_BACKING_H

#include "vm/machine.h"

/* Gives a frame the contents of an entry's page. True if that takes a read; if it also takes the
 * disk's time, the frame is now in TRANSIT. */
bool backing_read(struct vm *vm, struct space *space, uint32_t entry, uint32_t frame);

/* The same for a shared page that no process has asked for. */
bool backing_read_shared(struct vm *vm, const struct shared_page *share, uint32_t frame);

/*
 * Saves a dirty frame's page, to a new swap slot if need be, and makes it clean. False if swap is
 * full: then its owners are doomed.
 */
bool backing_write(struct vm *vm, uint32_t frame);

/* Puts a process on the machine's `doomed` list. */
void backing_doom(struct vm *vm, struct space *space);

/*
 * backing_read and backing_write only move contents. These queue the disk request that takes the
 * time: for one frame, or for all that were gathered.
 */
void backing_transfer(struct vm *vm, uint32_t frame);
void backing_gather(struct vm *vm, uint32_t frame);
void backing_transfer_gathered(struct vm *vm);

/* A page's home, in words. */
void backing_describe(const struct region *region, uint64_t page, uint32_t home, char *out,
                      size_t size);

/* Queues one request to the disk for these frames, and leaves the gathered ones alone. */
void backing_transfer_all(struct vm *vm, const uint32_t *frames, size_t count);

#endif

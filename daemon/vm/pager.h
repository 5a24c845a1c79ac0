/* The pager: finds frames, evicts pages, and moves frames between policies and the MBT's lists. */
#ifndef VM_PAGER_H
#define VM_PAGER_H

#include "vm/owners.h"

/* A fault may go over its pool's quota, or rob a pool that is under its own, when it has to. */
enum need { NEED_OPTIONAL, NEED_FAULT };

/* An empty frame, KEPT and charged to the pool; or NO_FRAME. It may still be being written. */
uint32_t pager_take(struct vm *vm, struct frame_pool *pool, uint32_t hint, enum need need);

/* Takes a frame off its list with its page in it, KEPT and charged to the pool. */
void pager_reclaim(struct vm *vm, struct frame_pool *pool, uint32_t frame, uint32_t hint);

/* An empty frame for the OS, or NO_FRAME. */
uint32_t pager_take_for_os(struct vm *vm);

/* Hands a loaded frame that nobody has pinned to its policy, or to a list if nobody wants it. */
void pager_settle(struct vm *vm, uint32_t frame);

/* Puts a charged frame on the inactive list. */
void pager_set_aside(struct vm *vm, uint32_t frame);

/* Charges a shared frame to another pool. */
void pager_move(struct vm *vm, uint32_t frame, struct frame_pool *pool);

/* Gives a process another pool, and charges its private frames to that. */
void pager_change_pool(struct vm *vm, struct space *space, struct frame_pool *pool);

/* Evicts the page of a frame that is HELD or on a list, and frees the frame. */
void pager_evict(struct vm *vm, uint32_t frame);

/* The same for a frame that its policy has already let go of. */
void pager_evict_released(struct vm *vm, uint32_t frame);

/* The same for a reclaimer's victim, which leaves a shadow. */
void pager_evict_chosen(struct vm *vm, uint32_t frame, uint32_t shadow);

/* Frees a frame whose page is not needed any more, and that no entry maps. */
void pager_discard(struct vm *vm, uint32_t frame);

/* Takes pages from a pool until it is within its quota. */
void pager_trim(struct vm *vm, struct frame_pool *pool);

/* The page daemon: refills the free pool if it has fallen below its low watermark. */
void pager_daemon(struct vm *vm);

/* Writes a dirty frame back; its page stays. */
void pager_clean(struct vm *vm, uint32_t frame);

/* Starts writing the oldest page of the modified list, if there is one and the disk is idle. */
void pager_use_idle_disk(struct vm *vm);

#endif

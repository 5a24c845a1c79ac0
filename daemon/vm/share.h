/*
 * Pages with several owners: those of files, and those that a fork left copy-on-write.
 *
 * A private page's frame and home are in its owner's PMT and FMT. A shared page can have only one
 * of each, however many own it, so they move to a record of its own. Each owner's FMT entry names
 * a membership, which leads to that record:
 *
 *     FMT entry of process 1 --> member --.                     .--> frame (while resident)
 *                                  |       +--> shared_page ----+
 *     FMT entry of process 2 --> member --'                     '--> home: a file, or a swap slot
 *
 * A member need not have the page mapped; it finds out at its next fault that somebody has loaded
 * it. Those that do are the mappers, and are linked, so that an eviction can visit just the entries
 * that it must invalidate. The frame's MBT row names the record, and is charged to one mapper's
 * pool.
 *
 * The record of a copy-on-write page goes with its last member. That of a file's page stays, and
 * is found through the file's index.
 */
#ifndef VM_SHARE_H
#define VM_SHARE_H

#include "vm/fmt.h"
#include "vm/pmt.h"

#define NO_FILE UINT32_MAX

struct frame_pool;

struct shared_page {
    uint32_t members;
    uint32_t mappers;      /* members whose entry is mapped: the frame's reference count */
    uint32_t first_mapper; /* 0 for none; in a spare record, the next spare one */
    uint32_t pins;
    uint32_t frame; /* while not resident: the policy's shadow */
    uint32_t home;
    uint32_t file;
    uint32_t wanted, wanted_active; /* members with it in their working sets: all, and active */
    bool resident;
    bool lost;               /* swap had no room for it */
    struct frame_pool *pool; /* that its frame is charged to */
    uint64_t stored, latest; /* of a file's page, under `verify`: in the file, and last written */
};

/* Whether it is read from a file and written back there. The others go to swap. */
static inline bool share_is_on_disk(const struct shared_page *share)
{
    return share->file != NO_FILE && home_kind(share->home) == HOME_FILE;
}

struct member {
    uint32_t share, pid, entry;
    uint32_t previous, next; /* among the mappers; in a spare record, the next spare one */
};

/* Record 0 of each array is not used. */
struct shares {
    struct shared_page *pages;
    size_t page_count, page_capacity;
    struct member *members;
    size_t member_count, member_capacity;
    uint32_t spare_page, spare_member;
    struct pmt *files; /* each maps a page of the file to its record, in the entry's `frame` */
    uint32_t file_count;
    size_t file_capacity;
    uint32_t multiple; /* pages with more than one mapper */
};

bool shares_init(struct shares *shares, uint32_t file_count);
bool shares_add_file(struct shares *shares);
void shares_free(struct shares *shares);

/* These give the new record's number, or 0 when memory runs out. They move the records. */
uint32_t share_create(struct shares *shares, uint32_t home);
uint32_t share_of_file(struct shares *shares, uint32_t file, uint64_t page, enum home_kind home);
uint32_t share_join(struct shares *shares, uint32_t share, uint32_t pid, uint32_t entry);

/* Ends a membership that is not mapped. */
void share_leave(struct shares *shares, uint32_t member);

void share_add_mapper(struct shares *shares, uint32_t member);
void share_remove_mapper(struct shares *shares, uint32_t member);

#endif

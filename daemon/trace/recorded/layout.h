/*
 * The format that `workset record` writes; docs/traces.md describes it. Numbers are little-endian.
 *
 *     header   magic (8 bytes), u16 version, u8 log2 of the page size, u8 flags, u32 check
 *     block    u16 references, u16 bytes, that many bytes of codes, u32 check
 *     end      a block of no references, whose 8 bytes are the u64 count of all references
 *
 * A check is the CRC-32 of all the bytes before it, but for earlier checks. A code is one byte,
 * slot * 2 + write, naming one of 127 remembered pages. Slot 127 means that the page follows, as a
 * varint of its zigzag distance from the last page so given; it is remembered in slot page % 127.
 */
#ifndef TRACE_RECORDED_LAYOUT_H
#define TRACE_RECORDED_LAYOUT_H

#include "base/error.h"
#include "trace/refs.h"
#include <stdatomic.h>

#define RECORDED_MAGIC "\x89WST\r\n\x1a\n"

enum {
    RECORDED_VERSION = 1,
    RECORDED_MAGIC_BYTES = 8,
    RECORDED_HEADER_BYTES = 12,
    RECORDED_SPLIT = 1, /* the one flag */
    RECORDED_BLOCK_HEAD = 4,
    RECORDED_BLOCK_BYTES = 16 * 1024, /* of codes, at most */
    RECORDED_CHECK_BYTES = 4,
    RECORDED_SLOTS = 127,
};

/* What writer and reader keep in step. All starts at zero. */
struct recorded_state {
    uint64_t slot[RECORDED_SLOTS];
    uint64_t last; /* page given in full */
    uint64_t references;
    uint32_t check;
};

struct recorded_reader {
    struct recorded_state state;
    unsigned page_shift;
    bool split, ended;
    size_t references_left, bytes_left; /* of a block that is checked, and held whole */
};

struct recorder;

/* Writes to `fd`, which stays the caller's. `cancel` may be NULL. Errors do not name the file. */
struct recorder *recorder_open(int fd, uint64_t page_size, bool split, const atomic_bool *cancel,
                               struct error *err);
void recorder_close(struct recorder *recorder);

bool recorder_add(struct recorder *recorder, const struct refs *batch, struct error *err);

/* Writes the end. Without it the file reads as cut off. */
bool recorder_finish(struct recorder *recorder, struct error *err);

uint64_t recorder_bytes(const struct recorder *recorder);

#endif

/*
 * The formats that `workset record` writes; docs/recording.md describes them in full. Format 1
 * holds references alone. Format 2 adds events, processes and thinning. Numbers are little-endian.
 *
 *     header   magic (8 bytes), u16 version, u8 log2 of the page size, u8 flags, u32 check
 *     block    u16 codes, u16 bytes, that many bytes of codes, u32 check
 *     event    a block of RECORDED_EVENT codes, which holds varints and a name
 *     end      a block of no codes, whose 8 bytes are the u64 count of all references
 *
 * A check is the CRC-32 of all the bytes before it, but for earlier checks and format 2's header.
 * A code is one byte, slot * 2 + write, naming one of 127 remembered pages. Slot 127 means that the
 * page follows, as a varint of its zigzag distance from the last page so given; it is remembered in
 * slot page % 127. If the trace is thinned, a varint of the references skipped ends each code.
 */
#ifndef TRACE_RECORDED_LAYOUT_H
#define TRACE_RECORDED_LAYOUT_H

#include "trace/recorded/events.h"
#include <stdatomic.h>

#define RECORDED_MAGIC "\x89WST\r\n\x1a\n"
/* No number of an event is larger, so no sum of two overflows. */
#define RECORDED_LARGEST (UINT64_C(1) << 55)

enum {
    RECORDED_VERSION = 2,
    RECORDED_MAGIC_BYTES = 8,
    RECORDED_HEADER_BYTES = 12,
    RECORDED_BLOCK_HEAD = 4,
    RECORDED_BLOCK_BYTES = 16 * 1024, /* of codes, at most */
    RECORDED_CHECK_BYTES = 4,
    RECORDED_SLOTS = 127,
    RECORDED_EVENT = 0xffff,
    RECORDED_EVENT_NUMBERS = 11,
};

/* The header's flags. Format 1 has only the first. */
enum { RECORDED_SPLIT = 1, RECORDED_THINNED = 2, RECORDED_SEVERAL_PROCESSES = 4 };

/* What writer and reader keep in step. All starts at zero. */
struct recorded_state {
    uint64_t slot[RECORDED_SLOTS];
    uint64_t last; /* page given in full */
    uint64_t references;
    uint32_t check;
};

struct recorded_reader {
    struct recorded_state state;
    unsigned version, page_shift;
    bool split, thinned, ended;
    size_t codes_left, bytes_left;        /* of a block that is checked, and held whole */
    uint32_t process;                     /* of the last event, and so of the references after it */
    uint32_t processes, files;            /* that have been introduced */
    uint64_t repeated_page, repeats_left; /* stand-ins for skipped references, still to be given */
};

struct parser;
struct batch;

/*
 * The next event of a recorded trace. The pages of EVENT_REFERENCES are put in `room`, which must
 * be empty.
 */
bool recorded_next_event(struct parser *parser, struct batch *room, struct trace_event *event,
                         struct error *err);

struct recorder;

/* Writes format 1 to `fd`, which stays the caller's. `cancel` may be NULL. Errors name no file. */
struct recorder *recorder_open(int fd, uint64_t page_size, bool split, const atomic_bool *cancel,
                               struct error *err);
/* The same for format 2, in which an event must come first. */
struct recorder *recorder_open_with_events(int fd, uint64_t page_size, bool split, bool thinned,
                                           const atomic_bool *cancel, struct error *err);
void recorder_close(struct recorder *recorder);

bool recorder_add(struct recorder *recorder, const struct refs *batch, struct error *err);

/* For a thinned trace: `skipped` says how many references were left out after each. */
bool recorder_add_thinned(struct recorder *recorder, const struct refs *batch,
                          const uint64_t *skipped, struct error *err);

/* EVENT_REFERENCES here only says whose the next references are. A name is at most 4 KiB. */
bool recorder_add_event(struct recorder *recorder, const struct trace_event *event,
                        struct error *err);

/* Writes the end. Without it the file reads as cut off. */
bool recorder_finish(struct recorder *recorder, struct error *err);

uint64_t recorder_bytes(const struct recorder *recorder);

#endif

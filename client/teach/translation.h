/* Address translation on paper: through a given page table, segment table, or both. */
#ifndef CLIENT_TRANSLATION_H
#define CLIENT_TRANSLATION_H

#include "client/teach/numbers.h"
#include <jansson.h>

enum { MOST_PARTS = 3 };

/* An address as it was typed: one number, or the parts of PAGE:OFFSET, SEGMENT:OFFSET and so on. */
struct address {
    uint64_t parts[MOST_PARTS];
    size_t count;
};

struct segment {
    uint64_t base, limit; /* without pages */
    struct entries table; /* with them */
    bool present;
};

/* What an exercise gives. With neither a frame, a table nor segments, an address is only cut up. */
struct address_map {
    uint64_t page_size;    /* 0 for segments that are not paged */
    struct fields fields;  /* with segments, the first is the segment's number */
    unsigned address_bits; /* 0 when not given */
    struct entry frame;    /* if present, it holds every page asked for */
    struct entries table;
    struct segment *segments;
    size_t segment_count;
};

/* Gives the translation as `translate --json` prints it, and adds its steps to `*working`. */
json_t *translate_address(const struct address_map *map, struct address address, json_t **working,
                          struct error *err);

#endif

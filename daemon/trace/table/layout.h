/* Which cell of a table's rows holds what. */
#ifndef TRACE_TABLE_LAYOUT_H
#define TRACE_TABLE_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What a column holds. The first five say where a record is, and a table uses one of them. */
enum role {
    ROLE_PAGE,
    ROLE_ADDRESS,
    ROLE_SECTOR, /* of a block request, in units of 512 bytes */
    ROLE_OFFSET, /* of a block request, in bytes */
    ROLE_KEY,    /* any text, whose hash is the page */
    ROLE_OP,
    ROLE_PID,
    ROLE_SIZE,    /* in bytes */
    ROLE_SECTORS, /* the size, in sectors */
    ROLE_COUNT,   /* a run of pages */
    ROLE_HOST,    /* must be the same in every row */
    ROLES
};

enum {
    SECTOR_BYTES = 512,
    BY_BLANKS = ' ', /* a delimiter: any run of blanks */
    BY_WORDS = '\0', /* a delimiter: whatever parts the words of a list */
};

struct table {
    char delimiter;
    bool has_header;
    bool ragged;   /* a row may have more cells than `cells` */
    bool marked;   /* each row starts with "#" */
    bool prefixed; /* the places ahead seem to start with "0x" */
    size_t cells;
    size_t cell[ROLES]; /* from 1; 0 for a role that no column has */
    enum role place;
    size_t unused_size;   /* the cell of a size that only --split would use; else 0 */
    uint64_t numeric;     /* a bit for each ignored cell that detection expects to be a number */
    uint64_t host;        /* the hash of the first row's; 0 before it */
    uint8_t letters[256]; /* of each character as an operation: 1 reads, 2 writes, 0 is neither */
};

/* A table that has a name, and no header. */
struct published_table {
    const char *columns; /* as for --columns, where `number` is an ignored cell of digits */
    bool ragged;
    const char *reads, *writes; /* the words of its `op` column, as for word_among */
};

#endif

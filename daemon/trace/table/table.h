/*
 * The reader of tables. A header (header.c), the user's --columns or a published layout (columns.c)
 * fills in the parser's `table`; rows.c then reads any row, and narrow.c and fast.c runs of plain
 * ones.
 */
#ifndef TRACE_TABLE_TABLE_H
#define TRACE_TABLE_TABLE_H

#include "trace/format.h"

enum { LONGEST_TITLE = 20 /* lines */, LONGEST_COLUMN_NAME = 32 };

/* A row being cut into cells. */
struct row {
    struct line *line;
    char delimiter;
    bool done;
};

/* Takes a cell without its padding and quotes, or refuses the line. */
bool row_cell(struct row *row, struct word *cell);

/* Whether a row has only empty cells and a comment. */
bool row_is_blank(struct line line);

/* Whether the line has a word that is no number or operation, as a title has. */
bool row_is_title(struct line line);

/* Whether a cell names an operation in the parser's format, and which. `parser` may be NULL. */
bool cell_is_operation(const struct parser *parser, const struct word *cell, bool *write);

/* The page that a key stands for. Never 0. */
uint64_t cell_hash(const struct word *cell);

/* A format's `parse`, `scan` and, for a table that --columns or its `table` describes, `start`. */
bool table_parse(struct parser *parser, struct line *line, struct access *access);
void table_scan(struct parser *parser, struct batch *batch);
bool table_start(struct parser *parser, struct error *err);

/* The part of table_scan that takes the simplest rows. */
void table_scan_narrow(struct parser *parser, struct batch *batch);

/* The word of --columns for a role. */
const char *role_name(enum role role);

/* The role that a column of this name has, or ROLES. */
enum role role_named(const struct word *name);

/* Whether two names of columns are the same but for case, spaces and punctuation. */
bool same_column_name(const struct word *a, const struct word *b);

/* Once `cell` is filled in, settles the rest. It looks at the rows ahead, which it leaves unread.
 */
bool table_settle(struct parser *parser, struct error *err);

/* Warns of the columns of this header that are ignored, and refuses to ignore one of writes. */
bool table_name_ignored(struct parser *parser, const struct line *header, struct error *err);

#endif

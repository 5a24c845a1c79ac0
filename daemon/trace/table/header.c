/* The format `csv`: a table whose header names the columns. */
#include "trace/profile.h"
#include "trace/table/table.h"

#include <string.h>

/*
 * Names, as plain_name leaves them. A sure name always has its role. A likely one has other
 * meanings too (beside a `page`, an `offset` lies within the page), so it counts only where no sure
 * name says where a record is; but that of an operation counts if no column is surely one and its
 * cells fit.
 */
static const struct {
    const char *role, *sure, *likely;
} names[ROLES] = {
    [ROLE_PAGE] = {"page",
                   "page pagenumber pagenum pageno pagenr pageid virtualpage vpage vpn objid",
                   "pageindex virtualpagenumber pfn ppn block blockid blockno blocknumber blk "
                   "object objectid oid"},
    [ROLE_ADDRESS] = {"address",
                      "address addr virtualaddress vaddr va logicaladdress memoryaddress",
                      "physicaladdress paddr memaddr dataaddress daddr"},
    [ROLE_SECTOR] = {"sector", "", "sector lba lbn startsector logicalblockaddress"},
    [ROLE_OFFSET] = {"offset", "", "offset byteoffset iooffset"},
    [ROLE_KEY] = {"key", "", "key url"},
    [ROLE_OP] = {"op", "operation op rw readwrite access accesstype type mode write iswrite",
                 "dirty isdirty modified ismodified written isstore opcode optype iotype "
                 "requesttype cmd command action kind"},
    [ROLE_PID] = {"pid", "pid process processid proc",
                  "asu disk disknumber device deviceid volume volumeid lun"},
    [ROLE_SIZE] = {"size", "size bytes", "length len iosize requestsize nbytes"},
    [ROLE_SECTORS] = {"sectors", "", "sectors nsectors numsectors"},
    [ROLE_COUNT] = {"count", "", "npages numpages nblocks numblocks"},
    [ROLE_HOST] = {"host", "", "hostname"},
};

/* Under other likely names, 0 and 1 mean read and write in either order. */
#define NAMES_OF_FLAGS "dirty isdirty modified ismodified written isstore"

/* Drops all but letters and digits, and any remark in brackets. */
static struct word plain_name(const struct word *cell, char *out)
{
    size_t length = 0;
    for (size_t i = 0; i < cell->length && length < LONGEST_COLUMN_NAME && cell->text[i] != '(';
         i++) {
        char c = to_lower(cell->text[i]);
        if (is_digit(c) || (c >= 'a' && c <= 'z'))
            out[length++] = c;
    }
    return (struct word){.text = out, .length = length};
}

static bool is_among(const struct word *cell, const char *choices)
{
    char text[LONGEST_COLUMN_NAME];
    struct word name = plain_name(cell, text);
    return name.length > 0 && word_among(&name, choices);
}

static bool is_ascii(const struct word *word)
{
    for (size_t i = 0; i < word->length; i++)
        if (word->text[i] & 0x80)
            return false;
    return true;
}

bool same_column_name(const struct word *a, const struct word *b)
{
    char text[LONGEST_COLUMN_NAME + 1] = "";
    plain_name(b, text);
    return (a->length == b->length && memcmp(a->text, b->text, a->length) == 0) ||
           (is_ascii(a) && is_ascii(b) && is_among(a, text));
}

const char *role_name(enum role role)
{
    return names[role].role;
}

enum role role_named(const struct word *name)
{
    enum role role = 0;
    while (role < ROLES && !is_among(name, names[role].role) && !is_among(name, names[role].sure) &&
           !is_among(name, names[role].likely))
        role++;
    return role;
}

/* What a line would say as a header. */
struct header {
    char delimiter;
    size_t cells;
    size_t sure[ROLES], likely[ROLES]; /* the first cell with such a name, from 1 */
    struct word twice;                 /* a second sure name of one role */
    bool has_number, has_other, op_is_flag;
};

static void note_name(struct header *header, const struct word *cell)
{
    enum role role = role_named(cell);
    header->cells++;
    header->has_number |= cell->length > 0 && is_digit(cell->text[0]);
    header->has_other |= role == ROLES;
    if (role == ROLES)
        return;
    if (is_among(cell, names[role].sure)) {
        if (header->sure[role])
            header->twice = *cell;
        header->sure[role] = header->cells;
    } else if (!header->likely[role] && is_among(cell, names[role].likely)) {
        header->likely[role] = header->cells;
        header->op_is_flag |= is_among(cell, NAMES_OF_FLAGS);
    }
}

static bool has_place(const size_t *cell)
{
    size_t places = 0;
    for (enum role role = 0; role <= ROLE_KEY; role++)
        places |= cell[role];
    return places != 0;
}

static bool read_header(struct header *header, struct line line, char delimiter, bool sure)
{
    struct row row = {.line = &line, .delimiter = delimiter};
    *header = (struct header){.delimiter = delimiter};
    for (struct word cell; !row.done; note_name(header, &cell))
        if (!row_cell(&row, &cell))
            return false;
    /* Else a title such as "Page references" would be a header. */
    if (header->has_other && delimiter == BY_BLANKS)
        return false;
    return has_place(header->sure) || (!sure && has_place(header->likely) && !header->has_number);
}

static bool is_header(struct header *header, const struct line *line, bool sure)
{
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++)
        if (memchr(line->start, *delimiter, (size_t)(line->end - line->start)) &&
            read_header(header, *line, *delimiter, sure))
            return true;
    return read_header(header, *line, BY_BLANKS, sure) || read_header(header, *line, ',', sure);
}

/* Moves to the header, past any title. With no line at all, `lines->line.start` is left NULL. */
static bool find_header(struct lines *lines, struct header *header, bool sure, struct error *err)
{
    for (size_t titles = 0; lines_next(lines, err);) {
        if (!lines->line.start)
            return titles == 0 || error_input(err, "no header names a 'page' or 'address' column");
        /* A first column may be called "#". */
        const char *start = lines->line.start;
        lines->line.at +=
            lines->line.end - start > 1 && start[0] == '#' && (start[1] == ',' || start[1] == ';');
        if (row_is_blank(lines->line))
            continue;
        if (is_header(header, &lines->line, sure))
            return true;
        if (row_is_title(lines->line) && ++titles <= LONGEST_TITLE)
            continue;
        line_refuse(&lines->line, NULL,
                    "no header above this row names a 'page' or 'address' column; say which "
                    "column it is, as in --columns page=2");
        return lines_complain(lines, err);
    }
    return false;
}

static void give_roles(struct parser *parser, const struct header *header)
{
    struct table *table = &parser->table;
    size_t *cell = table->cell;
    bool sure = has_place(header->sure);
    *table =
        (struct table){.delimiter = header->delimiter, .has_header = true, .cells = header->cells};
    for (enum role role = 0; role < ROLES; role++)
        cell[role] = header->sure[role] || sure || role == ROLE_OP ? header->sure[role]
                                                                   : header->likely[role];
    if (cell[ROLE_ADDRESS] && parser->page_size_given)
        cell[ROLE_PAGE] = 0;
    while (!cell[table->place])
        table->place++;
    for (enum role role = table->place + 1; role <= ROLE_KEY; role++)
        cell[role] = 0;
    if (table->place == ROLE_PAGE || table->place == ROLE_KEY)
        cell[ROLE_SIZE] = cell[ROLE_SECTORS] = 0;
    if (table->place != ROLE_PAGE)
        cell[ROLE_COUNT] = 0;
    if (cell[ROLE_SIZE])
        cell[ROLE_SECTORS] = 0;
}

/* Makes a column of a likely name the operation, if most of its first cells are operations. */
static bool try_likely_op(struct parser *parser, const struct header *header, struct error *err)
{
    struct profile profile;
    size_t cell = header->likely[ROLE_OP];
    if (parser->table.cell[ROLE_OP] || cell == 0 || cell > PROFILE_COLUMNS)
        return true;
    if (!profile_rows(parser, &profile, err))
        return false;
    const struct column_profile *column = &profile.columns[cell - 1];
    if (column->operations * 2 > profile.rows && (header->op_is_flag || column->flags == 0))
        parser->table.cell[ROLE_OP] = cell;
    return true;
}

static bool start(struct parser *parser, struct error *err)
{
    struct lines *lines = &parser->lines;
    struct lines sample;
    struct stream view;
    struct header header;
    struct error unused;
    if (!lines_sample(lines, &sample, &view, err))
        return false;
    /* A line of title may hold a likely name by chance. */
    bool sure = find_header(&sample, &header, true, &unused);
    if (!find_header(lines, &header, sure, err))
        return false;
    if (!lines->line.start)
        return true;
    if (header.twice.text) {
        line_refuse(&lines->line, &header.twice,
                    "means the same as an earlier column: choose with --columns, or rename one");
        return lines_complain(lines, err);
    }
    give_roles(parser, &header);
    /* Looking ahead may move the buffer that holds the header. */
    char text[LINE_LIMIT + 1] = " ";
    size_t length = (size_t)(lines->line.end - lines->line.at);
    memcpy(text + 1, lines->line.at, length);
    struct line names_line = {.start = text + 1, .at = text + 1, .end = text + 1 + length};
    return try_likely_op(parser, &header, err) && table_settle(parser, err) &&
           (parser->detecting || table_name_ignored(parser, &names_line, err));
}

const struct trace_format csv_format = {
    .name = "csv",
    .shape = "a header, then rows",
    .radix = 10,
    .start = start,
    .parse = table_parse,
    .scan = table_scan,
};

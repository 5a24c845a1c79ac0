/* The slow path through a table: its rows, their cells, and the record that those make. */
#include "trace/table/table.h"

#include "base/rng.h"
#include "trace/digits.h"
#include <string.h>

static size_t padding_length(const struct row *row, const char *at)
{
    bool delimits = at == row->line->end || (*at == '\t' && row->delimiter == '\t');
    return delimits ? 0 : blank_length(at, row->line->end);
}

static const char *skip_padding(const struct row *row, const char *at)
{
    for (size_t length = 0; (length = padding_length(row, at)) > 0;)
        at += length;
    return at;
}

/* Within a cell, as in "C#", the mark starts no comment. */
static bool ends_row(const struct line *line, const char *at)
{
    return at == line->end || (starts_comment(at, line->end) &&
                               (at == line->start || at[-1] == ' ' || at[-1] == '\t'));
}

static const char *closing_quote(const char *at, const char *end)
{
    while (at < end && (*at != '"' || (at + 1 < end && at[1] == '"')))
        at += *at == '"' ? 2 : 1;
    return at;
}

static bool take_word(struct row *row, struct word *cell)
{
    struct word next;
    line_word(row->line, cell);
    struct line rest = *row->line;
    row->done = !line_word(&rest, &next);
    return true;
}

bool row_cell(struct row *row, struct word *cell)
{
    if (row->delimiter == BY_WORDS)
        return take_word(row, cell);
    struct line *line = row->line;
    const char *start = skip_padding(row, line->at);
    const char *end = start;
    const char *at = start;
    if (start < line->end && *start == '"') {
        end = closing_quote(start + 1, line->end);
        line->goes_on = end == line->end;
        if (line->goes_on)
            return line_refuse(line, NULL,
                               "a quoted cell is not closed, or not within 16384 bytes");
        at = skip_padding(row, end + 1);
        start = skip_padding(row, start + 1);
        while (end > start && end[-1] == ' ')
            end--;
    } else {
        while (!ends_row(line, at) && *at != row->delimiter) {
            end = at + 1;
            at = skip_padding(row, end);
            if (row->delimiter == BY_BLANKS && at != end)
                break;
        }
    }
    *cell = (struct word){.text = start, .length = (size_t)(end - start)};
    row->done = ends_row(line, at);
    bool delimited = !row->done && row->delimiter != BY_BLANKS;
    if (delimited && *at != row->delimiter)
        return line_refuse(line, cell, "has text after its closing quote");
    line->at = at + delimited;
    return true;
}

bool row_is_title(struct line line)
{
    uint64_t number;
    for (struct word word; line_word(&line, &word);)
        if (word.length > 1 && !is_digit(word.text[0]) && !word_number(&line, &word, 16, &number))
            return true;
    return false;
}

/* A quoted cell, such as "#1", is no comment. */
bool row_is_blank(struct line line)
{
    const char *at = line.at;
    struct word word;
    if (line_word(&line, &word))
        return false;
    bool quoted = false;
    for (; at < line.end && !starts_comment(at, line.end); at++)
        quoted ^= *at == '"';
    return !quoted && (at == line.end || at == line.start || !strchr(",;", at[-1]));
}

/* Finds the cell of each role that the table has. */
static bool split_row(const struct parser *parser, struct line *line, struct word *cells)
{
    const struct table *table = &parser->table;
    struct row row = {.line = line, .delimiter = table->delimiter};
    size_t number = 0;
    while (!row.done && !(table->ragged && number == table->cells)) {
        struct word cell;
        if (!row_cell(&row, &cell))
            return false;
        if (++number > table->cells && cell.length > 0)
            return line_refuse(line, NULL,
                               table->has_header ? "the row has more cells than the header"
                                                 : "the row has more cells than the first");
        if (parser->detecting && number < 64 && (table->numeric >> number & 1) &&
            (cell.length == 0 || !is_digit(cell.text[0])))
            return line_refuse(line, &cell, "is not a number");
        for (size_t role = 0; role < ROLES; role++)
            if (table->cell[role] == number)
                cells[role] = cell;
    }
    /* With blanks between cells, an empty one would move the others along unseen. */
    bool whole = table->has_header || table->delimiter > BY_BLANKS || table->delimiter == '\t';
    return number >= table->cells || (whole && !parser->detecting) ||
           line_refuse(line, NULL, "the row has too few cells");
}

bool cell_is_operation(const struct parser *parser, const struct word *cell, bool *write)
{
    /* The last of each are the codes of SCSI's commands. */
    static const struct published_table usual = {
        .reads = "r read l load i fetch 0 0.0 2 false no rd ld ifetch get readreq 08 28 88 a8",
        .writes = "w write s store m modify 1 1.0 true yes wr st set put writereq 0a 2a 8a aa"};
    const struct published_table *words =
        parser && parser->format->table.reads ? &parser->format->table : &usual;
    *write = word_among(cell, words->writes);
    return *write || word_among(cell, words->reads);
}

uint64_t cell_hash(const struct word *cell)
{
    uint64_t hash = cell->length;
    for (size_t at = 0; at < cell->length; at += sizeof hash) {
        size_t unused = sizeof hash - min_u64(cell->length - at, sizeof hash);
        hash = rng_derive(hash, load_le64(cell->text + at) << 8 * unused);
    }
    return hash ? hash : 1;
}

/* Whether a comment such as "#1,5" could as well be a row, whose first cell is a label. */
static bool may_be_row(const struct parser *parser, struct line line)
{
    if (line.end - line.at < 3 || !starts_comment(line.at, line.end))
        return false;
    line.at += *line.at == '#' ? 1 : 2;
    for (size_t role = 0; role < ROLES; role++)
        if (parser->table.cell[role] == 1 && role != ROLE_KEY)
            return false;
    struct word cells[ROLES] = {{0}};
    const struct word *place = &cells[parser->table.place];
    uint64_t number;
    return !blank_length(line.at, line.end) && split_row(parser, &line, cells) &&
           place->length > 0 &&
           (parser->table.place == ROLE_KEY || word_number(&line, place, parser->radix, &number));
}

static bool take_place(const struct parser *parser, struct line *line, const struct word *cell,
                       uint64_t *place)
{
    struct line unused;
    if (word_number(line, cell, parser->radix, place))
        return true;
    if (parser->radix == 10 && word_number(&unused, cell, 16, place))
        line->problem = "is not decimal; if the column is hexadecimal, say --base 16";
    return false;
}

static bool count_bytes(struct line *line, const struct word *cell, uint64_t *sectors)
{
    return !__builtin_mul_overflow(*sectors, SECTOR_BYTES, sectors) ||
           line_refuse(line, cell, "is more sectors than 64 bits can count the bytes of");
}

static bool take_cell(struct parser *parser, struct line *line, enum role role,
                      const struct word *cell, struct access *access)
{
    switch (role) {
    case ROLE_KEY:
        access->place = cell_hash(cell);
        return true;
    case ROLE_SECTOR:
        return take_place(parser, line, cell, &access->place) &&
               count_bytes(line, cell, &access->place);
    case ROLE_OP:
        return cell_is_operation(parser, cell, &access->write) ||
               line_refuse(line, cell,
                           parser->format->table.reads ? "is not an operation of this format"
                                                       : "is not an operation such as R or W");
    case ROLE_PID:
        return word_number(line, cell, 10, &access->pid);
    case ROLE_SIZE:
        return word_number(line, cell, 10, &access->size);
    case ROLE_SECTORS:
        return word_number(line, cell, 10, &access->size) && count_bytes(line, cell, &access->size);
    case ROLE_COUNT:
        return word_number(line, cell, 10, &access->run);
    case ROLE_HOST:
        if (!parser->table.host)
            parser->table.host = cell_hash(cell);
        return parser->table.host == cell_hash(cell) ||
               line_refuse(line, cell,
                           "is a second host, with disks of its own: take one at a time");
    default:
        return take_place(parser, line, cell, &access->place);
    }
}

/* A line under a header, such as "|---|:-:|" or "----+----". */
static bool is_rule(const struct line *line)
{
    const char *at = line->at;
    while (at < line->end && *at && strchr("-=+|: \t", *at))
        at++;
    return at == line->end && (line_has(line, "---") || line_has(line, "==="));
}

/* Leaves the value of a cell such as "addr=0x1000". */
static void drop_label(struct word *cell)
{
    const char *equals = memchr(cell->text, '=', cell->length);
    if (equals && !is_digit(cell->text[0])) {
        cell->length -= (size_t)(equals + 1 - cell->text);
        cell->text = equals + 1;
    }
}

bool table_parse(struct parser *parser, struct line *line, struct access *access)
{
    static const char *const missing[ROLES] = {
        "the row has no page",   "the row has no address", "the row has no sector",
        "the row has no offset", "the row has no key",     "the row has no operation",
        "the row has no pid",    "the row has no size",    "the row has no size",
        "the row has no count",  "the row has no host"};
    const size_t *cell = parser->table.cell;
    struct word cells[ROLES] = {{0}};
    line->at += parser->table.marked && line->at < line->end && *line->at == '#';
    if (row_is_blank(*line))
        return !may_be_row(parser, *line) ||
               line_refuse(line, NULL,
                           "this may be a comment or a row: put a space after the mark, or quote "
                           "the first cell");
    if (parser->table.place != ROLE_KEY && is_rule(line))
        return true;
    if (!split_row(parser, line, cells))
        return false;
    for (enum role role = 0; role < ROLES; role++) {
        if (parser->columns && cells[role].length > 0 && role != ROLE_KEY)
            drop_label(&cells[role]);
        if (cell[role] && cells[role].length == 0)
            return line_refuse(line, NULL, missing[role]);
        if (cell[role] && !take_cell(parser, line, role, &cells[role], access))
            return false;
    }
    bool sized = parser->requests && (cell[ROLE_SIZE] || cell[ROLE_SECTORS]);
    access->found = cell[ROLE_COUNT] ? access->run > 0 : !sized || access->size > 0;
    if (!access->found)
        access->remark = "requests of length 0 are skipped, as they cover no page";
    return true;
}

/*
 * Tables that a list of columns describes: "-,page,op" by position, or "page=lbn,op=dirty" by the
 * names in a header, or "page=5" by number. The delimiter is the one under which the first row
 * fits.
 */
#include "trace/table/table.h"

#include "base/suggest.h"
#include "trace/profile.h"
#include <inttypes.h>
#include <string.h>

static const char delimiters[] = {',', ';', '|', '\t', BY_BLANKS, BY_WORDS, ':'};

struct description {
    struct table table;      /* with the cells that are known by position */
    struct word name[ROLES]; /* what a header may call each role's column */
    bool renamed[ROLES];     /* by ROLE=NAME */
    size_t items;
    bool by_position; /* no item has "=" */
    bool has_gaps;    /* some item is "-" */
    bool ends_in_gap;
    bool ignores_size;
};

static struct word trimmed(const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (end > start && end[-1] == ' ')
        end--;
    return (struct word){.text = start, .length = (size_t)(end - start)};
}

static bool refuse_role(const struct word *word, struct error *err)
{
    char typed[QUOTED_BYTES];
    struct suggestion suggestion = {.typed =
                                        quote_text(typed, sizeof typed, word->text, word->length)};
    for (enum role role = 0; role < ROLE_HOST; role++)
        suggestion_offer(&suggestion, role_name(role));
    return error_input(err,
                       "--columns: '%s' is not page, address, sector, offset, key, op, pid, size, "
                       "sectors, count or - (for a header's name, write page=NAME)%s",
                       typed, suggestion_hint(&suggestion));
}

static bool add_item(struct description *description, struct word item, bool published,
                     struct error *err)
{
    struct table *table = &description->table;
    const char *end = item.text + item.length;
    const char *equals = memchr(item.text, '=', item.length);
    if (description->items == 0 && word_among(&item, "#")) {
        table->marked = true;
        return true;
    }
    size_t position = ++description->items;
    bool numeric = published && word_among(&item, "number");
    table->numeric |= numeric ? UINT64_C(1) << position : 0;
    description->ends_in_gap = numeric || word_among(&item, "-");
    description->has_gaps |= description->ends_in_gap;
    if (description->ends_in_gap)
        return true;
    struct word word = equals ? trimmed(item.text, equals) : item;
    enum role role = role_named(&word);
    if (role == ROLES)
        return refuse_role(&word, err);
    if (description->name[role].text)
        return error_input(err, "--columns: two columns are called %s", role_name(role));
    struct word *name = &description->name[role];
    struct line unused;
    uint64_t number = 0;
    *name = equals ? trimmed(equals + 1, end) : item;
    bool is_numbered = equals && word_number(&unused, name, 10, &number);
    if (is_numbered ? number - 1 >= LINE_LIMIT : name->length == 0)
        return error_input(err, "--columns: %s= needs a name, or a position from 1",
                           role_name(role));
    description->renamed[role] = equals && !is_numbered;
    table->cell[role] = description->by_position ? position : is_numbered ? (size_t)number : 0;
    return true;
}

static bool check_roles(struct description *description, struct error *err)
{
    const struct word *name = description->name;
    size_t places = 0;
    for (enum role role = 0; role <= ROLE_KEY; role++)
        if (name[role].text && places++ == 0)
            description->table.place = role;
    if (places != 1)
        return error_input(err, "--columns needs %s of page, address, sector, offset and key",
                           places ? "only one" : "one");
    enum role place = description->table.place;
    bool sized = name[ROLE_SIZE].text || name[ROLE_SECTORS].text;
    if (!!name[ROLE_SIZE].text + !!name[ROLE_SECTORS].text + !!name[ROLE_COUNT].text > 1)
        return error_input(err, "--columns takes only one of size, sectors and count");
    if (place == ROLE_KEY && name[ROLE_COUNT].text)
        return error_input(err, "--columns: a key has no next page, so it takes no count");
    description->ignores_size = sized && (place == ROLE_PAGE || place == ROLE_KEY);
    return true;
}

static bool describe(struct description *description, const char *list, bool published,
                     struct error *err)
{
    *description = (struct description){.by_position = !strchr(list, '=')};
    for (const char *at = list, *end = list; *end; at = end + 1) {
        end = at + strcspn(at, ",");
        if (!add_item(description, trimmed(at, end), published, err))
            return false;
    }
    if (description->has_gaps && !description->by_position)
        return error_input(err, "--columns: leave out the - where columns have names or numbers");
    return check_roles(description, err);
}

static bool has_delimiter(const struct line *line, char delimiter)
{
    return delimiter == BY_BLANKS || delimiter == BY_WORDS ||
           memchr(line->at, delimiter, (size_t)(line->end - line->at));
}

/* Whether the line, so delimited, has a name for each column that has no number. */
static bool fit_header(struct table *table, const struct description *description, struct line line,
                       char delimiter)
{
    struct row row = {.line = &line, .delimiter = delimiter};
    size_t wanted = 0;
    size_t found = 0;
    *table = description->table;
    for (enum role role = 0; role < ROLES; role++) {
        if (description->by_position)
            table->cell[role] = 0;
        wanted += description->name[role].text && !table->cell[role];
    }
    for (struct word cell; !row.done;) {
        if (!row_cell(&row, &cell))
            return false;
        table->cells++;
        for (enum role role = 0; role < ROLES; role++) {
            const struct word *name = &description->name[role];
            if (name->text && !table->cell[role] &&
                (same_column_name(&cell, name) ||
                 (!description->renamed[role] && role_named(&cell) == role))) {
                table->cell[role] = table->cells;
                found++;
            }
        }
    }
    table->delimiter = delimiter;
    table->has_header = true;
    return wanted > 0 && found == wanted;
}

/* Whether the line is a header that names the columns. It may be written as a comment. */
static bool take_header(struct parser *parser, const struct description *description,
                        struct line line)
{
    if (description->has_gaps || parser->format->table.columns)
        return false;
    if (line.at < line.end && *line.at == '#') {
        if (description->by_position)
            return false;
        line.at++;
    }
    for (size_t i = 0; i < COUNT_OF(delimiters) && delimiters[i] != BY_WORDS; i++)
        if (has_delimiter(&line, delimiters[i]) &&
            fit_header(&parser->table, description, line, delimiters[i]))
            return !description->by_position || delimiters[i] != BY_BLANKS ||
                   parser->table.cells == description->items;
    return false;
}

static size_t count_cells(struct line line, char delimiter, bool *has_number, bool *has_name)
{
    struct row row = {.line = &line, .delimiter = delimiter};
    size_t count = 0;
    for (struct word cell; !row.done && row_cell(&row, &cell); count++) {
        *has_number |= cell.length > 0 && is_digit(cell.text[0]);
        *has_name |= role_named(&cell) <= ROLE_KEY;
    }
    return count;
}

/* Sets the table up for rows like this one. */
static void shape_table(struct parser *parser, const struct description *description,
                        struct line line, char delimiter)
{
    const struct published_table *published = &parser->format->table;
    struct table *table = &parser->table;
    bool unused = false;
    size_t least = description->by_position ? description->items : 0;
    *table = description->table;
    for (enum role role = 0; role < ROLES; role++)
        least = max_u64(least, table->cell[role]);
    table->delimiter = delimiter;
    table->cells = parser->detecting && !published->ragged
                       ? least
                       : max_u64(least, count_cells(line, delimiter, &unused, &unused));
    /* Free text, such as a symbol, may end a row of blank-parted cells. */
    bool ends_ignored = true;
    for (enum role role = 0; role < ROLES; role++)
        ends_ignored &= table->cell[role] != table->cells;
    table->ragged = published->columns ? published->ragged : ends_ignored && delimiter == BY_BLANKS;
    if (table->ragged)
        table->cells = least;
}

/* Whether the line is a row. If not, the table is left with the likeliest delimiter. */
static bool take_first_row(struct parser *parser, const struct description *description,
                           struct line line, size_t *cells)
{
    char likeliest = BY_BLANKS;
    *cells = 0;
    for (size_t i = 0; i < COUNT_OF(delimiters); i++) {
        bool has_number = false;
        bool has_name = false;
        if (!has_delimiter(&line, delimiters[i]) ||
            (parser->detecting && (delimiters[i] == BY_WORDS || delimiters[i] == ':')))
            continue;
        size_t count = count_cells(line, delimiters[i], &has_number, &has_name);
        shape_table(parser, description, line, delimiters[i]);
        struct parser trial = *parser;
        struct line copy = line;
        struct access access = {0};
        /* Any text is a key, so only its name tells a header. */
        bool named = description->table.place == ROLE_KEY && has_name && !has_number;
        bool fits = table_parse(&trial, &copy, &access);
        trial.radix = 16;
        copy = line;
        fits = fits || (!parser->base && table_parse(&trial, &copy, &access));
        if (fits && (access.found || access.remark) && !named && count >= parser->table.cells) {
            *cells = count;
            return true;
        }
        if (count > *cells) {
            likeliest = delimiters[i];
            *cells = count;
        }
    }
    shape_table(parser, description, line, likeliest);
    return false;
}

static bool has_number(struct line line)
{
    for (struct word word; line_word(&line, &word);)
        if (is_digit(word.text[0]))
            return true;
    return false;
}

static bool needs_header(const struct description *description)
{
    for (enum role role = 0; role < ROLES; role++)
        if (description->name[role].text && !description->table.cell[role])
            return true;
    return false;
}

static void warn_of_line(const struct parser *parser, const char *what)
{
    struct lines lines = parser->lines;
    struct error note;
    line_refuse(&lines.line, NULL, what);
    lines_complain(&lines, &note);
    parser_warn(parser, "%s", note.text);
}

/* Lines that are skipped as titles, but have numbers as rows do. */
struct misfits {
    size_t count;
    struct error first;
};

static void note_misfit(struct misfits *misfits, const struct parser *parser, struct line line)
{
    struct parser trial = *parser;
    struct access access = {0};
    trial.lines.line = line;
    if (table_parse(&trial, &trial.lines.line, &access) || misfits->count++ > 0)
        return;
    lines_complain(&trial.lines, &misfits->first);
}

/* For when no row follows them: several are not titles, but rows that the columns do not fit. */
static bool check_misfits(const struct misfits *misfits, const struct parser *parser,
                          struct error *err)
{
    return misfits->count < 2 ||
           error_input(err, "%s (read as --%s %s)", misfits->first.text,
                       parser->columns ? "columns" : "format",
                       parser->columns ? parser->columns : parser->format->name);
}

/* Moves to just before the first row, past any title and header. */
static bool find_rows(struct parser *parser, const struct description *description,
                      struct error *err)
{
    struct lines *lines = &parser->lines;
    struct misfits misfits = {0};
    for (size_t titles = 0; lines_next(lines, err);) {
        struct line line = lines->line;
        size_t cells = 0;
        parser->table = description->table;
        if (!line.start)
            return titles == 0 || !needs_header(description)
                       ? check_misfits(&misfits, parser, err)
                       : error_input(err, "no header has the names in --columns %s",
                                     parser->columns);
        line.at += description->table.marked && line.at < line.end && *line.at == '#';
        if (take_header(parser, description, line))
            return true;
        if (row_is_blank(line))
            continue;
        bool is_row =
            !needs_header(description) && take_first_row(parser, description, line, &cells);
        if (!is_row && !parser->detecting && (row_is_title(line) || !has_number(line)) &&
            titles++ < LONGEST_TITLE) {
            if (has_number(line) && !needs_header(description))
                note_misfit(&misfits, parser, line);
            if ((has_number(line) || titles > 3) && !needs_header(description))
                warn_of_line(parser, "this does not fit the columns, and is skipped as a title");
            continue;
        }
        if (needs_header(description)) {
            line_refuse(&lines->line, NULL, "no header above this row has the names in --columns");
            return lines_complain(lines, err);
        }
        bool open_ended = parser->table.ragged && description->ends_in_gap;
        if (is_row && description->by_position && cells > description->items && !open_ended)
            warn_of_line(parser, "the last cells of each row are ignored; to say so, end --columns "
                                 "with a - for each");
        lines_put_back(lines);
        return is_row || check_misfits(&misfits, parser, err);
    }
    return false;
}

bool table_start(struct parser *parser, struct error *err)
{
    const char *published = parser->format->table.columns;
    struct description description;
    if (!describe(&description, published ? published : parser->columns, published, err) ||
        !find_rows(parser, &description, err))
        return false;
    if (description.ignores_size)
        parser_warn(parser,
                    "the size is ignored, as a %s has no bytes to cover; for a run of "
                    "pages, call the column count",
                    role_name(description.table.place));
    if (description.table.place == ROLE_SECTOR && description.name[ROLE_COUNT].text)
        parser_warn(parser, "count is read as a run of pages; if it counts sectors, call the "
                            "column sectors");
    return table_settle(parser, err);
}

static void look_up_letters(struct parser *parser)
{
    for (unsigned code = '0'; code <= 'z'; code++) {
        const char text = (char)code;
        bool write;
        if (cell_is_operation(parser, &(struct word){.text = &text, .length = 1}, &write))
            parser->table.letters[code] = (uint8_t)(1 + write);
    }
}

bool table_settle(struct parser *parser, struct error *err)
{
    struct table *table = &parser->table;
    parser->addresses = table->place != ROLE_PAGE && table->place != ROLE_KEY;
    parser->requests = table->place == ROLE_SECTOR || table->place == ROLE_OFFSET;
    parser->split |= parser->requests;
    parser->pids = table->cell[ROLE_PID] != 0;
    if (table->cell[ROLE_OP] && !parser->detecting)
        look_up_letters(parser);
    if (!parser->addresses || !parser->split) {
        table->unused_size =
            parser->addresses ? table->cell[ROLE_SIZE] | table->cell[ROLE_SECTORS] : 0;
        table->cell[ROLE_SIZE] = table->cell[ROLE_SECTORS] = 0;
    }
    if (table->place != ROLE_ADDRESS || parser->base || parser->format->table.columns)
        return true;
    struct profile profile;
    if (!profile_rows(parser, &profile, err))
        return false;
    parser->radix = radix_vote_result(&profile.place_vote);
    return true;
}

const struct trace_format columns_format = {
    .name = "columns",
    .radix = 10,
    .start = table_start,
    .parse = table_parse,
    .scan = table_scan,
};

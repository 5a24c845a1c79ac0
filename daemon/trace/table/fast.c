/*
 * The fast path through a table. It first notes where every cell and row of some text ends, 64
 * bytes at a time, and stops at a byte that may mean more than it seems: a quote, a comment's mark,
 * a control or one that is not ASCII. While each row has as many cells as the first, cell K of row
 * R is then at a known place in that index, and each column is converted in a tight loop of its
 * own. Every step may only shorten the run of rows. The row that stops it goes to the slow path.
 */
#include "trace/table/table.h"

#include "trace/scan.h"

enum { MOST_BYTES = 8192, MOST_ROWS = 256, REMEMBERED = 64 };

struct index {
    const char *text;
    size_t rows, cells; /* cells in a row */
    int16_t row_end[MOST_ROWS + SCAN_BLOCK];
    int16_t cell_end[1 + MOST_BYTES + 1]; /* after a -1, for the start of the first */
};

/* A bit for each byte of a block. */
struct marks {
    uint64_t delimiters, line_feeds, returns, slashes, special;
};

static ALWAYS_INLINE struct marks find_marks(const char *block, char delimiter, bool crlf)
{
    typedef int8_t bytes __attribute__((vector_size(NUMERAL_DIGITS)));
    const int8_t other = (int8_t)(delimiter == BY_BLANKS ? '\t' : delimiter);
    struct marks marks = {0};
#pragma GCC unroll 4
    for (unsigned at = 0; at < SCAN_BLOCK; at += NUMERAL_DIGITS) {
        bytes text;
        memcpy(&text, block + at, sizeof text);
        marks.delimiters |= mask_of((numeral)((text == (int8_t)delimiter) | (text == other))) << at;
        marks.line_feeds |= mask_of((numeral)(text == '\n')) << at;
        marks.returns |= crlf ? mask_of((numeral)(text == '\r')) << at : 0;
        marks.slashes |= mask_of((numeral)(text == '/')) << at;
        marks.special |= mask_of((numeral)((text <= '#') & (text != ' '))) << at;
    }
    return marks;
}

static ALWAYS_INLINE int16_t *note_bits(int16_t *out, uint64_t bits, size_t offset)
{
#pragma GCC unroll 4
    for (; bits != 0; bits &= bits - 1)
        *out++ = (int16_t)((unsigned)offset + (unsigned)__builtin_ctzll(bits));
    return out;
}

/* Gives the count of cells. A row ends at its CR, if it has one. */
static ALWAYS_INLINE size_t index_text(struct index *index, size_t size, size_t wanted,
                                       char delimiter, bool crlf)
{
    int16_t *row_end = index->row_end;
    int16_t *cell_end = index->cell_end + 1;
    uint64_t after_gap = 1;
    uint64_t after_return = 0;
    uint64_t stop = 0;
    for (size_t at = 0; !stop && at < size && row_end < index->row_end + wanted; at += SCAN_BLOCK) {
        const char *block = index->text + at;
        struct marks marks = find_marks(block, delimiter, crlf);
        uint64_t gaps = marks.delimiters | marks.line_feeds | marks.returns;
        uint64_t rows = crlf ? marks.returns : marks.line_feeds;
        uint64_t cells =
            delimiter == BY_BLANKS ? gaps & ~(gaps << 1 | after_gap) : marks.delimiters | rows;
        stop =
            (marks.special & ~gaps) | (marks.slashes & (marks.slashes << 1 | (block[-1] == '/')));
        stop |= crlf ? marks.line_feeds ^ (marks.returns << 1 | after_return) : 0;
        stop |= size - at < SCAN_BLOCK ? UINT64_C(1) << (size - at) : 0;
        uint64_t before_stop = (stop & -stop) - 1;
        row_end = note_bits(row_end, rows & before_stop, at);
        cell_end = note_bits(cell_end, cells & before_stop, at);
        after_gap = gaps >> 63;
        after_return = marks.returns >> 63;
    }
    *cell_end = INT16_MAX;
    index->cell_end[0] = -1;
    index->rows = (size_t)(row_end - index->row_end);
    /* The LF of the last row has not been seen for sure. */
    index->rows = min_u64(index->rows - (crlf && index->rows > 0), wanted);
    return (size_t)(cell_end - index->cell_end - 1);
}

/* Indexes the rows ahead that have as many cells as the first. */
static void index_rows(struct index *index, const struct parser *parser, size_t wanted)
{
    const struct table *table = &parser->table;
    size_t size = min_u64(stream_held(parser->lines.stream), MOST_BYTES);
    index->text = parser->lines.stream->at;
    size_t total = parser->lines.crlf ? index_text(index, size, wanted, table->delimiter, true)
                                      : index_text(index, size, wanted, table->delimiter, false);
    size_t cells = 0;
    while (index->rows > 0 && index->cell_end[cells + 1] <= index->row_end[0])
        cells++;
    size_t rows = cells == table->cells || (table->ragged && cells > table->cells)
                      ? min_u64(index->rows, total / max_u64(cells, 1))
                      : 0;
    const int16_t *last = index->cell_end + cells;
    size_t row = 0;
    for (; row < rows && last[0] <= index->row_end[row] && last[1] > index->row_end[row]; row++)
        last += cells;
    index->rows = row;
    index->cells = cells;
}

/* The cell that ends at `end[0]`, without the blanks before it. */
static ALWAYS_INLINE struct word cell_at(const char *text, const int16_t *end)
{
    const char *start = text + end[-1] + 1;
    const char *stop = text + end[0];
    while (UNLIKELY(*start <= ' ') && start < stop)
        start++;
    return (struct word){.text = start, .length = (size_t)(stop - start)};
}

static ALWAYS_INLINE size_t load_numerals(const struct index *index, size_t cell, bool prefixed,
                                          numeral *numerals)
{
    const char *const text = index->text;
    const int16_t *end = index->cell_end + cell;
    const size_t rows = index->rows, cells = index->cells;
    size_t row = 0;
    for (; row < rows; row++, end += cells) {
        const char *start = cell_at(text, end).text;
        if ((prefixed && !SCAN_IS(start, "0x")) ||
            !numeral_load(start + (prefixed ? 2 : 0), text + *end, &numerals[row]))
            break;
    }
    return row;
}

static void take_numbers(struct index *index, size_t cell, unsigned radix, unsigned shift,
                         uint64_t *values)
{
    numeral numerals[MOST_ROWS];
    if (!cell || index->rows == 0)
        return;
    bool prefixed = SCAN_IS(cell_at(index->text, index->cell_end + cell).text, "0x");
    size_t count = prefixed ? load_numerals(index, cell, true, numerals)
                            : load_numerals(index, cell, false, numerals);
    index->rows = numerals_convert(numerals, count, prefixed ? 16 : radix, shift, values);
}

/* With `same`, every hash must be that one. */
static void take_hashes(struct index *index, size_t cell, const uint64_t *same, uint64_t *values)
{
    for (size_t row = 0; cell && row < index->rows; row++) {
        struct word word = cell_at(index->text, index->cell_end + row * index->cells + cell);
        char first = to_lower(word.text[0]);
        bool plain = word.length > 0 && word.text[word.length - 1] != ' ' &&
                     (is_digit(first) || (first >= 'a' && first <= 'z'));
        values[row] = cell_hash(&word);
        if (!plain || (same && values[row] != *same))
            index->rows = row;
    }
}

/* What has been looked up in one call: the bytes of an operation, by slot_of. */
struct memory {
    uint64_t key[REMEMBERED];
    uint32_t value_plus_1[REMEMBERED];
};

static void take_operations(struct index *index, const struct parser *parser, struct memory *known,
                            uint8_t *writes)
{
    const char *const text = index->text;
    const int16_t *end = index->cell_end + parser->table.cell[ROLE_OP];
    const size_t rows = index->rows, cells = index->cells;
    size_t row = 0;
    for (; row < rows; row++, end += cells) {
        struct word word = cell_at(text, end);
        if (UNLIKELY(word.length - 1 >= sizeof(uint64_t)))
            break;
        uint64_t key = load_le64(word.text) << (64 - 8 * word.length);
        size_t slot = slot_of(key);
        if (UNLIKELY(known->key[slot] != key)) {
            struct word whole = word;
            bool write;
            if (!cell_is_operation(parser, &whole, &write))
                break;
            known->key[slot] = key;
            known->value_plus_1[slot] = 1U + write;
        }
        writes[row] = (uint8_t)(known->value_plus_1[slot] - 1);
    }
    index->rows = row;
}

/* The same, sooner, for rows whose operation is one character. Gives the count of those. */
static size_t take_letters(const struct index *index, const struct parser *parser,
                           uint8_t *restrict writes)
{
    const char *const text = index->text;
    const int16_t *end = index->cell_end + parser->table.cell[ROLE_OP];
    const size_t rows = index->rows, cells = index->cells;
    size_t row = 0;
    for (; row < rows && end[0] - end[-1] == 2; row++, end += cells) {
        uint8_t known = parser->table.letters[(unsigned char)text[*end - 1]];
        if (UNLIKELY(known == 0))
            break;
        writes[row] = (uint8_t)(known - 1);
    }
    return row;
}

struct columns {
    uint64_t place[MOST_ROWS], length[MOST_ROWS], pid[MOST_ROWS];
    uint8_t write[MOST_ROWS];
    struct memory operations;
};

/* Adds the references of rows whose places are not yet pages, and gives the count of those rows. */
static size_t add_runs(struct parser *parser, struct batch *batch, struct columns *columns,
                       size_t rows)
{
    const struct table *table = &parser->table;
    const size_t *cell = table->cell;
    const bool sized = cell[ROLE_SIZE] || cell[ROLE_SECTORS];
    for (size_t row = 0; row < rows; row++) {
        uint64_t length = sized || cell[ROLE_COUNT] ? columns->length[row] : 1;
        uint64_t page, count;
        uint32_t process = 0;
        struct access access = {.place = columns->place[row],
                                .size = sized ? length << (cell[ROLE_SECTORS] ? 9 : 0) : 0,
                                .run = cell[ROLE_COUNT] ? length : 0};
        if (length - 1 >= UINT32_MAX ||
            (table->place == ROLE_SECTOR &&
             __builtin_mul_overflow(access.place, SECTOR_BYTES, &access.place)) ||
            access_pages(parser, &access, &page, &count) ||
            count > batch->capacity - batch->count ||
            (parser->pids && !parser_find_processes(parser, &columns->pid[row], 1, &process)))
            return row;
        for (size_t at = batch->count; at < batch->count + count; at++) {
            batch->page[at] = page++;
            batch->write[at] = columns->write[row];
            if (batch->process)
                batch->process[at] = process;
        }
        batch->count += count;
    }
    return rows;
}

/* The same for rows that are one page each. */
static size_t add_pages(struct parser *parser, struct batch *batch, struct columns *columns,
                        size_t rows)
{
    if (parser->pids)
        rows = parser_find_processes(parser, columns->pid, rows, batch->process + batch->count);
    memcpy(batch->page + batch->count, columns->place, rows * sizeof *batch->page);
    memcpy(batch->write + batch->count, columns->write, rows);
    batch->count += rows;
    return rows;
}

/* Gives whether it took a run of rows, and nothing in them stopped it. */
static bool take_run(struct parser *parser, struct batch *batch, struct columns *columns)
{
    const struct table *table = &parser->table;
    const size_t *cell = table->cell;
    const size_t length = cell[ROLE_SIZE] | cell[ROLE_SECTORS] | cell[ROLE_COUNT];
    const bool single = !length && table->place != ROLE_SECTOR && !parser->page_divisor;
    struct index index;
    index_rows(&index, parser, min_u64(MOST_ROWS, batch->capacity - batch->count));
    const size_t indexed = index.rows;
    take_hashes(&index, cell[ROLE_HOST], &table->host, columns->place);
    take_hashes(&index, cell[ROLE_KEY], NULL, columns->place);
    if (table->place != ROLE_KEY)
        take_numbers(&index, cell[table->place], parser->radix, single ? parser->page_shift : 0,
                     columns->place);
    take_numbers(&index, length, 10, 0, columns->length);
    take_numbers(&index, cell[ROLE_PID], 10, 0, columns->pid);
    if (cell[ROLE_OP] && take_letters(&index, parser, columns->write) < index.rows)
        take_operations(&index, parser, &columns->operations, columns->write);
    size_t rows = single ? add_pages(parser, batch, columns, index.rows)
                         : add_runs(parser, batch, columns, index.rows);
    if (rows == 0)
        return false;
    parser->lines.stream->at += index.row_end[rows - 1] + 1 + parser->lines.crlf;
    parser->lines.number += rows;
    return rows == indexed;
}

void table_scan(struct parser *parser, struct batch *batch)
{
    struct columns columns;
    if (parser->table.delimiter == BY_WORDS || parser->table.marked)
        return;
    table_scan_narrow(parser, batch);
    memset(columns.write, 0, sizeof columns.write);
    columns.operations = (struct memory){0};
    while (take_run(parser, batch, &columns))
        continue;
}

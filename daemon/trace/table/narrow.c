/*
 * The commonest tables have rows as simple as a built-in format's, and take the same fast path
 * (scan.h), which needs no index of cells. Such a row is a place, perhaps with an operation of one
 * letter on either side; before those perhaps a pid or an ignored number; and after them perhaps an
 * ignored number. Each of these shapes is compiled by itself.
 */
#include "trace/table/table.h"

#include "trace/scan.h"

enum head { NO_HEAD, PID_HEAD, IGNORED_HEAD, HEADS };
enum side { NO_OP, OP_BEFORE, OP_AFTER, SIDES };

static ALWAYS_INLINE bool take_letter(char letter, char delimiter, struct usual_line *line)
{
    line->write = (uint8_t)(line->table->letters[(unsigned char)letter] - 1);
    return line->write <= 1 && delimiter == line->table->delimiter;
}

static ALWAYS_INLINE bool take_row(const char *start, const char *end, struct usual_line *line,
                                   enum head head, enum side side, bool has_tail)
{
    const char delimiter = line->table->delimiter;
    if (head != NO_HEAD) {
        const char *after = scan_find(start, delimiter);
        if (*after != delimiter || !numeral_load(start, after, &line->pid) ||
            (head == IGNORED_HEAD && !numeral_is_valid(line->pid, 10)))
            return false;
        start = after + 1;
    }
    if (has_tail) {
        const char *before = scan_find_last(end, delimiter);
        numeral tail;
        if (*before != delimiter || !numeral_load(before + 1, end, &tail) ||
            !numeral_is_valid(tail, 10))
            return false;
        end = before;
    }
    if ((side == OP_BEFORE && !take_letter(start[0], start[1], line)) ||
        (side == OP_AFTER && !take_letter(end[-1], end[-2], line)))
        return false;
    start += side == OP_BEFORE ? 2 : 0;
    end -= side == OP_AFTER ? 2 : 0;
    if (line->table->prefixed)
        return SCAN_IS(start, "0x") && numeral_load(start + 2, end, &line->place);
    return numeral_load(start, end, &line->place);
}

/* clang-format off */
#define EACH_TAIL(DO, head, side) DO(head, side, 0) DO(head, side, 1)
#define EACH_SIDE(DO, head) \
    EACH_TAIL(DO, head, NO_OP) EACH_TAIL(DO, head, OP_BEFORE) EACH_TAIL(DO, head, OP_AFTER)
#define EACH_SHAPE(DO) EACH_SIDE(DO, NO_HEAD) EACH_SIDE(DO, PID_HEAD) EACH_SIDE(DO, IGNORED_HEAD)
/* clang-format on */

#define DEFINE_SCAN(head, side, tail)                                                              \
    static ALWAYS_INLINE bool shape_##head##side##tail(const char *start, const char *end,         \
                                                       struct usual_line *line)                    \
    {                                                                                              \
        return take_row(start, end, line, head, side, tail);                                       \
    }                                                                                              \
    static void scan_##head##side##tail(struct parser *parser, struct batch *batch,                \
                                        unsigned radix)                                            \
    {                                                                                              \
        scan_lines(parser, batch, shape_##head##side##tail, radix,                                 \
                   (head) == PID_HEAD ? SCAN_PIDS : SCAN_PLAIN);                                   \
    }
EACH_SHAPE(DEFINE_SCAN)

#define LIST_SCAN(head, side, tail) [head][side][tail] = scan_##head##side##tail,
static void (*const scans[HEADS][SIDES][2])(struct parser *, struct batch *,
                                            unsigned) = {EACH_SHAPE(LIST_SCAN)};

void table_scan_narrow(struct parser *parser, struct batch *batch)
{
    struct table *table = &parser->table;
    const size_t *cell = table->cell;
    const size_t place = cell[table->place], op = cell[ROLE_OP], pid = cell[ROLE_PID];
    const enum side side = op == 0 ? NO_OP : op < place ? OP_BEFORE : OP_AFTER;
    const size_t first = side == OP_BEFORE ? op : place, last = side == OP_AFTER ? op : place;
    const enum head head = pid ? PID_HEAD : first > 1 ? IGNORED_HEAD : NO_HEAD;
    if (table->place == ROLE_KEY || table->place == ROLE_SECTOR || cell[ROLE_SIZE] ||
        cell[ROLE_SECTORS] || cell[ROLE_COUNT] || cell[ROLE_HOST] || pid > 1 ||
        first != 1U + (head != NO_HEAD) || last != first + (side != NO_OP) ||
        table->cells - last > 1)
        return;
    /* A guess from the first row, which the shape checks in each. */
    const char *row = parser->lines.stream->at;
    const char *end = memchr(row, '\n', stream_held(parser->lines.stream));
    table->prefixed = end && memchr(row, 'x', (size_t)(end - row));
    scans[head][side][table->cells - last](parser, batch, table->prefixed ? 16 : parser->radix);
}

#include "replay/curve/picture.h"

#include "base/compiler.h"
#include <stdlib.h>
#include <string.h>

enum { WORD = 64 };

static bool is_marked(const uint64_t *column, size_t mark)
{
    return column[mark / WORD] >> mark % WORD & 1;
}

static void close_column(struct sketch *sketch)
{
    uint64_t *column = sketch->closed[(sketch->references - 1) >> sketch->time_shift];
    for (size_t mark = 0; mark < sketch->marks; mark++)
        column[mark / WORD] |= (uint64_t)sketch->open[mark] << mark % WORD;
    memset(sketch->open, 0, sketch->marks);
}

static void halve_columns(struct sketch *sketch)
{
    size_t words = ceil_div(sketch->marks, WORD);
    for (size_t i = 0; i < PICTURE_COLUMNS; i++)
        for (size_t word = 0; word < words; word++)
            sketch->closed[i][word] = i < PICTURE_COLUMNS / 2 ? sketch->closed[2 * i][word] |
                                                                    sketch->closed[2 * i + 1][word]
                                                              : 0;
    sketch->time_shift++;
}

/* One bit for each pair of neighbouring bits. */
static uint64_t halve_word(uint64_t bits)
{
    static const uint64_t masks[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                     0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};
    bits = (bits | bits >> 1) & masks[0];
    for (unsigned i = 1; i < COUNT_OF(masks); i++)
        bits = (bits | bits >> (1U << (i - 1))) & masks[i];
    return bits;
}

static void halve_marks(struct sketch *sketch)
{
    enum { WORDS = PICTURE_PAGES / WORD };
    if (sketch->references > 0)
        close_column(sketch);
    for (size_t i = 0; i < PICTURE_COLUMNS; i++) {
        uint64_t *column = sketch->closed[i];
        for (size_t word = 0; word < WORDS / 2; word++)
            column[word] = halve_word(column[2 * word]) | halve_word(column[2 * word + 1])
                                                              << WORD / 2;
        memset(column + WORDS / 2, 0, WORDS / 2 * sizeof *column);
    }
    sketch->page_shift++;
}

void sketch_feed(struct sketch *sketch, const uint32_t *ids, size_t count, uint32_t pages)
{
    while ((pages - 1) >> sketch->page_shift >= PICTURE_PAGES)
        halve_marks(sketch);
    unsigned shift = sketch->page_shift;
    sketch->marks = ((pages - 1) >> shift) + 1;
    for (size_t done = 0; done < count;) {
        if (sketch->references >> sketch->time_shift == PICTURE_COLUMNS)
            halve_columns(sketch);
        uint64_t width = 1ULL << sketch->time_shift;
        size_t part = min_u64(count - done, width - sketch->references % width);
        for (size_t i = done; i < done + part; i++)
            sketch->open[ids[i] >> shift] = 1;
        done += part;
        sketch->references += part;
        if (sketch->references % width == 0)
            close_column(sketch);
    }
}

static int by_address(const void *first, const void *second)
{
    const struct page_name *a = first, *b = second;
    if (a->process != b->process)
        return a->process < b->process ? -1 : 1;
    return (a->page > b->page) - (a->page < b->page);
}

/* The `id` of each of `pages` is a mark. */
static void shade_row(const struct sketch *sketch, const struct page_name *pages, size_t count,
                      uint8_t *shades)
{
    for (size_t column = 0; column < PICTURE_COLUMNS; column++) {
        size_t used = 0;
        for (size_t i = 0; i < count; i++)
            used += is_marked(sketch->closed[column], pages[i].id);
        shades[column] = (uint8_t)ceil_div(used * PICTURE_SHADES, count);
    }
}

struct picture *sketch_finish(struct sketch *sketch, const struct page_name *names)
{
    size_t marks = sketch->marks;
    struct picture *picture = calloc(1, sizeof *picture);
    struct page_name *order = picture ? calloc(marks + 1, sizeof *order) : NULL;
    if (!order) {
        free(picture);
        return NULL;
    }
    if (sketch->references > 0)
        close_column(sketch);
    picture->column_width = 1ULL << sketch->time_shift;
    picture->columns = ceil_div(sketch->references, picture->column_width);
    picture->rows = min_u64(marks, PICTURE_ROWS);
    picture->by_address = sketch->page_shift == 0;
    for (uint32_t mark = 0; mark < marks; mark++) {
        order[mark] = names[mark << sketch->page_shift];
        order[mark].id = mark;
    }
    if (picture->by_address)
        qsort(order, marks, sizeof *order, by_address);
    for (size_t row = 0; row < picture->rows; row++) {
        size_t first = row * marks / picture->rows, end = (row + 1) * marks / picture->rows;
        picture->first[row] = order[first];
        shade_row(sketch, order + first, end - first, picture->shade[row]);
    }
    free(order);
    return picture;
}

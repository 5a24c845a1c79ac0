/*
 * The classic picture of locality: which pages are used when. Time runs across, in columns of a
 * power of two references. When the columns run out, each two become one; so the picture is made
 * in one pass and in fixed memory, and yet misses no reference.
 *
 * Pages run upwards in order of process and address, with unused ones left out. Past PICTURE_PAGES,
 * pages that were first used one after another are merged as columns are, and stay in that order.
 */
#ifndef REPLAY_CURVE_PICTURE_H
#define REPLAY_CURVE_PICTURE_H

#include "trace/numbering.h"

enum { PICTURE_COLUMNS = 512, PICTURE_ROWS = 200, PICTURE_PAGES = 1 << 16, PICTURE_SHADES = 4 };

/* A picture in the making. Zero is blank. A mark is a page's id without its last `page_shift` bits.
 */
struct sketch {
    uint64_t references;
    unsigned time_shift, page_shift;
    uint32_t marks;                                       /* that are in use */
    uint8_t open[PICTURE_PAGES];                          /* the last column, by mark */
    uint64_t closed[PICTURE_COLUMNS][PICTURE_PAGES / 64]; /* the others, a bit for each mark */
};

struct picture {
    uint64_t column_width; /* in references */
    size_t columns, rows;
    bool by_address;                      /* or else by first use */
    struct page_name first[PICTURE_ROWS]; /* page of each row, from the bottom */
    /* The share of the row's pages that are used, rounded up to one of PICTURE_SHADES; 0 for none.
     */
    uint8_t shade[PICTURE_ROWS][PICTURE_COLUMNS];
};

/* `pages` is how many distinct ids there are so far. */
void sketch_feed(struct sketch *sketch, const uint32_t *ids, size_t count, uint32_t pages);

/* `names` is by id. Gives a new picture, or NULL when out of memory. Call it once, at the end. */
struct picture *sketch_finish(struct sketch *sketch, const struct page_name *names);

#endif

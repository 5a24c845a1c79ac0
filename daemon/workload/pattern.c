/*
 * Each pattern makes the same draws for a reference however calls are batched, and the draws that
 * choose pages do not depend on `writes`. The loops work on copies of the cursor and the settings,
 * since a store through `write` could alias anything.
 */
#include "workload/pattern.h"

#include "workload/zipf.h"
#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

enum { FEW_PAGES = 65536, CHUNK = 256 };

/* A stretch of references to fill, with pages counted from `first`. */
struct span {
    uint64_t *page;
    uint8_t *write;
    size_t count;
    uint64_t first;
    uint64_t write_chance;
};

static struct span part_of(struct span whole, size_t done, uint64_t most)
{
    whole.page += done;
    whole.write += done;
    whole.count = (size_t)min_u64(whole.count - done, most);
    return whole;
}

/* Both halves of each draw, the low one first. */
static void draw_halves(struct pattern_cursor *cursor, uint32_t *halves, size_t count)
{
    struct rng rng = cursor->rng;
    size_t i = cursor->has_spare;
    halves[0] = cursor->spare;
#pragma GCC unroll 4
    for (; i < count; i += 2) {
        uint64_t draw = rng_next(&rng);
        if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
            draw = draw << 32 | draw >> 32;
        memcpy(halves + i, &draw, sizeof draw);
    }
    cursor->has_spare = i > count;
    cursor->spare = halves[i - 1];
    cursor->rng = rng;
}

#ifdef __x86_64__
/* The loop in fill_few, four references at a time. Gives how many it has done. */
__attribute__((target("avx2"))) static size_t scale_with_avx2(const uint32_t *halves,
                                                              uint32_t pages, struct span out)
{
    const __m256i scale = _mm256_set1_epi64x(pages), first = _mm256_set1_epi64x((int64_t)out.first);
    const __m256i chance = _mm256_set1_epi64x((int64_t)out.write_chance);
    const __m256i low_word = _mm256_set1_epi64x(UINT32_MAX);
    size_t i = 0;
    for (; i + 4 <= out.count; i += 4) {
        __m128i four = _mm_loadu_si128((const __m128i *)(halves + i));
        __m256i product = _mm256_mul_epu32(_mm256_cvtepu32_epi64(four), scale);
        _mm256_storeu_si256((__m256i *)(out.page + i),
                            _mm256_add_epi64(first, _mm256_srli_epi64(product, 32)));
        __m256i below = _mm256_sub_epi64(_mm256_and_si256(product, low_word), chance);
        /* The four sign bits, spread to a byte each. */
        uint32_t bytes = (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(below)) * 0x204081U;
        bytes &= 0x1010101U;
        memcpy(out.write + i, &bytes, sizeof bytes);
    }
    return i;
}
#endif

/*
 * Uniform references to at most FEW_PAGES pages, at 32 random bits each. Multiplied by `pages`,
 * those bits have the page in the product's high word, and what is left in the low word decides
 * whether it is a write. No page's share is off by more than one part in 65,536.
 */
static void fill_few(struct pattern_cursor *cursor, uint32_t pages, struct span out)
{
    uint32_t halves[CHUNK + 1];
    for (size_t done = 0; done < out.count; done += CHUNK) {
        struct span part = part_of(out, done, CHUNK);
        draw_halves(cursor, halves, part.count);
        size_t i = 0;
#ifdef __x86_64__
        if (__builtin_cpu_supports("avx2"))
            i = scale_with_avx2(halves, pages, part);
#endif
        for (; i < part.count; i++) {
            // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it skips memcpy
            uint64_t product = (uint64_t)halves[i] * pages;
            part.page[i] = part.first + (product >> 32);
            part.write[i] = draw_hits(product, part.write_chance);
        }
    }
}

static void fill_uniform(struct pattern_cursor *cursor, uint64_t pages, struct span out)
{
    if (pages <= FEW_PAGES) {
        fill_few(cursor, (uint32_t)pages, out);
        return;
    }
    struct rng rng = cursor->rng;
    for (size_t i = 0; i < out.count; i++) {
        uint64_t draw = rng_next(&rng);
        out.page[i] = out.first + draw_pick(draw, pages);
        out.write[i] = draw_hits(draw, out.write_chance);
    }
    cursor->rng = rng;
}

/* Chooses only which references are writes. The caller then fills in the pages. */
static void fill_writes(struct pattern_cursor *cursor, struct span out)
{
    if (out.write_chance == 0)
        memset(out.write, 0, out.count);
    else
        fill_few(cursor, 1, out);
}

static void count_up(uint64_t *page, uint64_t from, size_t count)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        page[i] = from + i;
        page[i + 1] = from + i + 1;
        page[i + 2] = from + i + 2;
        page[i + 3] = from + i + 3;
    }
    for (; i < count; i++)
        page[i] = from + i;
}

static void fill_loop(const struct pattern *pattern, struct pattern_cursor *cursor, struct span out)
{
    fill_writes(cursor, out);
    uint64_t next = cursor->place, reach = pattern->reach;
    for (size_t done = 0; done < out.count;) {
        size_t run = (size_t)min_u64(out.count - done, reach - next);
        count_up(out.page + done, out.first + next, run);
        done += run;
        next = next + run == reach ? 0 : next + run;
    }
    cursor->place = next;
}

static void fill_zipf(const struct pattern *pattern, struct pattern_cursor *cursor, struct span out)
{
    struct rng rng = cursor->rng;
    const struct zipf *zipf = pattern->zipf;
    for (size_t i = 0; i < out.count; i++) {
        uint64_t draw;
        out.page[i] = out.first + zipf_sample(zipf, &rng, &draw) - 1;
        out.write[i] = draw_hits(draw, out.write_chance);
    }
    cursor->rng = rng;
}

static void fill_hot_cold(const struct pattern *pattern, struct pattern_cursor *cursor,
                          struct span out)
{
    uint64_t hot = max_u64(1, (uint64_t)(pattern->hot_pages * (double)pattern->reach + 0.5));
    hot = min_u64(hot, pattern->reach);
    const uint64_t first[] = {out.first + hot, out.first}, pages[] = {pattern->reach - hot, hot};
    uint64_t hot_chance = chance_of(pages[0] == 0 ? 1 : pattern->hot_references);
    struct rng rng = cursor->rng;
    for (size_t i = 0; i < out.count; i++) {
        bool is_hot = draw_hits(rng_next(&rng), hot_chance);
        uint64_t draw = rng_next(&rng);
        out.page[i] = first[is_hot] + draw_pick(draw, pages[is_hot]);
        out.write[i] = draw_hits(draw, out.write_chance);
    }
    cursor->rng = rng;
}

static void fill_phases(const struct pattern *pattern, struct pattern_cursor *cursor,
                        struct span out)
{
    for (size_t done = 0; done < out.count;) {
        if (cursor->step == 0) {
            cursor->place = rng_below(&cursor->rng, pattern->reach - pattern->locality + 1);
            cursor->step = pattern->phase_length;
        }
        struct span part = part_of(out, done, cursor->step);
        part.first += cursor->place;
        fill_uniform(cursor, pattern->locality, part);
        cursor->step -= part.count;
        done += part.count;
    }
}

/* The matrix is stored row after row; a line is a row or a column, as `order` says. */
static void fill_matrix(const struct pattern *pattern, struct pattern_cursor *cursor,
                        struct span out)
{
    fill_writes(cursor, out);
    bool by_rows = pattern->order == BY_ROWS;
    uint64_t row_bytes = pattern->columns * pattern->element_size;
    uint64_t lines = by_rows ? pattern->rows : pattern->columns;
    uint64_t length = by_rows ? pattern->columns : pattern->rows;
    uint64_t line_bytes = by_rows ? row_bytes : pattern->element_size;
    uint64_t step_bytes = by_rows ? pattern->element_size : row_bytes;
    uint64_t line = cursor->place, step = cursor->step;
    unsigned shift = pattern->page_shift;
    for (size_t i = 0; i < out.count; i++) {
        out.page[i] = out.first + ((line * line_bytes + step * step_bytes) >> shift);
        if (++step == length) {
            step = 0;
            line = line + 1 == lines ? 0 : line + 1;
        }
    }
    cursor->place = line;
    cursor->step = step;
}

/* A step that would leave the pattern's reach is not taken. */
static void fill_stack(const struct pattern *pattern, struct pattern_cursor *cursor,
                       struct span out)
{
    uint64_t one_way = chance_of(pattern->drift) / 2, reach = pattern->reach;
    uint64_t depth = cursor->place;
    struct rng rng = cursor->rng;
    for (size_t i = 0; i < out.count; i++) {
        uint64_t draw = rng_next(&rng);
        out.page[i] = out.first + depth;
        out.write[i] = draw_hits(draw, out.write_chance);
        if (draw >> 32 < one_way)
            depth += depth + 1 < reach;
        else if (draw >> 32 < 2 * one_way)
            depth -= depth > 0;
    }
    cursor->place = depth;
    cursor->rng = rng;
}

void pattern_fill(const struct pattern *pattern, struct pattern_cursor *cursor, uint64_t *page,
                  uint8_t *write, size_t count)
{
    struct span out = {page, write, count, pattern->downward ? 0 : pattern->origin,
                       chance_of(pattern->writes)};
    switch (pattern->type) {
    case PATTERN_UNIFORM:
        fill_uniform(cursor, pattern->reach, out);
        break;
    case PATTERN_LOOP:
        fill_loop(pattern, cursor, out);
        break;
    case PATTERN_ZIPF:
        fill_zipf(pattern, cursor, out);
        break;
    case PATTERN_HOT_COLD:
        fill_hot_cold(pattern, cursor, out);
        break;
    case PATTERN_PHASES:
        fill_phases(pattern, cursor, out);
        break;
    case PATTERN_MATRIX:
        fill_matrix(pattern, cursor, out);
        break;
    case PATTERN_STACK:
        fill_stack(pattern, cursor, out);
        break;
    case PATTERN_TRACE:
        return;
    }
    if (pattern->downward)
        for (size_t i = 0; i < count; i++)
            page[i] = pattern->origin - page[i];
}

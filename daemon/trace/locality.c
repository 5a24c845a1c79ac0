/*
 * Some layouts are written alike: decimal addresses and page numbers, or small pids and Dinero's
 * labels. Only the habits of programs tell them apart.
 *
 * The pages that a program uses come in unbroken ranges, and are used again. Its addresses crowd
 * into few pages, yet leave gaps, since a word or an instruction takes several bytes.
 *
 * A program reads more than it writes, mixes the two finely, reads the pages that it writes, and
 * fetches one instruction after another. Processes take turns, get like shares, and may each have
 * addresses of their own.
 *
 * None of this is proof, so a sign is only ever cause for a warning.
 */
#include "trace/locality.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_RECORDS = 4096,
    PAGE_BYTES = 4096,
    NEAR = 16, /* bytes: the longest instruction, or a few words */
    FEW = 8,
};

enum label { READ, WRITE, FETCH, OTHER };

struct record {
    uint64_t place;
    enum label label; /* of din */
};

typedef const char *judge(struct record *records, size_t count);

static bool judge_sample(struct parser *parser, judge *judge, const char **sign, struct error *err)
{
    struct parser copy;
    struct stream view;
    struct error met_again_later;
    struct line *line = &copy.lines.line;
    if (!parser_sample(parser, &copy, &view, err))
        return false;
    struct record *records = calloc(MOST_RECORDS, sizeof *records);
    if (!records)
        return error_memory(err);
    size_t count = 0;
    while (count < MOST_RECORDS && lines_next(&copy.lines, &met_again_later) && line->start) {
        struct line start = *line;
        struct word first;
        size_t label = line_word(&start, &first) ? digit_value(first.text[0]) : OTHER;
        do {
            struct access access = {0};
            if (!copy.format->parse(&copy, line, &access))
                break;
            if (access.found && !access.name.text)
                records[count++] = (struct record){access.place, (enum label)min_u64(label, OTHER)};
        } while (count < MOST_RECORDS && copy.format->list && line->at < line->end);
    }
    *sign = count >= FEW ? judge(records, count) : NULL;
    free(records);
    return true;
}

static int by_place(const void *left, const void *right)
{
    const struct record *a = left, *b = right;
    return a->place != b->place ? (a->place > b->place) - (a->place < b->place)
                                : (int)a->label - (int)b->label;
}

static const char *judge_addresses(struct record *records, size_t count)
{
    /* Of the different numbers, in order. */
    size_t numbers = 0, pages = 0, in_page_0 = 0, aligned = 0, adjacent = 0, near = 0;
    qsort(records, count, sizeof *records, by_place);
    for (size_t i = 0; i < count; i++) {
        const uint64_t place = records[i].place;
        const uint64_t gap = i > 0 ? place - records[i - 1].place : UINT64_MAX;
        if (gap == 0)
            continue;
        numbers++;
        pages += gap > place % PAGE_BYTES;
        in_page_0 += place < PAGE_BYTES;
        aligned += place % 4 == 0;
        adjacent += gap == 1;
        near += gap <= NEAR;
    }
    const uint64_t largest = records[count - 1].place;
    if (numbers >= FEW && largest >= PAGE_BYTES && aligned * 8 >= numbers * 7)
        return aligned == numbers ? "every number is a multiple of 4"
                                  : "nearly every number is a multiple of 4";
    bool crowded = pages * 4 <= numbers * 3;
    if (numbers < FEW || largest / PAGE_BYTES < FEW || in_page_0 * 4 > numbers || !crowded)
        return NULL;
    if (largest >> 40 && !(largest >> 48))
        return "the numbers are as large as the addresses of a 64-bit program";
    if (adjacent * 6 > numbers)
        return NULL;
    if (near * 2 > numbers && adjacent * 4 < near && pages * 16 <= numbers)
        return "the numbers are large, and lie a few apart but seldom side by side";
    if (numbers * 10 >= count * 9)
        return "the numbers are large and seldom recur, though the pages that they would be in do";
    return NULL;
}

/* Whether reads and writes share no page, and lie in a few ranges that chance would not give. */
static bool lie_apart(struct record *records, size_t count)
{
    const struct record *last = NULL;
    size_t borders = 0;
    qsort(records, count, sizeof *records, by_place);
    for (const struct record *record = records; record < records + count; record++) {
        if (record->label > WRITE)
            continue;
        if (last && last->label != record->label &&
            (++borders > 5 || last->place / PAGE_BYTES == record->place / PAGE_BYTES))
            return false;
        last = record;
    }
    return borders * FEW < count;
}

static const char *judge_pids(struct record *records, size_t count)
{
    size_t labels[OTHER + 1] = {0};
    size_t run = 0, in_long_runs = 0, lone_writes = 0, fetches_in_order = 0;
    uint64_t fetched = 0;
    for (size_t i = 0; i < count; i++) {
        const struct record *record = &records[i];
        labels[record->label]++;
        run = record->label == WRITE ? run + 1 : 0;
        if (run > 0 && (i + 1 == count || record[1].label != WRITE)) {
            in_long_runs += run >= FEW ? run : 0;
            lone_writes += run == 1;
        }
        if (record->label == FETCH) {
            fetches_in_order += record->place - fetched <= NEAR;
            fetched = record->place;
        }
    }
    /* A program that fills an array has long runs too, but also many lone writes. */
    if (in_long_runs * 2 > labels[WRITE] && lone_writes * 64 < labels[WRITE])
        return "the label 1, a write, comes in long runs";
    if (labels[FETCH] >= FEW && fetches_in_order * 4 < labels[FETCH])
        return "the addresses with label 2, a fetch, do not follow one another";
    /* Fetches in order are a program's. */
    if (labels[FETCH] >= FEW && labels[FETCH] * 2 > count)
        return NULL;
    if (min_u64(labels[READ], labels[WRITE]) >= FEW && lie_apart(records, count))
        return "the labels 0 and 1, read and write, have separate ranges of addresses";
    if ((double)labels[WRITE] >= 0.4 * (double)count + sqrt((double)count))
        return "the label 1, a write, is more common than a program's writes are";
    return NULL;
}

bool locality_of_addresses(struct parser *parser, const char **sign, struct error *err)
{
    return judge_sample(parser, judge_addresses, sign, err);
}

bool locality_of_pids(struct parser *parser, const char **sign, struct error *err)
{
    return judge_sample(parser, judge_pids, sign, err);
}

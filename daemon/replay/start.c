#include "replay/start.h"

#include "base/ascii.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t\r\n,;"
#define NAME_ENDS SEPARATORS "'*@=]"
#define LATEST_TIME 1000000000000000LL

struct times {
    long long loaded, used;
    bool given;
};

/* The text, as far as it has been read. */
struct cursor {
    const char *at;
    const char *item; /* the start of the page being read */
    struct error *err;
};

static bool refuse(const struct cursor *cursor, const char *problem)
{
    int length = (int)min_u64(strcspn(cursor->item, SEPARATORS), 64);
    return error_input(cursor->err, "start: '%.*s' %s", length, cursor->item, problem);
}

static bool take(struct cursor *cursor, const char *mark)
{
    bool found = strncmp(cursor->at, mark, strlen(mark)) == 0;
    cursor->at += found ? strlen(mark) : 0;
    return found;
}

/* Word processors turn the use bit's mark into a curly quote or a prime. */
static bool take_use_mark(struct cursor *cursor)
{
    return take(cursor, "'") || take(cursor, "\u2019") || take(cursor, "\u2032");
}

static bool take_number(struct cursor *cursor, int base, long long least, long long most,
                        long long *value)
{
    char *end = NULL;
    if (!is_digit(cursor->at[*cursor->at == '-']))
        return false;
    errno = 0;
    *value = strtoll(cursor->at, &end, base);
    bool found = end > cursor->at && errno == 0 && *value >= least && *value <= most;
    cursor->at = end;
    return found;
}

static bool read_times(struct cursor *cursor, struct times *times)
{
    bool read = take_number(cursor, 10, -LATEST_TIME, LATEST_TIME, &times->loaded);
    times->used = times->loaded;
    times->given = true;
    if (read && take(cursor, "/"))
        read = take_number(cursor, 10, -LATEST_TIME, LATEST_TIME, &times->used);
    if (!read)
        return refuse(cursor, "needs whole numbers for its times, as in A@126/280");
    return times->loaded <= times->used ||
           refuse(cursor, "was used before it was loaded; the times are A@LOADED/USED");
}

static bool read_count(struct cursor *cursor, struct page_past *past)
{
    long long count = 0;
    if (!take_number(cursor, take(cursor, "0b") ? 2 : 10, 0, UINT32_MAX, &count))
        return refuse(cursor, "needs a count of up to 32 bits, as in A=5 or A=0b1010");
    past->count = (uint64_t)count;
    past->has_count = true;
    return true;
}

static bool read_name(struct cursor *cursor, char *name)
{
    size_t length = 0;
    for (struct cursor ahead = *cursor; !strchr(NAME_ENDS, *ahead.at) && !take_use_mark(&ahead);
         ahead.at++)
        length++;
    if (length == 0 || length > TRACE_LONGEST_NAME)
        return refuse(cursor, length ? "is too long for a page" : "names no page");
    memcpy(name, cursor->at, length);
    cursor->at += length;
    return true;
}

static bool read_marks(struct cursor *cursor, struct page_past *past, uint8_t *dirty,
                       struct times *times)
{
    bool read = true;
    while (read && !strchr(SEPARATORS, *cursor->at)) {
        if (take_use_mark(cursor))
            past->used = true;
        else if (take(cursor, "*"))
            *dirty = 1;
        else if (take(cursor, "@"))
            read = read_times(cursor, times);
        else if (take(cursor, "="))
            read = read_count(cursor, past);
        else if (!take(cursor, "]"))
            read = refuse(cursor, "has an unknown mark; a page is written as in >A'*@126/280=5");
    }
    return read;
}

static bool read_pages(struct start *start, struct cursor *cursor, struct times *times)
{
    bool has_hand = false;
    while (*(cursor->item = cursor->at += strspn(cursor->at, SEPARATORS))) {
        uint32_t i = start->count;
        bool hand = take(cursor, ">");
        cursor->at += strspn(cursor->at, " [");
        if (hand && has_hand)
            return refuse(cursor, "has a second hand");
        has_hand |= hand;
        if (start->frames++ == MAX_START_PAGES)
            return error_input(cursor->err, "start: it may have at most %d frames",
                               MAX_START_PAGES);
        if (take(cursor, "."))
            continue;
        if (start->frames != ++start->count)
            return refuse(cursor, "follows an empty frame, but frames fill from the lowest");
        start->pasts[i] = (struct page_past){.frame = i, .under_hand = hand};
        times[i] = (struct times){i, i, false};
        if (!read_name(cursor, start->names[i]) ||
            !read_marks(cursor, &start->pasts[i], &start->dirty[i], &times[i]))
            return false;
        if (times[i].given != times[0].given)
            return refuse(cursor,
                          "is unlike the first page: give times for every page or for none");
    }
    return true;
}

/* Equal times go by the order of the list. The start is the moment of the latest use. */
static void put_in_order(struct start *start, const struct times *times)
{
    for (uint32_t i = 0; i < start->count; i++) {
        struct page_past *past = &start->pasts[i];
        for (uint32_t j = 0; j < start->count; j++) {
            past->load_order += times[j].loaded < times[i].loaded + (j < i);
            past->use_order += times[j].used < times[i].used + (j < i);
            if (times[j].used > times[i].used)
                past->idle = max_u64(past->idle, (uint64_t)(times[j].used - times[i].used));
        }
    }
}

bool start_parse(struct start *start, const char *text, struct error *err)
{
    size_t most = min_u64(strlen(text), MAX_START_PAGES) + 1;
    *start = (struct start){
        .pasts = calloc(most, sizeof *start->pasts),
        .pages = calloc(most, sizeof *start->pages),
        .dirty = calloc(most, sizeof *start->dirty),
        .names = calloc(most, sizeof *start->names),
    };
    struct times *times = calloc(most, sizeof *times);
    struct cursor cursor = {.at = text, .err = err};
    bool read = times && start->pasts && start->pages && start->dirty && start->names
                    ? read_pages(start, &cursor, times)
                    : error_memory(err);
    if (read)
        put_in_order(start, times);
    free(times);
    return read;
}

bool start_number(struct start *start, struct trace *trace, struct error *err)
{
    for (uint32_t i = 0; i < start->count; i++) {
        if (!trace_page_number(trace, start->names[i], &start->pages[i], err)) {
            error_prefix(err, "start");
            return false;
        }
        for (uint32_t j = 0; j < i; j++)
            if (start->pages[j] == start->pages[i])
                return error_input(err, "start: page %s is there twice", start->names[i]);
    }
    return true;
}

void start_free(struct start *start)
{
    free(start->pasts);
    free(start->pages);
    free(start->dirty);
    free(start->names);
}

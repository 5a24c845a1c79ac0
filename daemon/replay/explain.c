#include "replay/explain.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LEAST_HEX = 100000, MOST_NAMED = 8, MOST_MOVES = 3, MOST_COMPARED = 200 };

struct writer {
    const struct explainer *of;
    size_t index; /* of the step */
    struct explanation out;
};

struct explainer explainer_of(const struct steps *steps, const struct trace *trace, bool tlb)
{
    struct trace_info info;
    trace_describe(trace, &info);
    struct explainer explainer = {steps, trace, .pids = info.has_pids, .tlb = tlb};
    for (size_t i = 1; info.page_size && i < steps->count; i++)
        explainer.hex |= steps->steps[i].page >= LEAST_HEX;
    return explainer;
}

static PRINTF_LIKE(2, 3) void say(struct writer *writer, const char *format, ...)
{
    size_t length = strlen(writer->out.text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(writer->out.text + length, sizeof writer->out.text - length, format, arguments);
    va_end(arguments);
}

static void say_page(struct writer *writer, uint32_t process, uint64_t page)
{
    const char *name = trace_page_name(writer->of->trace, page);
    if (writer->of->pids)
        say(writer, "%" PRIu64 ":", trace_pid(writer->of->trace, process));
    if (name)
        say(writer, "%s", name);
    else
        say(writer, writer->of->hex ? "0x%" PRIx64 : "%" PRIu64, page);
}

static struct player_frame before(const struct writer *writer, uint32_t frame)
{
    return steps_cell(writer->of->steps, writer->index - 1, frame);
}

static bool is_wanted(const struct writer *writer, const struct step_event *event,
                      enum player_event kind, bool only_dirty)
{
    struct player_frame cell = before(writer, event->frame);
    if (event->kind != kind || !only_dirty)
        return event->kind == kind;
    const struct steps *steps = writer->of->steps;
    for (const struct step_event *earlier =
             steps->events + steps->steps[writer->index].events.first;
         earlier < event; earlier++)
        if (earlier->kind == EVENT_CLEANED && earlier->frame == event->frame)
            return false;
    return cell.dirty;
}

/* The words around a list of pages: for one page, and for several. */
struct wording {
    const char *before_one, *after_one, *before_many, *after_many;
};

/* Names the pages of the step's events of one kind, as "A, B and C". Gives the last, or NULL. */
static const struct step_event *say_events(struct writer *writer, enum player_event kind,
                                           bool only_dirty, struct wording wording)
{
    struct span span = writer->of->steps->steps[writer->index].events;
    const struct step_event *events = writer->of->steps->events;
    const struct step_event *named[MOST_NAMED];
    size_t count = 0;
    for (size_t i = span.first; i < span.first + span.count; i++)
        if (is_wanted(writer, &events[i], kind, only_dirty) && count++ < MOST_NAMED)
            named[count - 1] = &events[i];
    if (count == 0)
        return NULL;
    size_t shown = count > MOST_NAMED ? MOST_NAMED - 1 : count;
    say(writer, " %s", count == 1 ? wording.before_one : wording.before_many);
    for (size_t i = 0; i < shown; i++) {
        struct player_frame cell = before(writer, named[i]->frame);
        say(writer, i == 0 ? " " : i + 1 == count ? " and " : ", ");
        say_page(writer, cell.process, cell.page);
    }
    if (shown < count)
        say(writer, " and %zu more", count - shown);
    say(writer, "%s", count == 1 ? wording.after_one : wording.after_many);
    return named[shown - 1];
}

/* Of several, the last named has its reason given. */
static void say_victims(struct writer *writer)
{
    say_events(writer, EVENT_USE_CLEARED, false,
               (struct wording){"The search clears the use bit of", ".",
                                "The search clears the use bits of", "."});
    say_events(writer, EVENT_CLEANED, false,
               (struct wording){"It writes dirty page", " to the disk, and passes on.",
                                "It writes dirty pages", " to the disk, and passes on."});
    static const struct wording chosen = {"The victim is", ", because ", "The victims are",
                                          "; the last of them, because "};
    static const struct wording released = {"Page", " leaves, because ", "Pages",
                                            " leave, because "};
    const struct step_event *last =
        say_events(writer, EVENT_EVICTED, false, writer->of->steps->frames ? chosen : released);
    if (!last)
        return;
    say(writer, "%s.", writer->of->steps->text + last->reason);
    say_events(writer, EVENT_EVICTED, true,
               (struct wording){"Page", " is dirty, so it is written to the disk.", "Pages",
                                " are dirty, so they are written to the disk."});
}

/* The name of the list that held a page after the step before, or NULL. */
static const char *earlier_list(const struct writer *writer, const struct step_item *page)
{
    const struct steps *steps = writer->of->steps;
    struct span span = steps->steps[writer->index - 1].items;
    const char *list = NULL;
    for (size_t i = span.first; i < span.first + span.count; i++) {
        const struct step_item *item = &steps->items[i];
        if (item->kind == VIEW_PAGES)
            list = item->name;
        else if (item->kind == VIEW_PAGE && item->page == page->page && item->owner == page->owner)
            return list;
    }
    return NULL;
}

/* Tells of pages that have gone from one of the policy's lists to another, if those are short. */
static void say_moves(struct writer *writer)
{
    const struct steps *steps = writer->of->steps;
    struct span span = steps->steps[writer->index].items;
    const char *list = "";
    size_t moves = 0;
    for (size_t i = span.first; span.count <= MOST_COMPARED && i < span.first + span.count; i++) {
        const struct step_item *item = &steps->items[i];
        list = item->kind == VIEW_PAGES ? item->name : list;
        const char *from = item->kind == VIEW_PAGE ? earlier_list(writer, item) : NULL;
        if (!from || strcmp(from, list) == 0 || moves++ >= MOST_MOVES)
            continue;
        say(writer, moves == 1 ? " Page " : ", ");
        say_page(writer, item->owner, item->page);
        say(writer, "%s from %s to %s", moves == 1 ? " moves" : "", from, list);
    }
    if (moves > MOST_MOVES)
        say(writer, ", and %zu more", moves - MOST_MOVES);
    say(writer, "%s", moves ? "." : "");
}

struct explanation explain_step(const struct explainer *explainer, size_t index)
{
    struct writer writer = {.of = explainer, .index = index};
    const struct step *step = &explainer->steps->steps[index];
    uint32_t frame = steps_frame(explainer->steps, index);
    say(&writer, "Page ");
    say_page(&writer, step->process, step->page);
    if (step->fault)
        say(&writer, " faults, and takes %sframe %" PRIu32 ".",
            before(&writer, frame).occupied ? "" : "free ", frame);
    else
        say(&writer, " is in frame %" PRIu32 "%s.", frame,
            step->minor_fault ? ", but invalid: a minor fault"
            : !explainer->tlb ? ": a hit"
            : step->tlb_hit   ? ", and in the TLB: a hit"
                              : ": a hit, after a miss in the TLB");
    say_victims(&writer);
    say_moves(&writer);
    if (step->ticks == 1)
        say(&writer, " Then the clock ticks.");
    else if (step->ticks > 1)
        say(&writer, " Then the clock ticks %" PRIu32 " times.", step->ticks);
    return writer.out;
}

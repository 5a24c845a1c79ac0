#include "rpc/steps_json.h"

#include "proto/json.h"
#include "replay/explain.h"

struct view {
    struct explainer of;
    bool use_bits, invalidates, ticks;
};

enum part { PART_PAGE, PART_PID, PART_DIRTY, PART_USED, PART_INVALID };

static json_t *page_json(const struct view *view, uint64_t page)
{
    const char *name = trace_page_name(view->of.trace, page);
    return name ? json_text(name) : json_count(page);
}

static json_t *pid_json(const struct view *view, uint32_t process)
{
    return json_count(trace_pid(view->of.trace, process));
}

static json_t *with_pid(const struct view *view, json_t *object, uint32_t process)
{
    return view->of.pids ? json_with(object, "pid", pid_json(view, process)) : object;
}

static json_t *part_json(const struct view *view, struct player_frame cell, enum part part)
{
    if (part == PART_PAGE)
        return cell.occupied ? page_json(view, cell.page) : json_null();
    if (part == PART_PID)
        return cell.occupied ? pid_json(view, cell.process) : json_null();
    bool bit = part == PART_DIRTY ? cell.dirty : part == PART_USED ? cell.used : !cell.valid;
    return json_boolean(cell.occupied && bit);
}

/* An array with an item for each frame. */
static json_t *parts_json(const struct view *view, size_t index, enum part part)
{
    const struct steps *steps = view->of.steps;
    json_t *array = json_array();
    for (uint32_t frame = 0; frame < steps->steps[index].cells.count; frame++)
        array = json_with_item(array, part_json(view, steps_cell(steps, index, frame), part));
    return array;
}

static json_t *hands_json(const struct steps *steps, size_t index)
{
    json_t *hands = json_array();
    for (uint32_t frame = 0; frame < steps->steps[index].cells.count; frame++)
        if (steps_cell(steps, index, frame).hand)
            hands = json_with_item(hands, json_count(frame));
    return hands;
}

static json_t *cleared_json(const struct steps *steps, struct span events)
{
    json_t *array = json_array();
    for (size_t i = events.first; i < events.first + events.count; i++)
        if (steps->events[i].kind == EVENT_USE_CLEARED)
            array = json_with_item(array, json_count(steps->events[i].frame));
    return array;
}

/* The step's eviction from the lowest frame that is at least `least`, or NULL. */
static const struct step_event *next_eviction(const struct steps *steps, struct span events,
                                              uint32_t least)
{
    const struct step_event *next = NULL;
    for (size_t i = events.first; i < events.first + events.count; i++) {
        const struct step_event *event = &steps->events[i];
        if (event->kind == EVENT_EVICTED && event->frame >= least &&
            (!next || event->frame < next->frame))
            next = event;
    }
    return next;
}

static json_t *victims_json(const struct view *view, size_t index)
{
    const struct steps *steps = view->of.steps;
    struct span events = steps->steps[index].events;
    json_t *array = json_array();
    for (const struct step_event *event = next_eviction(steps, events, 0); event;
         event = next_eviction(steps, events, event->frame + 1)) {
        struct player_frame cell = steps_cell(steps, index - 1, event->frame);
        json_t *victim = json_pack("{sososb}", "page", page_json(view, cell.page), "frame",
                                   json_count(event->frame), "dirty", cell.dirty);
        victim = with_pid(view, victim, cell.process);
        array = json_with_item(array,
                               json_with(victim, "reason", json_text(steps->text + event->reason)));
    }
    return array;
}

static json_t *pages_json(const struct view *view, const struct step_item *items, size_t count,
                          enum part part)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        array = json_with_item(array, part == PART_PID ? pid_json(view, items[i].owner)
                                                       : page_json(view, items[i].page));
    return array;
}

/* The notes come lowest frame first. */
static json_t *notes_json(const struct steps *steps, const struct step_item *items, size_t count,
                          size_t frames)
{
    json_t *array = json_array();
    for (size_t frame = 0, i = 0; frame < frames; frame++) {
        bool noted = i < count && items[i].owner == frame;
        array = json_with_item(array, json_text(noted ? steps->text + items[i++].note : NULL));
    }
    return array;
}

/* One row of a policy's view, from its head and the `count` items after that. */
static json_t *state_row_json(const struct view *view, const struct step *step,
                              const struct step_item *head, size_t count)
{
    const struct steps *steps = view->of.steps;
    json_t *row = json_pack("{ss}", "name", head->name);
    if (head->kind == VIEW_FIGURE)
        return json_with(row, "value", json_text(steps->text + head[1].note));
    if (head->kind == VIEW_NOTES)
        return json_with(row, "frames", notes_json(steps, head + 1, count, step->cells.count));
    row = json_with(row, "pages", pages_json(view, head + 1, count, PART_PAGE));
    return view->of.pids ? json_with(row, "pids", pages_json(view, head + 1, count, PART_PID))
                         : row;
}

static json_t *state_json(const struct view *view, const struct step *step)
{
    const struct step_item *items = view->of.steps->items;
    json_t *array = json_array();
    for (size_t head = step->items.first, end = head + step->items.count; head < end;) {
        size_t next = head + 1;
        while (next < end && items[next].kind >= VIEW_PAGE)
            next++;
        array = json_with_item(array, state_row_json(view, step, &items[head], next - head - 1));
        head = next;
    }
    return array;
}

/* Adds what memory and the policy hold after a step. */
static json_t *with_memory(const struct view *view, json_t *object, size_t index)
{
    const struct step *step = &view->of.steps->steps[index];
    object = json_with(object, "hands", hands_json(view->of.steps, index));
    object = json_with(object, "frames", parts_json(view, index, PART_PAGE));
    object = json_with(object, "dirty", parts_json(view, index, PART_DIRTY));
    if (view->of.pids)
        object = json_with(object, "pids", parts_json(view, index, PART_PID));
    if (view->use_bits)
        object = json_with(object, "used", parts_json(view, index, PART_USED));
    if (view->invalidates)
        object = json_with(object, "invalid", parts_json(view, index, PART_INVALID));
    if (view->ticks)
        object = json_with(object, "ticks", json_count(step->ticks));
    return json_with(object, "state", state_json(view, step));
}

static json_t *step_json(const struct view *view, size_t index)
{
    const struct step *step = &view->of.steps->steps[index];
    json_t *object =
        json_pack("{sososbsbsbso}", "step", json_count(index), "page", page_json(view, step->page),
                  "write", step->write, "fault", step->fault, "minor_fault", step->minor_fault,
                  "writes", json_count(step->written));
    object = with_pid(view, object, step->process);
    object = json_with(object, "frame", json_count(steps_frame(view->of.steps, index)));
    object = json_with(object, "victims", victims_json(view, index));
    object = with_memory(view, object, index);
    if (view->use_bits)
        object = json_with(object, "cleared", cleared_json(view->of.steps, step->events));
    if (view->of.tlb)
        object = json_with(object, "tlb_hit", json_boolean(step->tlb_hit));
    return json_with(object, "explanation", json_text(explain_step(&view->of, index).text));
}

json_t *steps_json(const struct replay *replay, const struct replay_row *row,
                   const struct trace *trace)
{
    const struct policy *policy = row->policy.policy;
    struct view view = {
        explainer_of(&row->steps, trace, replay->request.tlb > 0),
        .use_bits = policy->flags & POLICY_USE_BITS,
        .invalidates = policy->reclaimed != NULL,
        .ticks = policy->tick != NULL,
    };
    json_t *array = json_array();
    for (size_t i = 1; array && i < row->steps.count; i++)
        array = json_with_item(array, step_json(&view, i));
    json_t *start = replay->start.count ? with_memory(&view, json_object(), 0) : json_null();
    return json_pack("{sososbso}", "steps", array, "start", start, "hex", view.of.hex, "legend",
                     json_text(policy->legend));
}

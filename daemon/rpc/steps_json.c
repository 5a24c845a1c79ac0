#include "rpc/steps_json.h"

#include "proto/json.h"

struct view {
    const struct steps *steps;
    const struct trace *trace;
    bool pids, use_bits, invalidates;
};

enum part { PART_PAGE, PART_PID, PART_DIRTY, PART_USED, PART_INVALID };

static json_t *page_json(const struct view *view, uint64_t page)
{
    const char *name = trace_page_name(view->trace, page);
    return name ? json_text(name) : json_count(page);
}

static json_t *with_pid(const struct view *view, json_t *object, uint32_t process)
{
    return view->pids ? json_with(object, "pid", json_count(trace_pid(view->trace, process)))
                      : object;
}

static json_t *part_json(const struct view *view, struct player_frame cell, enum part part)
{
    if (part == PART_PAGE)
        return cell.occupied ? page_json(view, cell.page) : json_null();
    if (part == PART_PID)
        return cell.occupied ? json_count(trace_pid(view->trace, cell.process)) : json_null();
    bool bit = part == PART_DIRTY ? cell.dirty : part == PART_USED ? cell.used : !cell.valid;
    return json_boolean(cell.occupied && bit);
}

/* Adds an array with an item for each frame. */
static json_t *with_part(const struct view *view, json_t *object, const char *key, size_t index,
                         enum part part)
{
    json_t *array = json_array();
    for (uint32_t frame = 0; frame < view->steps->steps[index].width; frame++)
        array = json_with_item(array, part_json(view, steps_cell(view->steps, index, frame), part));
    return json_with(object, key, array);
}

/* Adds what a walk over the frames finds: the page's own frame, the victims and the hands. */
static json_t *with_findings(const struct view *view, json_t *object, size_t index)
{
    const struct step *step = &view->steps->steps[index];
    json_t *victims = json_array();
    json_t *hands = json_array();
    uint32_t own = 0;
    for (uint32_t frame = 0; frame < step->width; frame++) {
        struct player_frame cell = steps_cell(view->steps, index, frame);
        if (cell.occupied && cell.page == step->page && cell.process == step->process)
            own = frame;
        if (cell.hand)
            hands = json_with_item(hands, json_count(frame));
        if (steps_victim(view->steps, index, frame, &cell)) {
            json_t *victim = json_pack("{sososb}", "page", page_json(view, cell.page), "frame",
                                       json_count(frame), "dirty", cell.dirty);
            victims = json_with_item(victims, with_pid(view, victim, cell.process));
        }
    }
    object = json_with(object, "frame", json_count(own));
    return json_with(json_with(object, "victims", victims), "hands", hands);
}

static json_t *step_json(const struct view *view, size_t index)
{
    const struct step *step = &view->steps->steps[index];
    json_t *object =
        json_pack("{sososbsbsbso}", "step", json_count(index + 1), "page",
                  page_json(view, step->page), "write", step->write, "fault", step->fault,
                  "minor_fault", step->minor_fault, "writes", json_count(step->written));
    object = with_findings(view, with_pid(view, object, step->process), index);
    object = with_part(view, object, "frames", index, PART_PAGE);
    object = with_part(view, object, "dirty", index, PART_DIRTY);
    if (view->pids)
        object = with_part(view, object, "pids", index, PART_PID);
    if (view->use_bits)
        object = with_part(view, object, "used", index, PART_USED);
    if (view->invalidates)
        object = with_part(view, object, "invalid", index, PART_INVALID);
    return object;
}

json_t *steps_json(const struct replay_row *row, const struct trace *trace)
{
    struct trace_info info;
    trace_describe(trace, &info);
    struct view view = {&row->steps, trace, .pids = info.has_pids,
                        .use_bits = row->policy.policy->flags & POLICY_USE_BITS,
                        .invalidates = row->policy.policy->reclaimed != NULL};
    json_t *array = json_array();
    for (size_t i = 0; array && i < row->steps.count; i++)
        array = json_with_item(array, step_json(&view, i));
    return array;
}

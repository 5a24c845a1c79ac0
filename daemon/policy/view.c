#include "policy/view.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void add_page(struct policy_view *view, uint32_t frame)
{
    struct policy_host *host = view->pool->host;
    view->add(view, (struct view_item){VIEW_PAGE, .subject = host->key(host, frame)});
}

void view_list(struct policy_view *view, const char *name, const struct list *list,
               struct links links)
{
    view->add(view, (struct view_item){VIEW_PAGES, .text = name});
    uint32_t frame = list->first;
    for (uint32_t left = list->count; left > 0; left--, frame = link_of(links, frame)->next)
        add_page(view, frame);
}

void view_stack(struct policy_view *view, const char *name, const struct list *list,
                struct links links)
{
    view->add(view, (struct view_item){VIEW_PAGES, .text = name});
    uint32_t frame = list->first;
    for (uint32_t left = list->count; left > 0; left--) {
        frame = link_of(links, frame)->prev;
        add_page(view, frame);
    }
}

void view_notes(struct policy_view *view, const char *name)
{
    view->add(view, (struct view_item){VIEW_NOTES, .text = name});
}

void view_note(struct policy_view *view, uint32_t frame, const char *format, ...)
{
    char text[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    view->add(view, (struct view_item){VIEW_NOTE, text, frame});
}

void view_numbers(struct policy_view *view, const char *name, frame_number *number)
{
    view_notes(view, name);
    for (size_t i = 0; i < view->frame_count; i++)
        view_note(view, view->frames[i], "%" PRIu64, number(view->pool, view->frames[i]));
}

void view_figure(struct policy_view *view, const char *name, double value)
{
    view->add(view, (struct view_item){VIEW_FIGURE, .text = name});
    view_note(view, 0, "%.*f", value == (double)(int64_t)value ? 0 : 2, value);
}

void view_say(struct policy_view *view, const char *format, ...)
{
    size_t length = strlen(view->reason);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(view->reason + length, sizeof view->reason - length, format, arguments);
    va_end(arguments);
}

#include "policy/ghosts.h"

#include "base/array.h"
#include <stdlib.h>

uint32_t ghosts_extend(struct ghosts *ghosts, struct policy_host *host)
{
    if (ghosts->count == UINT32_MAX ||
        !ARRAY_RESERVE(ghosts->nodes, ghosts->room, (size_t)ghosts->count + 1)) {
        host->out_of_memory = true;
        return 0;
    }
    host->ghost_size = sizeof *ghosts->nodes;
    host->ghosts = (uintptr_t)ghosts->nodes - host->ghost_size;
    return ++ghosts->count;
}

void ghosts_free(struct ghosts *ghosts)
{
    free(ghosts->nodes);
}

void ghosts_show(const struct ghosts *ghosts, const struct ghost_list *list, const char *name,
                 struct policy_view *view)
{
    view->add(view, (struct view_item){VIEW_PAGES, .text = name});
    uint32_t node = list->list.first;
    for (uint32_t left = list->list.count; left > 0; left--, node = ghosts->nodes[node].link.next)
        view->add(view, (struct view_item){VIEW_PAGE, .subject = ghosts->nodes[node].key});
}

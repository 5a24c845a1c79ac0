#include "policy/ties.h"

const struct policy_word tie_words[] = {
    [TIE_FIFO] = {"fifo", "in a tie, the page loaded earliest goes"},
    [TIE_LRU] = {"lru", "in a tie, the page used least recently goes"},
    [TIE_LIFO] = {"lifo", "in a tie, the page loaded latest goes"},
    [TIE_FRAME] = {"frame", "in a tie, the page in the lowest frame goes"},
};

void tie_explain(struct policy_view *view, uint32_t victim, frame_number *rank, uint64_t tie)
{
    static const char *const how[] = {
        [TIE_FIFO] = "was loaded earliest",
        [TIE_LRU] = "was used least recently",
        [TIE_LIFO] = "was loaded latest",
        [TIE_FRAME] = "is in the lowest frame",
    };
    size_t alike = 1;
    for (size_t i = 0; i < view->frame_count; i++)
        alike += rank(view->pool, view->frames[i]) == rank(view->pool, victim);
    if (alike > 1)
        view_say(view, "; of the %zu pages that tie, it %s", alike, how[tie]);
}

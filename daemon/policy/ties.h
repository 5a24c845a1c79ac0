/* The rules for choosing among pages that a policy ranks alike: its parameter `tie`. */
#ifndef POLICY_TIES_H
#define POLICY_TIES_H

#include "policy/view.h"

enum tie { TIE_FIFO, TIE_LRU, TIE_LIFO, TIE_FRAME };

extern const struct policy_word tie_words[];

/* clang-format off */
#define TIE_PARAMETER(fallback) \
    {"tie", 0, TIE_FRAME, fallback, "which page goes when several rank alike", tie_words}
/* clang-format on */

/*
 * The tie part of a heap entry, from the time of the page's load or, under TIE_LRU, of its last
 * use. Entries that are otherwise equal are ordered by frame.
 */
static inline uint64_t tie_order(uint64_t tie, uint64_t time)
{
    return LIKELY(tie <= TIE_LRU) ? time : tie == TIE_LIFO ? ~time : 0;
}

/* The same for a page that memory starts with. */
static inline uint64_t tie_order_of_past(uint64_t tie, const struct page_past *past)
{
    return tie_order(tie, tie == TIE_LRU ? past->use_order : past->load_order);
}

/* Adds to the reason, if other pages have the victim's rank, how the rule chose among them. */
void tie_explain(struct policy_view *view, uint32_t victim, frame_number *rank, uint64_t tie);

#endif

/*
 * A four-way heap, least first, in an array that its user owns. Four children lie side by side, so
 * a step down costs one cache miss and the heap is half as deep as a binary one.
 *
 * DEFINE_HEAP(name, type, less, placed) makes the two functions below. `less(a, b)` orders two
 * items, and `placed(context, item, place)` hears of every item that moves; HEAP_UNWATCHED ignores
 * that.
 *
 *     name_raise(items, place, item, context)          fills the gap at `place`, or one above it
 *     name_settle(items, count, place, item, context)  fills that gap, or one above or below it
 *
 * So a push is name_raise(items, count++, item, context), and a pop takes items[0] and then calls
 * name_settle(items, --count, 0, the last item, context).
 */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

#include "base/compiler.h"
#include <stddef.h>

enum { HEAP_WAYS = 4 };

#define HEAP_BY_VALUE(a, b) ((a) < (b))
#define HEAP_UNWATCHED(context, item, place) ((void)(context))

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */
#define DEFINE_HEAP(name, type, less, placed)                                                      \
    static inline void name##_raise(type *items, size_t place, type item, const void *context)     \
    {                                                                                              \
        while (place > 0 && less(item, items[(place - 1) / HEAP_WAYS])) {                          \
            items[place] = items[(place - 1) / HEAP_WAYS];                                         \
            placed(context, items[place], place);                                                  \
            place = (place - 1) / HEAP_WAYS;                                                       \
        }                                                                                          \
        items[place] = item;                                                                       \
        placed(context, item, place);                                                              \
    }                                                                                              \
                                                                                                   \
    /* Which child is least cannot be predicted, so four are compared without a branch. */         \
    static inline size_t name##_least(const type *items, size_t first, size_t count)               \
    {                                                                                              \
        if (LIKELY(first + HEAP_WAYS <= count)) {                                                  \
            size_t left = first + less(items[first + 1], items[first]);                            \
            size_t right = first + 2 + less(items[first + 3], items[first + 2]);                   \
            return left + (right - left) * less(items[right], items[left]);                        \
        }                                                                                          \
        size_t least = first;                                                                      \
        for (size_t child = first + 1; child < count; child++)                                     \
            if (less(items[child], items[least]))                                                  \
                least = child;                                                                     \
        return least;                                                                              \
    }                                                                                              \
                                                                                                   \
    static inline void name##_settle(type *items, size_t count, size_t place, type item,           \
                                     const void *context)                                          \
    {                                                                                              \
        while (place * HEAP_WAYS + 1 < count) {                                                    \
            size_t child = name##_least(items, place * HEAP_WAYS + 1, count);                      \
            if (less(item, items[child]))                                                          \
                break;                                                                             \
            items[place] = items[child];                                                           \
            placed(context, items[place], place);                                                  \
            place = child;                                                                         \
        }                                                                                          \
        name##_raise(items, place, item, context);                                                 \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif

/*
 * The file map table of one process says where each page lives outside memory: one `home` for each
 * PMT entry, under the same number. Swap space hands out the slots that homes name.
 */
#ifndef VM_FMT_H
#define VM_FMT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_SLOT UINT32_MAX

/* A home is  | number: 30 bits | kind: 2 bits |. */
enum home_kind {
    HOME_FILE,   /* its own place in its region's file */
    HOME_ZERO,   /* nowhere: it is filled with zeros */
    HOME_SWAP,   /* the slot of that number */
    HOME_SHARED, /* the membership of that number leads to the shared page, and its home */
};

enum { MAX_HOME_NUMBER = (1 << 30) - 1 };

static inline uint32_t home_make(enum home_kind kind, uint32_t number)
{
    return number << 2 | (uint32_t)kind;
}

static inline enum home_kind home_kind(uint32_t home)
{
    return (enum home_kind)(home & 3);
}

static inline uint32_t home_number(uint32_t home)
{
    return home >> 2;
}

struct fmt {
    uint32_t *homes;
    size_t capacity;
};

struct swap {
    struct slot_map *map; /* only under Linux; it then stands in for `freed` */
    uint32_t limit;
    uint32_t fresh; /* no slot from here on has been used */
    uint32_t *freed;
    size_t freed_count, freed_capacity;
};

/* Sets `*slot`, to NO_SLOT when swap is full. Fails when the host's memory runs out. */
bool swap_take(struct swap *swap, uint32_t *slot);

/* Frees the slot of a home, if it has one. */
void swap_release(struct swap *swap, uint32_t home);

static inline uint32_t swap_used(const struct swap *swap)
{
    return swap->fresh - (uint32_t)swap->freed_count;
}

#endif

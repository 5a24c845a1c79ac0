/* Growable arrays, freed by free. A large one asks the host for huge pages. */
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* As calloc. The host pays for a large array only as it is touched. */
void *array_zeroed(size_t count, size_t item_size);

/* Items of one size that never move, and are freed together. Zero is empty. */
struct slab {
    char *chunks[32]; /* each twice as long as the last */
    unsigned chunk_count;
    size_t left; /* items, in the last chunk */
    char *next;
};

/* A zeroed item, or NULL. */
void *slab_take(struct slab *slab, size_t item_size);
void slab_free(struct slab *slab);

/* Use the macros below. `items` is the address of the array's pointer. */
bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);
bool array_grow_zeroed(void *items, size_t *capacity, size_t needed, size_t item_size);
bool array_extend(void *items, size_t count, size_t new_count, size_t item_size);

/* Makes room for `needed` items; new room is not cleared. On failure the array is unchanged. */
#define ARRAY_RESERVE(items, capacity, needed)                                                     \
    ((needed) <= (capacity) || array_grow(&(items), &(capacity), needed, sizeof *(items)))

/* The same, but new room is zero. */
#define ARRAY_RESERVE_ZEROED(items, capacity, needed)                                              \
    ((needed) <= (capacity) || array_grow_zeroed(&(items), &(capacity), needed, sizeof *(items)))

/* Lengthens an array of `count` items with zeroed ones. On failure the array is unchanged. */
#define ARRAY_EXTEND(items, count, new_count)                                                      \
    array_extend(&(items), count, new_count, sizeof *(items))

#endif

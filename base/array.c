#include "base/array.h"

#include "base/compiler.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#if defined(__linux__) && !defined(MADV_COLLAPSE)
#define MADV_COLLAPSE 25 /* since Linux 6.1; an older kernel refuses it */
#endif

enum { HUGE_PAGE = 2 << 20, MALLOC_HEADER = 64 };

/*
 * The bytes to ask for. A large array is sized so that, with malloc's header, its mapping is whole
 * huge pages: the kernel then aligns it, and keeps it aligned when realloc moves it.
 */
static size_t bytes_for(size_t count, size_t item_size)
{
    size_t size;
    if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 4)
        return SIZE_MAX / 4; /* more than any allocator has, so the caller sees a failure */
    if (size < HUGE_PAGE / 2)
        return size ? size : 1;
    return ceil_div(size + MALLOC_HEADER, HUGE_PAGE) * HUGE_PAGE - MALLOC_HEADER;
}

/*
 * Asks for huge pages, and gives the array back. The request takes in malloc's header too: advice
 * on part of a mapping splits it in two, and realloc could then move it only by copying.
 *
 * The header was written before the advice, so the array's start, which is often its busiest part,
 * has small pages. They are merged once the array is long enough for that to waste little.
 */
static void *advised(void *array, size_t size)
{
#if defined(MADV_HUGEPAGE) && defined(MADV_COLLAPSE)
    if (array && size >= HUGE_PAGE / 2) {
        size_t before = (uintptr_t)array % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)array - before, size + before, MADV_HUGEPAGE);
        if (size > HUGE_PAGE)
            (void)madvise((char *)array - before, HUGE_PAGE, MADV_COLLAPSE);
    }
#else
    (void)size;
#endif
    return array;
}

void *array_zeroed(size_t count, size_t item_size)
{
    size_t size = bytes_for(count, item_size);
    return advised(calloc(size, 1), size);
}

void *slab_take(struct slab *slab, size_t item_size)
{
    if (slab->left == 0) {
        assert(slab->chunk_count < COUNT_OF(slab->chunks));
        size_t count = (size_t)1 << slab->chunk_count;
        slab->next = array_zeroed(count, item_size);
        if (!slab->next)
            return NULL;
        slab->chunks[slab->chunk_count++] = slab->next;
        slab->left = count;
    }
    slab->left--;
    slab->next += item_size;
    return slab->next - item_size;
}

void slab_free(struct slab *slab)
{
    while (slab->chunk_count > 0)
        free(slab->chunks[--slab->chunk_count]);
}

static size_t next_capacity(size_t capacity, size_t needed)
{
    return max_u64(max_u64(2 * capacity, 8), needed);
}

bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    size_t room = next_capacity(*capacity, needed);
    size_t size = bytes_for(room, item_size);
    void *array;
    memcpy(&array, items, sizeof array);
    array = advised(realloc(array, size), size);
    if (!array)
        return false;
    memcpy(items, &array, sizeof array);
    *capacity = room;
    return true;
}

bool array_grow_zeroed(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    size_t room = next_capacity(*capacity, needed);
    if (!array_extend(items, *capacity, room, item_size))
        return false;
    *capacity = room;
    return true;
}

bool array_extend(void *items, size_t count, size_t new_count, size_t item_size)
{
    assert(count <= new_count);
    void *array;
    memcpy(&array, items, sizeof array);
    void *longer = array_zeroed(new_count, item_size);
    if (!longer)
        return false;
    if (count > 0)
        memcpy(longer, array, count * item_size);
    free(array);
    memcpy(items, &longer, sizeof longer);
    return true;
}

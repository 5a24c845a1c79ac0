/*
 * The two page tables that all processes share. Both hash a pid and a page to a bucket, which
 * starts a chain of rows; a walk reads the bucket, and then rows until one matches.
 *
 *     hash(pid, page) -> bucket -> row (pid, page, next) -> row (pid, page, next) -> end
 *
 * A hashed table has a row for each present page of each process, made as it is needed. An inverted
 * table has exactly one row for each frame, so the number of the matching row is the frame. That
 * leaves no room for sharing: a shared frame's row names the owner that used it last, and another
 * owner's walk misses and has to take the row over (see mmu_reload).
 */
#include "vm/mmu/layout.h"

#include "base/array.h"
#include "vm/page_hash.h"
#include <stdlib.h>

/* Sizes in the simulated machine, not in the host. */
enum { BUCKET_BYTES = 8, NODE_BYTES = 24, ANCHOR_BYTES = 4, FRAME_ROW_BYTES = 16 };

/* A link is a row's number plus 1, and 0 ends a chain. */
struct row {
    uint64_t page;
    uint32_t pid, entry, next;
};

/* What a walk took, which holds until some chain changes. */
struct memo {
    uint64_t changes, accesses;
    uint32_t pid, entry;
};

enum { MEMOS = 1024 };

struct table {
    uint32_t *buckets;
    unsigned shift;
    struct row *rows;
    size_t count, capacity;
    uint32_t spare; /* the chain of a hashed table's unused rows */
    uint64_t changes;
    struct memo memos[MEMOS]; /* by the low bits of the entry */
};

static void destroy(struct layout *layout)
{
    struct table *table = layout->system;
    if (!table)
        return;
    free(table->buckets);
    free(table->rows);
    free(table);
}

/* The link that leads to the page's row, or that ends its chain. */
static uint32_t *search(struct table *table, uint32_t pid, uint64_t page, uint64_t *accesses)
{
    uint32_t *link = &table->buckets[page_hash(pid, page, table->shift)];
    for (++*accesses; *link; link = &table->rows[*link - 1].next) {
        ++*accesses;
        if (table->rows[*link - 1].page == page && table->rows[*link - 1].pid == pid)
            break;
    }
    return link;
}

static uint32_t walk(struct layout *layout, void *root, uint32_t pid, uint64_t page)
{
    (void)root;
    struct table *table = layout->system;
    uint32_t link = *search(table, pid, page, &layout->accesses);
    return link ? table->rows[link - 1].entry : 0;
}

static size_t walk_all(struct layout *layout, uint32_t pid, const uint64_t *page_of,
                       const uint32_t *entries, size_t count)
{
    struct table *table = layout->system;
    for (size_t i = 0; i < count; i++) {
        uint32_t entry = entries[i];
        struct memo *memo = &table->memos[entry % MEMOS];
        if (memo->entry == entry && memo->pid == pid && memo->changes == table->changes) {
            layout->accesses += memo->accesses;
            continue;
        }
        uint64_t before = layout->accesses;
        if (!walk(layout, NULL, pid, page_of[entry]))
            return i;
        *memo = (struct memo){table->changes, layout->accesses - before, pid, entry};
    }
    return count;
}

static uint64_t longest_walk(const struct layout *layout, const void *root)
{
    (void)root;
    return 1 + ((const struct table *)layout->system)->count;
}

static void chain(struct table *table, uint32_t link, const struct mapping *mapping)
{
    uint32_t *bucket = &table->buckets[page_hash(mapping->pid, mapping->page, table->shift)];
    table->rows[link - 1] = (struct row){mapping->page, mapping->pid, mapping->entry, *bucket};
    *bucket = link;
    table->changes++;
}

/* Takes the page's row out of its chain. Gives the row's link, or 0 if there was none. */
static uint32_t unchain(struct table *table, uint32_t pid, uint64_t page)
{
    uint64_t uncounted = 0;
    uint32_t *place = search(table, pid, page, &uncounted);
    uint32_t link = *place;
    if (link) {
        *place = table->rows[link - 1].next;
        table->rows[link - 1].entry = 0;
        table->changes++;
    }
    return link;
}

/* Makes the table, or gives it a bucket for each frame of a memory that has grown. */
static bool rehash(struct layout *layout, uint32_t frames, uint64_t bucket_bytes)
{
    if (!layout->system)
        layout->system = calloc(1, sizeof(struct table));
    struct table *table = layout->system;
    unsigned shift = page_hash_shift(frames);
    uint32_t *buckets = table ? calloc(page_hash_buckets(shift), sizeof *buckets) : NULL;
    if (!buckets)
        return false;
    layout->bytes +=
        (page_hash_buckets(shift) - (table->buckets ? page_hash_buckets(table->shift) : 0)) *
        bucket_bytes;
    free(table->buckets);
    table->buckets = buckets;
    table->shift = shift;
    for (uint32_t link = 1; link <= table->count; link++) {
        struct row row = table->rows[link - 1];
        if (row.entry)
            chain(table, link,
                  &(struct mapping){.page = row.page, .pid = row.pid, .entry = row.entry});
    }
    return true;
}

static bool hashed_resize(struct layout *layout, uint32_t frames)
{
    return rehash(layout, frames, BUCKET_BYTES);
}

static bool hashed_enter(struct layout *layout, void **root, const struct mapping *mapping)
{
    (void)root;
    struct table *table = layout->system;
    uint32_t link = table->spare;
    if (link)
        table->spare = table->rows[link - 1].next;
    else if (ARRAY_RESERVE(table->rows, table->capacity, table->count + 1))
        link = (uint32_t)++table->count;
    else
        return false;
    chain(table, link, mapping);
    layout->bytes += NODE_BYTES;
    return true;
}

static void hashed_remove(struct layout *layout, void *root, const struct mapping *mapping)
{
    (void)root;
    struct table *table = layout->system;
    uint32_t link = unchain(table, mapping->pid, mapping->page);
    if (link) {
        table->rows[link - 1].next = table->spare;
        table->spare = link;
        layout->bytes -= NODE_BYTES;
    }
}

static bool inverted_resize(struct layout *layout, uint32_t frames)
{
    if (!rehash(layout, frames, ANCHOR_BYTES))
        return false;
    struct table *table = layout->system;
    if (!ARRAY_EXTEND(table->rows, table->count, frames))
        return false;
    layout->bytes += (frames - table->count) * FRAME_ROW_BYTES;
    table->count = frames;
    return true;
}

static bool inverted_enter(struct layout *layout, void **root, const struct mapping *mapping)
{
    (void)root;
    struct table *table = layout->system;
    const struct row *row = &table->rows[mapping->frame];
    if (row->entry)
        unchain(table, row->pid, row->page);
    chain(table, mapping->frame + 1, mapping);
    return true;
}

static void inverted_remove(struct layout *layout, void *root, const struct mapping *mapping)
{
    (void)root;
    unchain(layout->system, mapping->pid, mapping->page);
}

static void visit(const struct layout *layout, const void *root, const struct layout_visit *visit)
{
    (void)root;
    const struct table *table = layout->system;
    uint32_t link = 0;
    if (visit->walk) {
        size_t bucket = page_hash(visit->pid, visit->page, table->shift);
        link = table->buckets[bucket];
        visit->show(visit->context, &(struct layout_slot){link ? SLOT_LINK : SLOT_EMPTY, IN_BUCKET,
                                                          .index = bucket, .next = link - 1});
    }
    while (visit->walk ? link != 0 : ++link <= table->count) {
        const struct row *row = &table->rows[link - 1];
        if (row->entry)
            visit->show(visit->context, &(struct layout_slot){
                                            SLOT_PAGE, IN_ROW,
                                            .index = page_hash(row->pid, row->page, table->shift),
                                            .row = link - 1, .next = row->next - 1, .pid = row->pid,
                                            .entry = row->entry, .page = row->page});
        if (visit->walk)
            link = row->pid == visit->pid && row->page == visit->page ? 0 : row->next;
    }
}

const struct layout_ops layout_hashed = {
    .resize = hashed_resize,
    .destroy = destroy,
    .enter = hashed_enter,
    .remove = hashed_remove,
    .walk = walk,
    .longest_walk = longest_walk,
    .walk_all = walk_all,
    .visit = visit,
};

const struct layout_ops layout_inverted = {
    .resize = inverted_resize,
    .destroy = destroy,
    .enter = inverted_enter,
    .remove = inverted_remove,
    .walk = walk,
    .longest_walk = longest_walk,
    .walk_all = walk_all,
    .visit = visit,
};

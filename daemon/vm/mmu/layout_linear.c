/*
 * The linear page table: one array for each process, indexed by page number. A walk is one access,
 * but the array runs from page 0 to the process's last page, gaps and all.
 */
#include "vm/mmu/layout.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_ENTRIES = 1 << 27 };

struct table {
    uint32_t *entries;
    uint64_t length, room;
    uint64_t bytes; /* in the simulated machine */
};

static bool covers(const struct vm_config *config, uint64_t page, struct error *err)
{
    if (page < MOST_ENTRIES)
        return true;
    return error_input(
        err,
        "a linear page table that reaches page %" PRIu64 " would take %.4g GiB, and "
        "the limit is 2^27 entries; for so sparse an address space set page-table to "
        "multilevel, hashed or inverted",
        page, ((double)page + 1) * (double)layout_entry_bytes(config, page) / 0x1p30);
}

static bool extend(struct layout *layout, void **root, uint64_t last)
{
    if (!*root)
        *root = calloc(1, sizeof(struct table));
    struct table *table = *root;
    if (!table)
        return false;
    if (last >= table->room) {
        uint64_t room = max_u64(last + 1, min_u64(2 * table->room, MOST_ENTRIES));
        /* Not ARRAY_EXTEND, whose huge pages would use the host's memory for the gaps too. */
        uint32_t *entries = calloc(room, sizeof *entries);
        if (!entries)
            return false;
        for (uint64_t page = 0; page < table->length; page++)
            if (table->entries[page])
                entries[page] = table->entries[page];
        free(table->entries);
        table->entries = entries;
        table->room = room;
    }
    if (last >= table->length) {
        uint64_t bytes = (last + 1) * layout_entry_bytes(layout->config, last);
        layout->bytes += bytes - table->bytes;
        table->bytes = bytes;
        table->length = last + 1;
    }
    return true;
}

static void close_table(struct layout *layout, void *root)
{
    struct table *table = root;
    layout->bytes -= table->bytes;
    free(table->entries);
    free(table);
}

static bool enter(struct layout *layout, void **root, const struct mapping *mapping)
{
    if (!extend(layout, root, mapping->page))
        return false;
    ((struct table *)*root)->entries[mapping->page] = mapping->entry;
    return true;
}

static void remove_page(struct layout *layout, void *root, const struct mapping *mapping)
{
    (void)layout;
    struct table *table = root;
    if (table && mapping->page < table->length)
        table->entries[mapping->page] = 0;
}

static uint32_t walk(struct layout *layout, void *root, uint32_t pid, uint64_t page)
{
    (void)pid;
    const struct table *table = root;
    layout->accesses++;
    return table && page < table->length ? table->entries[page] : 0;
}

static uint64_t longest_walk(const struct layout *layout, const void *root)
{
    (void)layout, (void)root;
    return 1;
}

static void visit(const struct layout *layout, const void *root, const struct layout_visit *visit)
{
    (void)layout;
    const struct table *table = root;
    uint64_t length = table ? table->length : 0;
    for (uint64_t page = visit->walk ? visit->page : 0; visit->walk || page < length; page++) {
        uint32_t entry = page < length ? table->entries[page] : 0;
        if (entry || visit->walk)
            visit->show(visit->context,
                        &(struct layout_slot){entry ? SLOT_PAGE : SLOT_EMPTY, IN_TABLE, .level = 1,
                                              .index = page, .pid = visit->pid, .entry = entry,
                                              .page = page});
        if (visit->walk)
            return;
    }
}

const struct layout_ops layout_linear = {
    .covers = covers,
    .open = extend,
    .close = close_table,
    .enter = enter,
    .remove = remove_page,
    .walk = walk,
    .longest_walk = longest_walk,
    .visit = visit,
};

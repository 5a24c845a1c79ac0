/*
 * The multilevel page table: a tree of small tables for each process. The page number is cut into
 * one index for each level, top first. With levels = 10/10/12:
 *
 *     address   | index 1: 10 bits | index 2: 10 bits | offset: 12 bits |
 *                     |                  |
 *               top table[index 1] -> lower table[index 2] -> the page's entry
 *
 * A lower table is made when the first page under it is entered, so a gap in the address space
 * costs one empty slot. The price is an access for each level; a walk stops early at an empty slot.
 * A table, once made, stays until the process ends.
 */
#include "vm/mmu/layout.h"

#include "base/array.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_BITS = 9, DEFAULT_ADDRESS_BITS = 48 };

/*
 * The tables lie end to end in `slots`, from index 1. A slot holds where a lower table starts, or
 * at the last level a PMT entry's number; 0 is an empty slot.
 */
struct tree {
    struct levels levels;
    unsigned page_bits; /* of all levels */
    uint32_t *slots;
    size_t count, capacity;
    uint32_t top;
    uint64_t bytes;
};

static unsigned total_bits(const struct levels *levels)
{
    unsigned bits = 0;
    for (unsigned level = 0; level < levels->count; level++)
        bits += levels->bits[level];
    return bits;
}

static unsigned offset_bits(const struct vm_config *config)
{
    return (unsigned)__builtin_ctzll(config->page_size);
}

static bool within(uint64_t page, unsigned bits)
{
    return bits >= 64 || page >> bits == 0;
}

static uint64_t index_of(uint64_t page, unsigned shift, unsigned bits)
{
    return shift < 64 ? page >> shift & ((1ULL << bits) - 1) : 0;
}

static bool covers(const struct vm_config *config, uint64_t page, struct error *err)
{
    unsigned bits = total_bits(&config->levels);
    if (config->levels.count == 0 || within(page, bits))
        return true;
    return error_input(err,
                       "page %" PRIu64 " does not fit the %u bits of page number that "
                       "'levels' has; add a level, or leave 'levels' out",
                       page, bits);
}

/* Where a new, empty table starts; 0 when memory runs out. */
static uint32_t add_table(struct layout *layout, struct tree *tree, unsigned bits)
{
    size_t size = (size_t)1 << bits;
    if (tree->count + size > UINT32_MAX ||
        !ARRAY_RESERVE(tree->slots, tree->capacity, tree->count + size))
        return 0;
    memset(tree->slots + tree->count, 0, size * sizeof *tree->slots);
    uint64_t last = tree->page_bits < 64 ? (UINT64_C(1) << tree->page_bits) - 1 : UINT64_MAX;
    uint64_t bytes = size * layout_entry_bytes(layout->config, last);
    tree->bytes += bytes;
    layout->bytes += bytes;
    tree->count += size;
    return (uint32_t)(tree->count - size);
}

static void add_default_level(struct tree *tree)
{
    tree->levels.bits[tree->levels.count++] = DEFAULT_BITS;
    tree->page_bits += DEFAULT_BITS;
}

/*
 * Makes sure that the tree exists and spans `page`. When the mix gives no levels, a page beyond the
 * tree puts a new top table over the old one, as five-level paging does over four.
 */
static bool reach(struct layout *layout, void **root, uint64_t page)
{
    struct tree *tree = *root;
    if (!tree) {
        *root = tree = calloc(1, sizeof *tree);
        if (!tree)
            return false;
        tree->count = 1;
        tree->levels = layout->config->levels;
        tree->page_bits = total_bits(&tree->levels);
        while (layout->config->levels.count == 0 &&
               (tree->page_bits + offset_bits(layout->config) < DEFAULT_ADDRESS_BITS ||
                !within(page, tree->page_bits)))
            add_default_level(tree);
        tree->top = add_table(layout, tree, tree->levels.bits[0]);
    }
    while (tree->top && !within(page, tree->page_bits)) {
        uint32_t below = tree->top;
        add_default_level(tree);
        tree->top = add_table(layout, tree, DEFAULT_BITS);
        if (tree->top)
            tree->slots[tree->top] = below;
    }
    return tree->top != 0;
}

static void close_tree(struct layout *layout, void *root)
{
    struct tree *tree = root;
    layout->bytes -= tree->bytes;
    free(tree->slots);
    free(tree);
}

/*
 * Walks towards a page, and gives the last slot read and the number of levels read. If that is
 * every level the slot is the page's own; otherwise it is empty, and a table is missing below it.
 */
static size_t descend(const struct tree *tree, uint64_t page, unsigned *depth)
{
    size_t table = tree->top;
    unsigned shift = tree->page_bits;
    for (*depth = 1;; ++*depth) {
        unsigned bits = tree->levels.bits[*depth - 1];
        shift -= bits;
        size_t slot = table + index_of(page, shift, bits);
        table = tree->slots[slot];
        if (table == 0 || *depth == tree->levels.count)
            return slot;
    }
}

static bool enter(struct layout *layout, void **root, const struct mapping *mapping)
{
    if (!reach(layout, root, mapping->page))
        return false;
    struct tree *tree = *root;
    for (;;) {
        unsigned depth;
        size_t slot = descend(tree, mapping->page, &depth);
        bool leaf = depth == tree->levels.count;
        uint32_t value = leaf ? mapping->entry : add_table(layout, tree, tree->levels.bits[depth]);
        tree->slots[slot] = value;
        if (leaf || value == 0)
            return leaf;
    }
}

static bool holds(const struct tree *tree, uint64_t page)
{
    return tree && tree->top && within(page, tree->page_bits);
}

static void remove_page(struct layout *layout, void *root, const struct mapping *mapping)
{
    (void)layout;
    struct tree *tree = root;
    unsigned depth;
    if (holds(tree, mapping->page))
        tree->slots[descend(tree, mapping->page, &depth)] = 0;
}

static uint32_t walk(struct layout *layout, void *root, uint32_t pid, uint64_t page)
{
    (void)pid;
    const struct tree *tree = root;
    unsigned depth = 1;
    uint32_t entry = holds(tree, page) ? tree->slots[descend(tree, page, &depth)] : 0;
    layout->accesses += depth;
    return entry;
}

static uint64_t longest_walk(const struct layout *layout, const void *root)
{
    (void)layout;
    return root ? layout_tree_levels(root)->count : 1;
}

/* `first` is the first page under the table, and `shift` the bits of page number that it spans. */
static void visit_table(const struct tree *tree, const struct layout_visit *visit, size_t table,
                        unsigned level, uint64_t first, unsigned shift)
{
    unsigned bits = tree->levels.bits[level - 1];
    bool leaf = level == tree->levels.count;
    shift -= bits;
    uint64_t start = visit->walk ? index_of(visit->page, shift, bits) : 0;
    for (uint64_t index = start; index < (visit->walk ? start + 1 : 1ULL << bits); index++) {
        uint32_t value = tree->slots[table + index];
        uint64_t page = first | (shift < 64 ? index << shift : 0);
        struct layout_slot slot = {!value ? SLOT_EMPTY
                                   : leaf ? SLOT_PAGE
                                          : SLOT_LINK,
                                   IN_TABLE,
                                   level,
                                   index,
                                   .pid = visit->pid,
                                   .entry = leaf ? value : 0,
                                   .page = page};
        if (value || visit->walk)
            visit->show(visit->context, &slot);
        if (slot.holds == SLOT_LINK)
            visit_table(tree, visit, value, level + 1, page, shift);
    }
}

static void visit(const struct layout *layout, const void *root, const struct layout_visit *visit)
{
    (void)layout;
    const struct tree *tree = root;
    if (holds(tree, visit->walk ? visit->page : 0))
        visit_table(tree, visit, tree->top, 1, 0, tree->page_bits);
}

const struct levels *layout_tree_levels(const void *root)
{
    return &((const struct tree *)root)->levels;
}

const struct layout_ops layout_multilevel = {
    .covers = covers,
    .open = reach,
    .close = close_tree,
    .enter = enter,
    .remove = remove_page,
    .walk = walk,
    .longest_walk = longest_walk,
    .visit = visit,
};

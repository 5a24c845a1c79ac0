/*
 * Kernel memory, which counts against a cgroup's limit and cannot go to swap: page tables above
 * all. Only their number matters here, and which pages share one.
 */
#include "vm/linux/kernel.h"

#include "base/array.h"
#include <stdlib.h>

enum {
    TABLE_BITS = 9,
    /* By memory.stat, 5 in the upper tables and 2 of small records; but Valgrind's addresses
     * take a table more than the program's own. */
    PROCESS_PAGES = 6,
    CHILD_PAGES = 5, /* more: its kernel stack of 4, and its task */
    /* The page cache's index has 7 nodes of 64 slots to a page. Evicted pages keep their slots. */
    NODE_SLOTS = 64,
    NODES_PER_PAGE = 7,
    NODE_BATCH = 128, /* freed at once, as memory.stat's workingset_nodereclaim shows */
    HARD_PASS = 2,    /* a shift */
};

struct page_tables {
    struct pmt index;         /* of the lowest tables, and of those above them, with the top bit */
    struct table_note *notes; /* by entry of `index` */
    size_t note_capacity;
    uint64_t other_pages; /* of libraries, further threads and pipes */
};

static bool add_table(struct space *space, uint64_t key)
{
    struct page_tables *tables = space->page_tables;
    if (pmt_find(&tables->index, key))
        return true;
    if (!ARRAY_RESERVE_ZEROED(tables->notes, tables->note_capacity, tables->index.count + 1) ||
        !pmt_add(&tables->index, key))
        return false;
    space->pool->kernel_pages++;
    return true;
}

/* The first process's task was made before it joined the job. */
static uint64_t own_pages(const struct space *space)
{
    return PROCESS_PAGES + (space->forked ? CHILD_PAGES : 0U) + space->page_tables->other_pages;
}

static bool create_tables(struct space *space)
{
    struct page_tables *tables = calloc(1, sizeof *tables);
    if (!tables || !pmt_init(&tables->index, 0)) {
        free(tables);
        return false;
    }
    space->page_tables = tables;
    space->pool->kernel_pages += own_pages(space);
    return true;
}

bool tables_cover(struct vm *vm, struct space *space, uint64_t page)
{
    return ((space->page_tables || create_tables(space)) && add_table(space, page >> TABLE_BITS) &&
            add_table(space, page >> 2 * TABLE_BITS | 1ULL << 63)) ||
           vm_out_of_memory(vm);
}

void tables_charge(struct vm *vm, struct space *space, uint64_t more, uint64_t less)
{
    if (!space->page_tables && !create_tables(space)) {
        vm_out_of_memory(vm);
        return;
    }
    uint64_t change = more - min_u64(less, space->page_tables->other_pages);
    space->page_tables->other_pages += change;
    space->pool->kernel_pages += change;
}

void tables_free(struct space *space)
{
    struct page_tables *tables = space->page_tables;
    if (!tables)
        return;
    space->pool->kernel_pages -= own_pages(space) + tables->index.count - 1;
    pmt_free(&tables->index);
    free(tables->notes);
    free(tables);
    space->page_tables = NULL;
}

static void set_index_nodes(struct frame_pool *pool, uint64_t nodes)
{
    pool->kernel_pages += nodes / NODES_PER_PAGE - pool->index_pages;
    pool->index_pages = nodes / NODES_PER_PAGE;
    pool->index_nodes = nodes;
}

void tables_index_page(struct frame_pool *pool, struct cached_file *file)
{
    if (file->indexed++ % NODE_SLOTS == 1) /* a file's first page needs no node */
        set_index_nodes(pool, pool->index_nodes + 1);
}

/*
 * Nodes beyond one for every 8 pages may go. A hard pass takes them all. A gentle one asks for half
 * of them, and gets none until that is a whole batch.
 */
void tables_shrink_index(struct frame_pool *pool, unsigned shift)
{
    uint64_t spare = pool->index_nodes - min_u64(pool->index_nodes, pool->charged / 8);
    uint64_t taken = shift <= HARD_PASS ? spare : spare / 2 / NODE_BATCH * NODE_BATCH;
    set_index_nodes(pool, pool->index_nodes - taken);
}

struct table_note *tables_note(struct reclaim *reclaim, uint32_t frame)
{
    struct owner owner = first_owner(((struct kernel *)reclaim)->vm, frame);
    if (!owner.space)
        return NULL;
    const struct page_tables *tables = owner.space->page_tables;
    uint64_t page = owner.space->pmt.pages[owner.entry];
    return &tables->notes[pmt_find(&tables->index, page >> TABLE_BITS)];
}

bool tables_used_by_several(struct reclaim *reclaim, uint32_t frame)
{
    const struct vm *vm = ((struct kernel *)reclaim)->vm;
    unsigned users = 0;
    if (frame_share(vm, frame))
        FOR_EACH_OWNER (owner, vm, frame)
            users += (owner_pte(owner)->flags & PTE_YOUNG) != 0;
    return users > 1;
}

size_t tables_used_neighbours(struct reclaim *reclaim, uint32_t frame, uint32_t *frames)
{
    const struct vm *vm = ((struct kernel *)reclaim)->vm;
    struct owner owner = first_owner(vm, frame);
    if (!owner.space)
        return 0;
    const struct pmt *pmt = &owner.space->pmt;
    uint64_t offset = pmt->pages[owner.entry] % (1 << TABLE_BITS);
    uint64_t first =
        pmt->pages[owner.entry] - offset +
        min_u64(offset - min_u64(offset, NEIGHBOURS / 2), (1 << TABLE_BITS) - NEIGHBOURS);
    const struct frame_pool *pool = pool_of_frame(vm, frame);
    size_t count = 0;
    for (uint64_t i = 0; i < NEIGHBOURS; i++) {
        struct pte pte = pmt->entries[pmt_find(pmt, first + i)];
        if (pte.flags & PTE_PRESENT && vm->mbt.bits[pte.frame] & FRAME_USED &&
            vm->mbt.rows[pte.frame].state == FRAME_HELD && pool_of_frame(vm, pte.frame) == pool)
            frames[count++] = pte.frame;
    }
    return count;
}

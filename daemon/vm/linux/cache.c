/*
 * The page cache. A file's page is a shared page (share.h) that stays with its pool's reclaimer
 * whether or not anybody maps it. It is charged to the job that loaded it.
 *
 * A reader that goes through a file in order gets a window that grows to `file-read-ahead`. One
 * page of each window is marked, and coming to it starts the next window, so the reader need never
 * wait. A fault knows nothing of what comes next, and reads a whole window around its page.
 *
 *      start            mark
 *        |--- asked for --|------ spare ------|------------- the next window -------------|
 *
 * Fault-around: a read fault also maps the cached pages beside its own. They look used from then
 * on, though they may never be, and so take memory from pages that are.
 */
#include "vm/linux/kernel.h"

#include "vm/io/backing.h"

enum { TOO_MANY_MISSES = 100, MOST_MISSES = 1000 }; /* past the first, faults read just one page */

void cache_note_frame(struct vm *vm, struct frame_pool *pool, uint32_t frame, uint32_t home,
                      bool code)
{
    const struct shared_page *share = frame_share(vm, frame);
    unsigned bits = vm->kernel->cause;
    if (share && share_is_on_disk(share)) {
        bits |= code ? FRAME_FILE | FRAME_CODE : FRAME_FILE;
        if (vm->mbt.notes[frame] == 0)
            tables_index_page(pool, &vm->kernel->files[share->file]);
    }
    if (home_kind(home) == HOME_ZERO)
        bits |= FRAME_DIRTY;
    vm->mbt.bits[frame] |= (uint8_t)bits;
}

uint32_t cache_load(struct vm *vm, struct space *space, uint32_t share, bool read, enum need need)
{
    uint32_t frame = pager_take(vm, space->pool, 0, need);
    if (frame == NO_FRAME)
        return NO_FRAME;
    struct shared_page *page = &vm->shares.pages[share];
    vm->mbt.rows[frame] = (struct frame){share, SHARED_OWNER, FRAME_KEPT};
    vm->mbt.notes[frame] = page->frame;
    page->resident = true;
    page->frame = frame;
    page->pool = space->pool;
    cache_note_frame(vm, space->pool, frame, page->home, false);
    if (read && backing_read_shared(vm, page, frame)) {
        space->counters.page_ins++;
        backing_gather(vm, frame);
    }
    if (need == NEED_OPTIONAL)
        kernel_note_ahead(vm, frame);
    else
        pager_settle(vm, frame);
    return frame;
}

/* The frame of a file's page, or NO_FRAME. */
static uint32_t cached_frame(const struct vm *vm, uint32_t file, uint64_t page)
{
    const struct pmt *index = &vm->shares.files[file];
    uint32_t entry = pmt_find(index, page);
    const struct shared_page *share = entry ? &vm->shares.pages[index->entries[entry].frame] : NULL;
    return share && share->resident ? share->frame : NO_FRAME;
}

static void fetch_marking(struct vm *vm, struct space *space, uint32_t file, uint64_t first,
                          uint64_t count, uint64_t mark)
{
    const struct cached_file *state = &vm->kernel->files[file];
    uint64_t end = state->in_memory ? 0 : min_u64(first + count, state->pages);
    for (uint64_t page = first; page < end; page++) {
        uint32_t share = space_file_page(vm, file, page);
        if (share && vm->shares.pages[share].resident)
            continue;
        uint32_t frame = share ? cache_load(vm, space, share, true, NEED_OPTIONAL) : NO_FRAME;
        if (frame == NO_FRAME && (vm->timed || vm->cluster.count == 0))
            break;
        if (frame == NO_FRAME) /* the window fills the limit: its end takes its start's place */
            kernel_submit(vm);
        else if (page == mark)
            vm->mbt.bits[frame] |= FRAME_MARKED;
    }
    kernel_submit(vm);
}

void cache_fetch(struct vm *vm, struct space *space, uint32_t file, uint64_t first, uint64_t count)
{
    fetch_marking(vm, space, file, first, count, UINT64_MAX);
}

static void fetch_window(struct vm *vm, struct space *space, uint32_t file)
{
    const struct cached_file *state = &vm->kernel->files[file];
    fetch_marking(vm, space, file, state->start, state->size,
                  state->start + state->size - state->spare);
}

static uint64_t widest_window(const struct vm *vm, const struct cached_file *state)
{
    uint64_t pages = vm->config.file_read_ahead / vm->config.page_size;
    return state->advice == ACCESS_RANDOM ? 0 : pages << (state->advice == ACCESS_SEQUENTIAL);
}

/* A window grows fourfold while it is tiny, then twofold. */
static uint64_t grown(uint64_t size, uint64_t widest)
{
    return min_u64(size < widest / 16 ? 4 * size : 2 * size, widest);
}

static void set_window(struct cached_file *state, uint64_t start, uint64_t size, uint64_t spare)
{
    state->start = start;
    state->size = size;
    state->spare = spare;
}

static void open_window(struct cached_file *state, uint64_t page, uint64_t wanted, uint64_t widest)
{
    uint64_t size = 1;
    while (size < min_u64(wanted, widest))
        size *= 2;
    size = grown(size, widest);
    set_window(state, page, size, size > wanted ? size - wanted : size);
}

/* How many pages in a row are cached, from `page` upwards or downwards. */
static uint64_t cached_run(const struct vm *vm, uint32_t file, uint64_t page, int step,
                           uint64_t most)
{
    uint64_t count = 0;
    while (count < most && cached_frame(vm, file, page + count * (uint64_t)step) != NO_FRAME)
        count++;
    return count;
}

/* Plans the next window. False if the reader seems to be going through the file in no order. */
static bool plan_window(const struct vm *vm, uint32_t file, uint64_t page, uint64_t wanted,
                        bool marked)
{
    struct cached_file *state = &vm->kernel->files[file];
    /* One large read may have a window as large as it is, up to what the disk takes at once. */
    uint64_t widest =
        max_u64(widest_window(vm, state), min_u64(wanted, LARGEST_REQUEST / vm->config.page_size));
    uint64_t end = state->start + state->size;
    if (page > 0 && (page == end - state->spare || page == end)) {
        /* A window that a large read has widened stays wide. */
        uint64_t size = max_u64(state->size, grown(state->size, widest));
        set_window(state, end, size, size);
    } else if (page > 0 && marked) { /* by another reader's window, which this one takes over */
        uint64_t ahead = 1 + cached_run(vm, file, page + 1, 1, widest);
        uint64_t size = ahead > widest ? 0 : grown(ahead + wanted, widest);
        set_window(state, page + ahead, size, size);
    } else if (page == 0 || wanted > widest || page == state->last_read ||
               page + 1 == state->last_read) {
        open_window(state, page, wanted, widest);
    } else { /* what is cached behind it may be the trail of a reader in order */
        uint64_t behind = cached_run(vm, file, page - 1, -1, widest);
        if (behind <= wanted)
            return false;
        set_window(state, page, min_u64(behind + wanted, widest), 1);
    }
    /* A window that is marked at the reader's own page takes the next one in at once. */
    if (state->start == page && state->spare == state->size) {
        uint64_t next = grown(state->size, widest);
        bool fits = state->size + next <= widest;
        set_window(state, page, fits ? state->size + next : widest, fits ? next : widest / 2);
    }
    return true;
}

void cache_read_ahead(struct vm *vm, struct space *space, uint32_t file, uint64_t page,
                      uint64_t wanted)
{
    uint32_t frame = cached_frame(vm, file, page);
    bool marked = frame != NO_FRAME;
    if (marked && !(vm->mbt.bits[frame] & FRAME_MARKED))
        return;
    if (marked)
        vm->mbt.bits[frame] &= (uint8_t)~FRAME_MARKED;
    if (!widest_window(vm, &vm->kernel->files[file]))
        return;
    if (plan_window(vm, file, page, wanted, marked))
        fetch_window(vm, space, file);
    else
        cache_fetch(vm, space, file, page, wanted);
}

/* The file and the page of it that an entry maps. */
static struct cached_file *locate(struct vm *vm, const struct space *space, uint32_t entry,
                                  uint32_t *file, uint64_t *page)
{
    const struct region *region = space_region(space, space->pmt.pages[entry]);
    struct cached_file *state = &vm->kernel->files[region->file];
    *file = region->file;
    *page = region_file_page(region, space->pmt.pages[entry]);
    /* A mix gives no sizes of files: each is as long as its longest mapping. */
    if (vm->timed)
        state->pages = max_u64(state->pages, region_file_page(region, region->last) + 1);
    return state;
}

void cache_fault_begins(struct vm *vm, struct space *space, uint32_t entry)
{
    uint32_t file;
    uint64_t page;
    struct cached_file *state = locate(vm, space, entry, &file, &page);
    if (!entry_share(vm, space, entry)->resident)
        return;
    state->misses -= state->misses > 0;
    cache_read_ahead(vm, space, file, page, widest_window(vm, state));
}

void cache_fault_reads(struct vm *vm, struct space *space, uint32_t entry)
{
    uint32_t file;
    uint64_t page;
    struct cached_file *state = locate(vm, space, entry, &file, &page);
    uint64_t size = widest_window(vm, state);
    state->misses += state->misses < MOST_MISSES;
    if (state->advice == ACCESS_SEQUENTIAL)
        set_window(state, page, size, size / 2);
    else if (state->misses <= TOO_MANY_MISSES)
        set_window(state, page - min_u64(page, size / 2), size, size / 4);
    else
        return;
    /* The window is filled from its start, and none of it can be reclaimed until it is read. */
    kernel_require(vm, space->pool, page - state->start + 1);
    fetch_window(vm, space, file);
}

void cache_fault_around(struct vm *vm, struct space *space, uint32_t entry)
{
    uint64_t first = space->pmt.pages[entry] & ~(uint64_t)(FAULT_AROUND - 1);
    uint32_t file = entry_share(vm, space, entry)->file;
    struct cached_file *state = &vm->kernel->files[file];
    for (uint64_t i = 0; i < FAULT_AROUND && space->active; i++) {
        uint32_t near = pmt_find(&space->pmt, first + i);
        const struct shared_page *share = near ? entry_share(vm, space, near) : NULL;
        if (!share || share->file != file || !share->resident ||
            vm->mbt.rows[share->frame].state != FRAME_HELD ||
            vm->mbt.bits[share->frame] & FRAME_MARKED)
            continue;
        state->misses -= state->misses > 0;
        if (space->pmt.entries[near].flags & PTE_MAPPED)
            continue;
        page_map(vm, space, near, share->frame);
        mmu_validate(vm, space, near);
        vm->mbt.bits[share->frame] |= FRAME_USED;
    }
}

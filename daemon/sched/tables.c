/* The live tables, as rows. */
#include "sched/inspect.h"

#include "base/suggest.h"
#include "sched/state.h"
#include "vm/owners.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { OWNERS_SHOWN = 8 };

/* Counts rows, and passes on those that the query asks for. */
struct listing {
    const struct sim *sim;
    const struct table_query *query;
    uint64_t total;
    uint64_t path[MAX_WALK]; /* in a multilevel table: the indexes that led to the row in hand */
};

/* Counts one more row; true if it is to be shown. */
static bool wanted(struct listing *listing)
{
    uint64_t row = listing->total++;
    return row >= listing->query->offset && row - listing->query->offset < listing->query->limit;
}

static bool selected(const struct listing *listing, uint32_t pid)
{
    return listing->query->pid == NO_PID || listing->query->pid == pid;
}

#define EMIT(listing, cells)                                                                       \
    (listing)->query->row((listing)->query->context, cells, COUNT_OF(cells))

static struct cell number_if(bool known, const char *column, uint64_t number)
{
    return (struct cell){column, known ? CELL_NUMBER : CELL_NULL, number, NULL};
}

static struct cell number(const char *column, uint64_t value)
{
    return number_if(true, column, value);
}

static struct cell flag(const char *column, bool value)
{
    return (struct cell){column, CELL_FLAG, value, NULL};
}

static struct cell text(const char *column, const char *value)
{
    return (struct cell){column, value ? CELL_TEXT : CELL_NULL, 0, value};
}

static void pmt_row(struct listing *listing, const struct space *space, uint32_t entry)
{
    const struct sim *sim = listing->sim;
    const struct pte *pte = &space->pmt.entries[entry];
    bool mapped = pte->flags & PTE_MAPPED;
    unsigned bits = mapped ? sim->vm->mbt.bits[pte->frame] : 0;
    struct cell cells[] = {
        number("pid", space->pid),
        number("page", space->pmt.pages[entry]),
        text("region", space_region(space, space->pmt.pages[entry])->name),
        number_if(mapped, "block", pte->frame),
        flag("present", pte->flags & PTE_PRESENT),
        text("protection", pte->flags & PTE_READ_ONLY ? "r"
                           : pte->flags & PTE_COPY    ? "cow"
                                                      : "rw"),
        flag("used", bits & FRAME_USED),
        flag("dirty", bits & FRAME_DIRTY),
        flag("in_working_set", pte->flags & PTE_WANTED),
        number_if(pte->flags & PTE_WANTED, "idle_ns",
                  pte->idle * sim->vm->scan_references * sim->settings.access_time),
    };
    EMIT(listing, cells);
}

static void fmt_row(struct listing *listing, const struct space *space, uint32_t entry)
{
    static const char *const homes[] = {
        [HOME_FILE] = "file", [HOME_ZERO] = "zero-fill", [HOME_SWAP] = "swap"};
    const struct sim *sim = listing->sim;
    uint64_t page = space->pmt.pages[entry];
    const struct region *region = space_region(space, page);
    const struct shared_page *share = entry_share(sim->vm, space, entry);
    uint32_t home = entry_home(sim->vm, space, entry);
    bool in_file = home_kind(home) == HOME_FILE;
    const char *file = share && share->file != NO_FILE ? sim->mix->file_names[share->file]
                                                       : sim->processes[space->pid]->kind->name;
    struct cell cells[] = {
        number("pid", space->pid),
        number("page", page),
        text("region", region->name),
        text("home", homes[home_kind(home)]),
        text("file", in_file ? file : NULL),
        number_if(in_file, "file_block", page - region->first),
        number_if(home_kind(home) == HOME_SWAP, "slot", home_number(home)),
        number("sharers", share ? share->members : 1),
    };
    EMIT(listing, cells);
}

static int by_value(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a;
    uint64_t y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* The pages that each process has touched, in order. */
static bool list_pages(struct listing *listing,
                       void (*row)(struct listing *, const struct space *, uint32_t))
{
    const struct table_query *query = listing->query;
    for (uint32_t pid = 0; pid < listing->sim->process_count; pid++) {
        const struct space *space = listing->sim->processes[pid]->space;
        if (!selected(listing, pid) || space->pmt.count <= 1)
            continue;
        size_t count = space->pmt.count - 1;
        if (listing->total + count <= query->offset ||
            (listing->total >= query->offset && listing->total - query->offset >= query->limit)) {
            listing->total += count;
            continue;
        }
        uint64_t *pages = calloc(count, sizeof *pages);
        if (!pages)
            return false;
        for (size_t i = 0; i < count; i++)
            pages[i] = space->pmt.pages[i + 1];
        qsort(pages, count, sizeof *pages, by_value);
        for (size_t i = 0; i < count; i++)
            if (wanted(listing))
                row(listing, space, pmt_find(&space->pmt, pages[i]));
        free(pages);
    }
    return true;
}

static bool list_pmt(struct listing *listing)
{
    return list_pages(listing, pmt_row);
}

static bool list_fmt(struct listing *listing)
{
    return list_pages(listing, fmt_row);
}

static struct owner some_owner(const struct vm *vm, uint32_t frame)
{
    return vm->mbt.rows[frame].state > FRAME_OS ? first_owner(vm, frame) : (struct owner){0};
}

static bool owns(const struct vm *vm, uint32_t frame, uint32_t pid)
{
    struct owner owner = some_owner(vm, frame);
    while (owner.space && owner.space->pid != pid)
        owner = owner_of_member(vm, owner.next);
    return owner.space != NULL;
}

static void mbt_row(struct listing *listing, uint32_t frame)
{
    static const char *const states[FRAME_STATES] = {
        [FRAME_FREE] = "free",       [FRAME_OS] = "os",
        [FRAME_TRANSIT] = "transit", [FRAME_KEPT] = "pinned",
        [FRAME_HELD] = "in-use",     [FRAME_INACTIVE] = "inactive",
        [FRAME_POOLED] = "pooled",   [FRAME_MODIFIED] = "modified",
    };
    const struct vm *vm = listing->sim->vm;
    struct owner first = some_owner(vm, frame);
    char pids[OWNERS_SHOWN * 8 + 8] = "";
    size_t length = 0;
    uint64_t count = 0;
    for (struct owner owner = first; owner.space; owner = owner_of_member(vm, owner.next), count++)
        if (count < OWNERS_SHOWN)
            length += (size_t)snprintf(pids + length, sizeof pids - length, "%s%" PRIu32,
                                       count ? " " : "", owner.space->pid);
    if (count > OWNERS_SHOWN)
        snprintf(pids + length, sizeof pids - length, " ...");
    struct cell cells[] = {
        number("block", frame),
        text("state", states[vm->mbt.rows[frame].state]),
        number_if(first.space, "pid", first.space ? first.space->pid : 0),
        number_if(first.space, "page", first.space ? first.space->pmt.pages[first.entry] : 0),
        number("reference_count", count),
        text("owners", count ? pids : NULL),
        flag("used", vm->mbt.bits[frame] & FRAME_USED),
        flag("dirty", vm->mbt.bits[frame] & FRAME_DIRTY),
    };
    EMIT(listing, cells);
}

static bool list_mbt(struct listing *listing)
{
    const struct vm *vm = listing->sim->vm;
    uint32_t pid = listing->query->pid;
    for (uint32_t frame = 0; frame < vm->mbt.frames; frame++)
        if ((pid == NO_PID || owns(vm, frame, pid)) && wanted(listing))
            mbt_row(listing, frame);
    return true;
}

static bool list_pcb(struct listing *listing)
{
    const struct sim *sim = listing->sim;
    for (uint32_t pid = 0; pid < sim->process_count; pid++) {
        if (!selected(listing, pid) || !wanted(listing))
            continue;
        const struct space *space = sim->processes[pid]->space;
        const struct image *image = &space->image;
        uint64_t last =
            space->pmt.count ? image->regions[image->region_count - 1].last : UINT64_MAX;
        struct process_status status;
        sim_process(sim, pid, &status);
        struct cell cells[] = {
            number("pid", pid),
            text("name", status.name),
            text("state", status.state),
            text("job", status.job),
            number("priority", status.priority),
            number_if(status.size, "size", status.size),
            number("user_ns", status.counters.user_ns),
            number("resident", status.counters.resident),
            number_if(last < UINT64_MAX, "pmt_length", last + 1),
            flag("in_pmtar", sim->vm->pmtar.base == space),
        };
        EMIT(listing, cells);
    }
    return true;
}

static bool list_tlb(struct listing *listing)
{
    const struct vm *vm = listing->sim->vm;
    for (unsigned level = 1; level <= TLB_LEVELS; level++) {
        const struct tlb *tlb = &vm->tlb[level - 1];
        for (uint32_t at = 0; at < tlb->size; at++) {
            uint32_t pid;
            uint32_t entry = tlb_read(tlb, at / tlb->ways, at % tlb->ways, &pid);
            if (!entry || !selected(listing, pid) || !wanted(listing))
                continue;
            const struct pmt *pmt = &vm->spaces[pid]->pmt;
            const struct pte *pte = &pmt->entries[entry];
            struct cell cells[] = {
                number("level", level),
                number("set", at / tlb->ways),
                number("way", at % tlb->ways),
                number("pid", pid),
                number("page", pmt->pages[entry]),
                number("block", pte->frame),
                flag("writable", pte->flags & PTE_WRITABLE),
            };
            EMIT(listing, cells);
        }
    }
    return true;
}

static void slot_row(void *context, const struct layout_slot *slot)
{
    struct listing *listing = context;
    if (slot->place == IN_TABLE)
        listing->path[slot->level - 1] = slot->index;
    if (!selected(listing, slot->pid) || !wanted(listing))
        return;
    uint32_t frame = listing->sim->vm->spaces[slot->pid]->pmt.entries[slot->entry].frame;
    char table[MAX_WALK * 12] = "top";
    for (unsigned i = 0; i + 1 < slot->level; i++)
        snprintf(table + strlen(table), sizeof table - strlen(table), "/%" PRIu64,
                 listing->path[i]);
    struct cell in_table[] = {
        number("pid", slot->pid),
        number("level", slot->level),
        text("table", table),
        number("index", slot->index),
        text("holds", slot->holds == SLOT_PAGE ? "page" : "table"),
        number("page", slot->page),
        number_if(slot->holds == SLOT_PAGE, "block", frame),
    };
    struct cell in_row[] = {
        number("row", slot->row),      number("pid", slot->pid),
        number("page", slot->page),    number("block", frame),
        number("bucket", slot->index), number_if(slot->next != NO_FRAME, "next_row", slot->next),
    };
    if (slot->place == IN_TABLE)
        EMIT(listing, in_table);
    else
        EMIT(listing, in_row);
}

static bool list_page_table(struct listing *listing)
{
    const struct vm *vm = listing->sim->vm;
    const struct layout *layout = &vm->layout;
    struct layout_visit visit = {.show = slot_row, .context = listing};
    if (layout->system)
        layout->ops->visit(layout, NULL, &visit);
    for (; visit.pid < vm->space_count; visit.pid++)
        if (vm->spaces[visit.pid]->table && selected(listing, visit.pid))
            layout->ops->visit(layout, vm->spaces[visit.pid]->table, &visit);
    return true;
}

bool sim_table(const struct sim *sim, const struct table_query *query, uint64_t *total,
               struct error *err)
{
    static const struct {
        const char *name;
        bool (*list)(struct listing *);
    } tables[] = {{"pmt", list_pmt}, {"fmt", list_fmt}, {"mbt", list_mbt},
                  {"pcb", list_pcb}, {"tlb", list_tlb}, {"page-table", list_page_table}};
    struct suggestion suggestion = {.typed = query->table};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        suggestion_offer(&suggestion, tables[i].name);
        if (strcasecmp(query->table, tables[i].name) != 0)
            continue;
        if (query->pid != NO_PID && query->pid >= sim->process_count)
            return sim_live_process(sim, query->pid, err) != NULL;

        struct listing listing = {sim, .query = query};
        bool ok = tables[i].list(&listing) || error_memory(err);
        *total = listing.total;
        return ok;
    }
    return error_input(err, "there is no table '%s', only pmt, fmt, mbt, pcb, tlb and page-table%s",
                       query->table, suggestion_hint(&suggestion));
}

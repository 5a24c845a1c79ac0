/* Random scripts: whatever a program does, every machine's tables stay sound and numbered alike. */
#include "failing_alloc.h"
#include "predict/script.h"
#include "vm/linux/kernel.h"
#include <stdlib.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { PAGES = 600, FILES = 3, STEPS = 150, REFERENCES = 60 };

static struct rng rng;

static uint32_t below(uint64_t bound)
{
    return (uint32_t)rng_below(&rng, bound);
}

static void write_references(struct script_writer *writer, uint32_t process)
{
    uint64_t pages[REFERENCES];
    uint8_t writes[REFERENCES];
    for (size_t i = 0; i < REFERENCES; i++) {
        pages[i] = below(PAGES);
        writes[i] = below(3) == 0;
    }
    writer_references(writer, process, pages, writes, REFERENCES);
}

/* As mremap does it, with the range's first mapping for the whole. */
static void write_move(struct script_writer *writer, struct step range)
{
    struct vm *vm = performer_machine(writer->performer);
    const struct region *region = space_region(vm->spaces[range.process], range.first);
    range.last = min_u64(range.last, region->last);
    uint64_t length = range.last - range.first;
    uint64_t to = range.last + 1 + below(100);
    writer_step(writer, (struct step){STEP_MAP, region->type, range.process, region->file, to,
                                      to + length, region_file_page(region, range.first)});
    writer_step(writer, (struct step){STEP_MOVE, 0, range.process, 0, range.first, range.last, to});
    writer_step(writer,
                (struct step){STEP_MAP, REGION_HEAP, range.process, 0, range.first, range.last, 0});
}

static void write_step(struct script_writer *writer)
{
    static const enum region_type types[] = {REGION_HEAP, REGION_CODE, REGION_SHARED_FILE,
                                             REGION_PRIVATE_FILE};
    struct vm *vm = performer_machine(writer->performer);
    struct step step = {below(STEP_ADVISE + 1), below(2), below(vm->space_count), below(FILES),
                        .first = below(PAGES)};
    step.last = step.first + below(100);
    step.other = step.last + below(50);
    if (!vm->spaces[step.process]->active || step.kind == STEP_ADD_FILE)
        step.process = 0, step.kind = STEP_RUN;
    if (step.kind == STEP_MAP)
        step.detail = types[below(COUNT_OF(types))];
    if (step.kind == STEP_CHARGE)
        step.first = below(3), step.last = below(3);
    if (step.kind == STEP_FORK)
        step.other = step.process, step.process = (uint32_t)vm->space_count;
    if (step.kind == STEP_MOVE)
        write_move(writer, step);
    else if (step.kind == STEP_RUN || (step.kind == STEP_EXIT && step.process == 0))
        write_references(writer, step.process);
    else
        writer_step(writer, step);
    if (!vm->failed && vm->spaces[step.process]->active)
        write_references(writer, step.process);
}

/* The caller frees `*script` and the writer. False if the host's memory ran out. */
static bool write_script(struct script_writer *writer, const struct vm_config *config, int steps,
                         char **script, size_t *size)
{
    struct error err;
    *writer = (struct script_writer){performer_create(config, 0, &err),
                                     .file = open_memstream(script, size)};
    struct vm *vm = writer->performer ? performer_machine(writer->performer) : NULL;
    if (vm) {
        writer_step(writer, (struct step){.kind = STEP_EXEC});
        for (uint32_t file = 0; file < FILES; file++)
            writer_step(writer, (struct step){STEP_ADD_FILE, file == 0, .first = PAGES});
        for (int i = 0; i < steps && !vm->failed; i++)
            write_step(writer);
        writer_flush(writer);
    }
    fclose(writer->file);
    return vm && !vm->failed;
}

static void perform_and_check(const struct vm *unlimited, const char *script, size_t size,
                              uint64_t limit)
{
    struct error err;
    struct performer *performer = performer_create(&unlimited->config, limit, &err);
    const struct vm *vm = performer_machine(performer);
    for (size_t at = 0; at < size; at += step_size((const void *)(script + at))) {
        performer_do(performer, (const void *)(script + at));
        assert_false(vm->failed || vm->kernel->kills);
        if (below(16) == 0 && !vm_check(vm, &err))
            fail_msg("%s", err.text);
    }
    assert_true(vm->kernel->peak_size <= limit);
    for (size_t pid = 0; pid < vm->space_count; pid++) {
        const struct pmt *own = &vm->spaces[pid]->pmt;
        assert_int_equal(own->count, unlimited->spaces[pid]->pmt.count);
        if (own->count > 0)
            assert_memory_equal(own->pages, unlimited->spaces[pid]->pmt.pages, 8 * own->count);
    }
    if (limit >= unlimited->kernel->peak_size)
        assert_memory_equal(&vm->counters, &unlimited->counters, sizeof vm->counters);
    performer_destroy(performer);
}

static struct vm_config random_config(uint64_t seed)
{
    rng.state = seed;
    return (struct vm_config){.page_size = 4096,
                              .swap_slots = UINT64_MAX,
                              .reclaim = seed % 2 ? RECLAIM_MGLRU : RECLAIM_CLASSIC,
                              .swap_device = seed % 3 ? SWAP_DISK : SWAP_ZRAM,
                              .swappiness = 60,
                              .page_cluster = 3,
                              .file_read_ahead = 128 << 10};
}

static void every_limit_performs_a_script_soundly(void **state)
{
    (void)state;
    const char *asked = getenv("WORKSET_SEEDS");
    for (uint64_t seed = 0; seed < (asked ? strtoull(asked, NULL, 10) : 40); seed++) {
        struct vm_config config = random_config(seed);
        struct script_writer writer;
        char *script;
        size_t size;
        assert_true(write_script(&writer, &config, STEPS, &script, &size));
        const struct vm *unlimited = performer_machine(writer.performer);
        /* Its processes' kernel memory, which is at most this, must fit. */
        uint64_t least = 20 * unlimited->space_count + 40;
        perform_and_check(unlimited, script, size, least + below(300));
        perform_and_check(unlimited, script, size, unlimited->kernel->peak_size);
        writer_free(&writer);
        free(script);
    }
}

/* The sanitizers see to leaks and stray accesses. */
static void any_allocation_may_fail(void **state)
{
    (void)state;
    bool failed = true;
    for (unsigned long nth = 1; failed; nth++) {
        struct vm_config config = random_config(1);
        struct script_writer writer;
        char *script;
        size_t size;
        fail_allocation(nth);
        bool done = write_script(&writer, &config, STEPS / 3, &script, &size);
        failed = allocation_failed();
        assert_true(done != failed);
        writer_free(&writer);
        free(script);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_limit_performs_a_script_soundly),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

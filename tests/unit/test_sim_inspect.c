/* The live tables, translation and the picture of memory, held to one another and to theory. */
#include "random_mix.h"
#include "sched/inspect.h"
#include "simulate.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { MIXES = 60, MOST_FRAMES = 300 };

/* Chosen columns of a table, as text: "a b; a b; ", with - for null. */
struct sheet {
    const char *columns; /* each between spaces */
    char text[1 << 16];
    size_t length;
    uint64_t total;
};

static void note_row(void *context, const struct cell *cells, size_t count)
{
    struct sheet *sheet = context;
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        char word[64];
        snprintf(word, sizeof word, " %s ", cell->column);
        if (!strstr(sheet->columns, word))
            continue;
        snprintf(word, sizeof word, "%" PRIu64, cell->number);
        assert_true(sheet->length + 256 < sizeof sheet->text);
        sheet->length += (size_t)snprintf(sheet->text + sheet->length, 128, "%s ",
                                          cell->type == CELL_NULL   ? "-"
                                          : cell->type == CELL_TEXT ? cell->text
                                                                    : word);
    }
    memcpy(sheet->text + sheet->length - 1, "; ", 3);
    sheet->length++;
}

/* The sheet lasts until the next call. */
static const struct sheet *part_of(const struct trial *trial, struct table_query query,
                                   const char *columns)
{
    static struct sheet sheet;
    struct error err;
    sheet.columns = columns;
    sheet.length = 0;
    sheet.text[0] = '\0';
    query.row = note_row;
    query.context = &sheet;
    assert_true(sim_table(trial->sim, &query, &sheet.total, &err));
    return &sheet;
}

static const char *table(const struct trial *trial, const char *name, uint32_t pid,
                         const char *columns)
{
    return part_of(trial, (struct table_query){name, pid, .limit = UINT64_MAX}, columns)->text;
}

static struct translation translate(const struct trial *trial, uint32_t pid, uint64_t address)
{
    struct error err;
    struct translation found;
    assert_true(sim_translate(trial->sim, pid, address, &found, &err));
    return found;
}

static struct trial *after(uint64_t references, const char *mix)
{
    struct trial *trial = trial_start(mix, "load-control=none");
    assert_int_equal(trial_advance(trial, (struct sim_limit){.references = references}),
                     SIM_REACHED);
    return trial;
}

static void the_tables_of_a_fifo_loop(void **state)
{
    (void)state;
    struct trial *trial = after(5, "[system]\nframes=4\nos-frames=1\npolicy=fifo\ntlb=2\n"
                                   "[process p]\npages=6\npattern=loop\nwrites=1\n");
    assert_string_equal(table(trial, "pmt", 0, " page block present dirty "),
                        "0 - 0 0; 1 - 0 0; 2 3 1 1; 3 1 1 1; 4 2 1 1; ");
    assert_string_equal(table(trial, "fmt", 0, " page home file_block slot "),
                        "0 swap - 0; 1 swap - 1; 2 file 2 -; 3 file 3 -; 4 file 4 -; ");
    assert_string_equal(table(trial, "mbt", NO_PID, " block state pid page reference_count "),
                        "0 os - - 0; 1 in-use 0 3 1; 2 in-use 0 4 1; 3 in-use 0 2 1; ");
    assert_string_equal(table(trial, "pcb", 0, " state user_ns resident pmt_length in_pmtar "),
                        "running 1000 3 6 1; ");
    assert_non_null(strstr(table(trial, "tlb", 0, " page block "), "4 2; "));

    struct translation present = translate(trial, 0, 3 * 4096 + 1234);
    assert_string_equal(present.outcome, "present");
    assert_true(present.in_tlb && present.physical == 4096 + 1234);
    assert_false(translate(trial, 0, 2 * 4096ULL).in_tlb);
    assert_string_equal(translate(trial, 0, 4096).backing, "swap slot 1");
    assert_string_equal(translate(trial, 0, 5 * 4096ULL).outcome, "major-fault");
    assert_string_equal(translate(trial, 0, 6 * 4096ULL).outcome, "addressing-fault");
    trial_free(trial);
}

static void a_fork_shows_as_shared_and_copy_on_write(void **state)
{
    (void)state;
    struct map_cell cells[8];
    struct trial *trial = after(4, "[system]\nframes=3\n[process p]\n"
                                   "[region p.heap]\npages=2\npattern=loop\nwrites=1\n"
                                   "[process c]\nparent=p\nfork-after=3\n");
    /* The parent's fourth reference has copied page 1. */
    assert_string_equal(table(trial, "pmt", NO_PID, " pid page block protection "),
                        "0 0 0 cow; 0 1 2 rw; 1 0 0 cow; 1 1 1 cow; ");
    assert_string_equal(table(trial, "fmt", 1, " home sharers "), "zero-fill 2; zero-fill 1; ");
    assert_string_equal(table(trial, "mbt", 1, " block reference_count "), "0 2; 1 1; ");
    assert_int_equal(sim_memory_map(trial->sim, cells, COUNT_OF(cells)), 3);
    assert_int_equal(cells[0].use, MAP_SHARED);
    assert_true(cells[1].use == MAP_OWNED && cells[1].pid == 1);
    assert_int_equal(sim_memory_map(trial->sim, cells, 2), 2);
    trial_free(trial);
}

/* Pages 1 2 1 3 1 in two entries: LRU keeps page 1 for its last use, and FIFO does not. */
static void a_fifo_tlb_ignores_hits(void **state)
{
    (void)state;
    char mix[512];
    snprintf(mix, sizeof mix,
             "[system]\ntlb=2\nload-control=none\nscan=1s\nwindow=1s\n[process p]\ntrace=%s\n",
             scratch_file("1 2 1 3 1"));
    assert_int_equal(totals_of(mix, "tlb-policy=lru").tlb_hits, 2);
    assert_int_equal(totals_of(mix, "tlb-policy=fifo").tlb_hits, 1);
}

static void a_linear_table_for_32_bits_takes_4_mib(void **state)
{
    (void)state;
    const char *mix = "[system]\npage-table=linear\n[process p]\npages=1M\nreferences=1\n";
    assert_int_equal(totals_of(mix, "page-size=4K").peak_table_bytes, 4 << 20);
    assert_int_equal(totals_of(mix, "page-size=8K").peak_table_bytes, 8 << 20);
    assert_int_equal(totals_of(mix, "entry-size=2").peak_table_bytes, 2 << 20);
}

static void each_layout_shows_its_contents_and_its_walk(void **state)
{
    (void)state;
    char mix[256];
    const char *start = "[process p]\n[region p.data]\nbase=0x402000\npages=4\npattern=loop\n"
                        "[system]\nframes=3\npolicy=fifo\npage-table=";
    /* Pages 1026 to 1029 are 1/2 to 1/5 under 10/10/12, and the last has replaced the first. */
    snprintf(mix, sizeof mix, "%s%s", start, "multilevel\nlevels=10/10/12");
    struct trial *trial = after(4, mix);
    assert_string_equal(table(trial, "page-table", 0, " level table index page block "),
                        "1 top 1 1024 -; 2 top/1 3 1027 1; 2 top/1 4 1028 2; 2 top/1 5 1029 0; ");
    struct translation found = translate(trial, 0, 0x403004);
    assert_int_equal(found.walk_length, 2);
    assert_string_equal(found.walk[1].place, "level 2, entry 3");
    assert_non_null(strstr(found.walk[1].holds, "in frame 1"));
    assert_int_equal(translate(trial, 0, 0).walk_length, 1);
    trial_free(trial);

    snprintf(mix, sizeof mix, "%s%s", start, "linear");
    trial = after(4, mix);
    assert_string_equal(table(trial, "page-table", 0, " index block "), "1027 1; 1028 2; 1029 0; ");
    trial_free(trial);

    for (int inverted = 0; inverted < 2; inverted++) {
        snprintf(mix, sizeof mix, "%s%s", start, inverted ? "inverted" : "hashed");
        trial = after(4, mix);
        assert_string_equal(table(trial, "page-table", 0, " row page block "),
                            "0 1029 0; 1 1027 1; 2 1028 2; ");
        found = translate(trial, 0, 0x404000);
        assert_string_equal(found.walk[found.walk_length - 1].place, "row 2");
        trial_free(trial);
    }
}

/* What is drawn is what the next reference really pays for. */
static void a_drawn_walk_is_as_long_as_the_counted_one(void **state)
{
    (void)state;
    static const char *const layouts[] = {"linear", "multilevel", "hashed", "inverted"};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        struct trial *trial =
            trial_start("[system]\nframes=64\n[process p]\npages=60\npattern=loop\n",
                        "load-control=none page-table=%s", layouts[i]);
        for (uint64_t reference = 0; reference < 120; reference++) {
            uint64_t before = trial->totals.walk_accesses;
            size_t drawn = reference ? translate(trial, 0, reference % 60 * 4096).walk_length : 0;
            trial_advance(trial, (struct sim_limit){.references = 1});
            assert_true(reference == 0 || trial->totals.walk_accesses - before == drawn);
        }
        trial_free(trial);
    }
}

static void refusals_name_their_cause(void **state)
{
    (void)state;
    struct error err;
    struct translation found;
    uint64_t total;
    struct trial *trial = after(1, "[process p]\npages=2\n[process late]\npages=2\nstart=1s\n");
    assert_false(sim_translate(trial->sim, 1, 0, &found, &err));
    assert_non_null(strstr(err.text, "not started"));
    assert_true(sim_kill(trial->sim, 0, &err));
    assert_false(sim_translate(trial->sim, 0, 0, &found, &err));
    assert_non_null(strstr(err.text, "has ended"));
    assert_string_equal(table(trial, "pmt", NO_PID, " page "), "");
    assert_false(sim_table(trial->sim, &(struct table_query){"pmt", .pid = 2}, &total, &err));
    assert_non_null(strstr(err.text, "no process 2"));
    assert_string_equal(table(trial, "tlb", NO_PID, " page "), "");
    trial_free(trial);
}

static void assert_pages_make_the_whole(const struct trial *trial, const char *name)
{
    static struct sheet whole;
    const char *columns = " pid page block ";
    whole = *part_of(trial, (struct table_query){name, NO_PID, .limit = UINT64_MAX}, columns);
    size_t at = 0;
    for (uint64_t offset = 0; offset <= whole.total; offset += 7) {
        const struct sheet *part =
            part_of(trial, (struct table_query){name, NO_PID, offset, .limit = 7}, columns);
        assert_int_equal(part->total, whole.total);
        assert_memory_equal(part->text, whole.text + at, part->length);
        at += part->length;
    }
    assert_int_equal(at, whole.length);
}

static void assert_map_matches_counters(const struct trial *trial)
{
    const struct counters *totals = &trial->totals;
    struct map_cell cells[MOST_FRAMES];
    uint64_t uses[MAP_RECLAIMABLE + 1] = {0};
    size_t count = sim_memory_map(trial->sim, cells, MOST_FRAMES);
    assert_int_equal(count, totals->frames);
    for (size_t i = 0; i < count; i++)
        uses[cells[i].use]++;
    assert_int_equal(uses[MAP_FREE], totals->free_frames);
    assert_int_equal(uses[MAP_OS], totals->os_frames);
    assert_int_equal(uses[MAP_RECLAIMABLE],
                     totals->inactive_frames + totals->pool_frames + totals->modified_frames);
}

static void any_run_can_be_listed_in_parts_and_mapped(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < MIXES; seed++) {
        struct trial *trial = trial_start(random_mix(seed), "verify=no");
        trial_advance(trial, (struct sim_limit){.references = 150});
        assert_pages_make_the_whole(trial, "pmt");
        assert_pages_make_the_whole(trial, "fmt");
        assert_pages_make_the_whole(trial, "mbt");
        assert_pages_make_the_whole(trial, "pcb");
        assert_pages_make_the_whole(trial, "page-table");
        assert_map_matches_counters(trial);
        trial_free(trial);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tables_of_a_fifo_loop),
        cmocka_unit_test(a_fork_shows_as_shared_and_copy_on_write),
        cmocka_unit_test(a_fifo_tlb_ignores_hits),
        cmocka_unit_test(a_linear_table_for_32_bits_takes_4_mib),
        cmocka_unit_test(each_layout_shows_its_contents_and_its_walk),
        cmocka_unit_test(a_drawn_walk_is_as_long_as_the_counted_one),
        cmocka_unit_test(refusals_name_their_cause),
        cmocka_unit_test(any_run_can_be_listed_in_parts_and_mapped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

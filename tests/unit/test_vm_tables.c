/* The PMT's index, the MBT's free frames and the TLB, each against a plain model. */
#include "simulate.h"
#include "vm/mbt.h"
#include "vm/mmu/tlb.h"
#include "vm/pmt.h"
#include <stdlib.h>
#include <string.h>

enum { PAGES = 40000 };

static uint64_t dense(uint64_t i)
{
    return i;
}

static uint64_t shuffled(uint64_t i)
{
    return i * 7919 % PAGES;
}

static uint64_t high_bits(uint64_t i)
{
    return i << 48;
}

static uint64_t both_ends(uint64_t i)
{
    return i < PAGES / 2 ? i : UINT64_MAX - (i - PAGES / 2);
}

static void the_pmt_finds_what_was_added(void **state)
{
    (void)state;
    static uint64_t pages[PAGES];
    static uint32_t entries[PAGES];
    uint64_t (*const orders[])(uint64_t) = {dense, shuffled, high_bits, both_ends};
    for (size_t order = 0; order < COUNT_OF(orders); order++) {
        struct pmt pmt;
        assert_true(pmt_init(&pmt, 64));
        for (uint32_t i = 0; i < PAGES; i++) {
            pages[i] = orders[order](i);
            assert_int_equal(pmt_find(&pmt, pages[i]), 0);
            assert_int_equal(pmt_add(&pmt, pages[i]), i + 1);
            assert_int_equal(pmt_find(&pmt, pages[i / 2]), i / 2 + 1);
        }
        pmt_find_all(&pmt, pages, entries, PAGES);
        for (uint32_t i = 0; i < PAGES; i++)
            assert_int_equal(entries[i], i + 1);
        assert_true(pmt.index_size <= 8 * (size_t)PAGES);
        pmt_free(&pmt);
    }
}

static void free_frames_go_lowest_first(void **state)
{
    (void)state;
    bool taken[64] = {false};
    struct mbt mbt = {0};
    struct rng rng = {1};
    assert_true(mbt_resize(&mbt, 64));
    for (int i = 0; i < 20000; i++) {
        uint32_t frame = (uint32_t)rng_below(&rng, 64);
        if (taken[frame]) {
            mbt_give_free(&mbt, frame);
        } else {
            frame = (uint32_t)((bool *)memchr(taken, false, 64) - taken);
            assert_int_equal(mbt_take_free(&mbt), frame);
            mbt.rows[frame].state = FRAME_HELD;
        }
        taken[frame] = !taken[frame];
    }
    mbt_free(&mbt);
}

enum { TLB_PAGES = 40 };

/* The model keeps the time of each page's last use, 0 when it is not cached. */
static void model_fill(uint64_t used[TLB_PAGES], uint64_t page, uint32_t sets, uint32_t ways)
{
    uint32_t count = 0;
    uint64_t oldest = page;
    for (uint64_t other = page % sets; other < TLB_PAGES; other += sets)
        if (used[other] && (count++ == 0 || used[other] < used[oldest]))
            oldest = other;
    if (count == ways)
        used[oldest] = 0;
}

/* Uses a few pages at once. A page's entry is its number plus one. */
static void use_both(struct tlb *tlb, struct tlb_places *places, uint64_t used[TLB_PAGES],
                     uint64_t *now, struct rng *rng)
{
    uint32_t entries[8], expected[8];
    size_t count = rng_below(rng, COUNT_OF(entries) + 1), misses = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t page = (uint32_t)rng_below(rng, 1 + rng_below(rng, TLB_PAGES));
        entries[i] = page + 1;
        if (!used[page]) {
            expected[misses++] = page + 1;
            model_fill(used, page, tlb->sets, tlb->ways);
        }
        if (!used[page] || !tlb->fifo)
            used[page] = ++*now;
    }
    assert_int_equal(tlb_use(tlb, places, entries, count, entries), misses);
    assert_memory_equal(entries, expected, misses * sizeof *entries);
}

static void the_tlb_replaces_the_oldest_of_a_set(void **state)
{
    (void)state;
    const uint32_t all_ways[] = {1, 2, 3, 4, 12};
    for (size_t i = 0; i < 2 * COUNT_OF(all_ways); i++) {
        uint64_t used[TLB_PAGES] = {0};
        struct tlb tlb;
        struct tlb_places places = {.pid = 3};
        struct rng rng = {i};
        assert_true(tlb_init(&tlb, 12, all_ways[i / 2], i % 2));
        for (uint32_t page = 0; page < TLB_PAGES; page++)
            assert_true(tlb_place(&tlb, &places, page + 1, page));
        for (uint64_t now = 0; now < 20000;) {
            uint32_t page = (uint32_t)rng_below(&rng, TLB_PAGES);
            uint64_t action = rng_below(&rng, 100);
            assert_int_equal(tlb_holds(&tlb, &places, page + 1), used[page] != 0);
            assert_false(tlb_holds(&tlb, &(struct tlb_places){places.of, .pid = 4}, page + 1));
            if (action == 0) {
                tlb_flush(&tlb);
                memset(used, 0, sizeof used);
            } else if (action < 30) {
                assert_int_equal(tlb_invalidate(&tlb, &places, page + 1), used[page] != 0);
                used[page] = 0;
            } else {
                use_both(&tlb, &places, used, &now, &rng);
            }
        }
        tlb_free(&tlb);
        free(places.of);
    }
}

/* However many hits come between two misses, the last use of each page decides. */
static void long_stretches_of_hits_keep_the_order(void **state)
{
    (void)state;
    struct tlb tlb;
    struct tlb_places places = {0};
    uint32_t missed[1];
    assert_true(tlb_init(&tlb, 3, 0, false));
    for (uint32_t entry = 1; entry <= 4; entry++)
        assert_true(tlb_place(&tlb, &places, entry, entry));
    for (uint32_t length = 4090; length < 4110; length++) {
        tlb_flush(&tlb);
        for (uint32_t i = 0; i < length; i++)
            tlb_use(&tlb, &places, &(uint32_t){1 + i % 3}, 1, missed);
        assert_int_equal(tlb_use(&tlb, &places, &(uint32_t){4}, 1, missed), 1);
        assert_false(tlb_holds(&tlb, &places, 1 + length % 3));
    }
    tlb_free(&tlb);
    free(places.of);
}

static void no_number_of_flushes_brings_a_page_back(void **state)
{
    (void)state;
    struct tlb tlb;
    struct tlb_places places = {0};
    uint32_t entry = 1;
    assert_true(tlb_init(&tlb, 4, 0, false) && tlb_place(&tlb, &places, entry, 0));
    tlb_use(&tlb, &places, &entry, 1, &entry);
    for (int i = 0; i < 200000; i++) {
        tlb_flush(&tlb);
        assert_false(tlb_holds(&tlb, &places, entry));
    }
    tlb_free(&tlb);
    free(places.of);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pmt_finds_what_was_added),
        cmocka_unit_test(free_frames_go_lowest_first),
        cmocka_unit_test(the_tlb_replaces_the_oldest_of_a_set),
        cmocka_unit_test(long_stretches_of_hits_keep_the_order),
        cmocka_unit_test(no_number_of_flushes_brings_a_page_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "workload/source.h"

#include "workload/trace_source.h"
#include <stdlib.h>

enum { CHUNK = 256 };

struct source {
    const struct behaviour *behaviour;
    struct trace_source *trace;
    struct rng rng; /* picks regions, or a trace's added writes */
    struct pattern_cursor cursors[];
};

struct source *source_open(const struct mix *mix, const struct process_kind *kind, uint64_t seed,
                           const atomic_bool *cancel, struct error *err)
{
    const struct behaviour *behaviour = kind->behaviour;
    struct source *source =
        calloc(1, sizeof *source + behaviour->count * sizeof source->cursors[0]);
    if (!source) {
        error_memory(err);
        return NULL;
    }
    source->behaviour = behaviour;
    source->rng.state = rng_derive(seed, 0);
    for (size_t i = 0; i < behaviour->count; i++)
        source->cursors[i].rng.state = rng_derive(seed, i + 1);
    if (behaviour->trace) {
        source->trace = trace_source_open(behaviour->trace, mix->system.vm.page_size, cancel, err);
        if (!source->trace) {
            free(source);
            return NULL;
        }
    }
    return source;
}

void source_close(struct source *source)
{
    if (source)
        trace_source_close(source->trace);
    free(source);
}

/* Picks a region for each reference, has each region's pattern make its share in one call, and
 * merges the shares in the order picked. */
static void interleave(struct source *source, uint64_t *page, uint8_t *write, size_t count)
{
    const struct behaviour *behaviour = source->behaviour;
    uint8_t picks[CHUNK];
    uint16_t next[MAX_REGIONS] = {0};
    struct rng rng = source->rng;
    for (size_t i = 0; i < count; i++) {
        uint64_t draw = rng_next(&rng);
        unsigned pick = 0;
        for (size_t region = 0; region + 1 < behaviour->count; region++)
            pick += draw > behaviour->bounds[region];
        picks[i] = (uint8_t)pick;
        next[pick]++;
    }
    source->rng = rng;

    uint64_t sorted_page[CHUNK];
    uint8_t sorted_write[CHUNK];
    size_t used = 0;
    for (size_t region = 0; region < behaviour->count; region++) {
        size_t share = next[region];
        pattern_fill(behaviour->patterns[region], &source->cursors[region], sorted_page + used,
                     sorted_write + used, share);
        next[region] = (uint16_t)used;
        used += share;
    }
    for (size_t i = 0; i < count; i++) {
        size_t from = next[picks[i]]++;
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the shares add up to `count`
        page[i] = sorted_page[from];
        write[i] = sorted_write[from];
    }
}

static bool fill_from_trace(struct source *source, uint64_t *page, uint8_t *write, size_t wanted,
                            size_t *count, struct error *err)
{
    if (!trace_source_fill(source->trace, page, write, wanted, count, err))
        return false;
    uint64_t chance = chance_of(source->behaviour->patterns[0]->writes);
    if (chance > 0)
        for (size_t i = 0; i < *count; i++)
            write[i] |= (uint8_t)draw_hits(rng_next(&source->rng), chance);
    return true;
}

bool source_fill(struct source *source, uint64_t *page, uint8_t *write, size_t wanted,
                 size_t *count, struct error *err)
{
    if (source->trace)
        return fill_from_trace(source, page, write, wanted, count, err);
    if (source->behaviour->count == 1)
        pattern_fill(source->behaviour->patterns[0], source->cursors, page, write, wanted);
    else
        for (size_t done = 0; done < wanted; done += CHUNK)
            interleave(source, page + done, write + done, (size_t)min_u64(CHUNK, wanted - done));
    *count = wanted;
    return true;
}

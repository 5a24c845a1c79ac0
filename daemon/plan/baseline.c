#include "plan/baseline.h"

#include "proto/json.h"
#include <inttypes.h>

/* How the first process of each kind comes about. */
struct lineage {
    bool occurs[MAX_COMPARED_KINDS];
    uint32_t execed_from[MAX_COMPARED_KINDS]; /* NO_KIND if it starts or is forked */
};

static bool starts(const struct mix *mix, const struct lineage *lineage, uint32_t number)
{
    const struct process_kind *kind = &mix->kinds[number];
    return kind->count > 0 && (kind->parent == NO_KIND || lineage->occurs[kind->parent]);
}

static void trace_lineage(const struct mix *mix, struct lineage *lineage)
{
    for (size_t round = 0; round < mix->kind_count; round++)
        for (uint32_t i = 0; i < mix->kind_count; i++) {
            uint32_t next = mix->kinds[i].exec;
            if (starts(mix, lineage, i) && !lineage->occurs[i]) {
                lineage->occurs[i] = true;
                lineage->execed_from[i] = NO_KIND;
            }
            if (lineage->occurs[i] && next != NO_KIND && !lineage->occurs[next]) {
                lineage->occurs[next] = true;
                lineage->execed_from[next] = i;
            }
        }
}

static json_t *with_count(json_t *overrides, const struct process_kind *kind, const char *key,
                          uint64_t value)
{
    return json_with_item(overrides, json_sprintf("%s.%s=%" PRIu64, kind->name, key, value));
}

/* A forked process needs its parent, which is made to end as soon as it has forked. */
static json_t *with_parent_ending(json_t *overrides, const struct process_kind *parent,
                                  const struct process_kind *child)
{
    uint64_t length = max_u64(child->fork_after, 1);
    overrides = with_count(overrides, parent, "references", length);
    return parent->exec == NO_KIND
               ? overrides
               : with_count(overrides, parent, "exec-after", length + (length < UINT64_MAX));
}

json_t *baseline_overrides(const struct mix *mix, uint32_t kind)
{
    struct lineage lineage = {0};
    trace_lineage(mix, &lineage);
    if (!starts(mix, &lineage, kind))
        return json_array();
    /* These only say how to share, and are fixed so that one baseline serves all their values. */
    json_t *overrides = json_pack("[sss]", "scope=global", "allocation=equal", "load-control=none");
    for (size_t i = 0; i < mix->kind_count; i++) {
        overrides = with_count(overrides, &mix->kinds[i], "count", 0);
        overrides = json_with_item(overrides, json_sprintf("%s.frames=auto", mix->kinds[i].name));
    }
    for (size_t i = 0; i < mix->kind_count && kind != NO_KIND; i++) {
        const struct process_kind *own = &mix->kinds[kind];
        overrides = with_count(overrides, own, "count", 1);
        kind = own->parent;
        if (kind != NO_KIND)
            overrides = with_parent_ending(overrides, &mix->kinds[kind], own);
        while (kind != NO_KIND && lineage.execed_from[kind] != NO_KIND)
            kind = lineage.execed_from[kind];
    }
    return overrides;
}

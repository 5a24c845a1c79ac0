/*
 * What fork and exec mean for a mix as a whole: parents are laid out before their children, the
 * processes of the whole run are counted, and it is decided whether the run can end.
 */
#include "workload/document.h"

#include "base/units.h"
#include <stdlib.h>

static bool will_exec(const struct process_kind *kind)
{
    return kind->exec != NO_KIND && (kind->references == 0 || kind->exec_after <= kind->references);
}

static bool will_be_forked(const struct mix *mix, const struct process_kind *kind)
{
    if (kind->parent == NO_KIND || kind->count == 0)
        return false;
    uint64_t life = mix->kinds[kind->parent].references;
    return life == 0 || kind->fork_after <= life;
}

static bool check_cycles(const struct document *document, uint32_t start, struct error *err)
{
    const struct mix *mix = &document->mix;
    const struct section *process = document->processes[start];
    uint32_t ancestor = start, successor = start;
    for (size_t i = 0; i < mix->kind_count && (ancestor != NO_KIND || successor != NO_KIND); i++) {
        if (ancestor != NO_KIND && (ancestor = mix->kinds[ancestor].parent) == start)
            return refuse_at(document, section_given(process, "parent"), err,
                             "'%s' would be its own ancestor", process->name);
        if (successor != NO_KIND)
            successor = mix->kinds[successor].exec_after ? NO_KIND : mix->kinds[successor].exec;
        if (successor == start)
            return refuse_at(document, section_given(process, "exec"), err,
                             "'%s' would exec in a circle and never advance; give an exec-after",
                             process->name);
    }
    return true;
}

static bool resolve_spaces(struct document *document, struct error *err)
{
    const struct process_kind *kinds = document->mix.kinds;
    for (uint32_t kind = 0; kind < document->mix.kind_count; kind++)
        while (!kinds[kind].behaviour) {
            uint32_t eldest = kind;
            while (kinds[eldest].parent != NO_KIND && !kinds[kinds[eldest].parent].behaviour)
                eldest = kinds[eldest].parent;
            if (!resolve_address_space(document, document->processes[eldest], err))
                return false;
        }
    return true;
}

/* Counts saturate just past the limit. */
static uint64_t capped(uint64_t count)
{
    return min_u64(count, MAX_PROCESSES + 1);
}

struct tally {
    uint64_t forks;   /* the processes that one of this kind leads to, itself left out */
    uint64_t earlier; /* that figure after the round before */
};

/*
 * The processes of a whole run. Each round carries the counts one fork or exec further back, so
 * they settle within as many rounds as there are kinds, unless forks lie on a circle of execs.
 */
static uint64_t count_processes(const struct mix *mix, struct tally *tally, uint32_t *largest)
{
    bool growing = true;
    for (size_t round = 0; growing && round <= 2 * mix->kind_count; round++) {
        for (size_t i = 0; i < mix->kind_count; i++)
            tally[i] = (struct tally){.earlier = tally[i].forks};
        for (size_t i = 0; i < mix->kind_count; i++) {
            const struct process_kind *kind = &mix->kinds[i];
            if (will_exec(kind))
                tally[i].forks += tally[kind->exec].earlier;
            if (will_be_forked(mix, kind))
                tally[kind->parent].forks += kind->count * (1 + tally[i].earlier);
        }
        growing = false;
        for (size_t i = 0; i < mix->kind_count; i++) {
            tally[i].forks = capped(tally[i].forks);
            growing = growing || tally[i].forks != tally[i].earlier;
        }
    }
    uint64_t total = 0, most = 0;
    for (uint32_t i = 0; i < mix->kind_count; i++) {
        uint64_t own =
            mix->kinds[i].parent == NO_KIND ? mix->kinds[i].count * (1 + tally[i].forks) : 0;
        total += own;
        if (own > most) {
            most = own;
            *largest = i;
        }
    }
    return growing ? UINT64_MAX : total;
}

static bool check_count(const struct document *document, struct error *err)
{
    struct tally *tally = calloc(document->mix.kind_count, sizeof *tally);
    if (!tally)
        return error_memory(err);
    uint32_t largest = 0;
    uint64_t total = count_processes(&document->mix, tally, &largest);
    free(tally);
    if (total <= MAX_PROCESSES)
        return true;
    return refuse_at(document, section_blame(document->processes[largest], "count", NULL), err,
                     "the mix %s more processes than the limit of %s",
                     total == UINT64_MAX ? "forks and execs in a circle, and so would make" : "has",
                     format_count(MAX_PROCESSES).text);
}

/* Whether a kind is started, forked or reached by an exec more than once. */
static bool has_several(const struct mix *mix, uint32_t kind)
{
    for (size_t steps = 0; kind != NO_KIND; steps++) {
        uint64_t ways = mix->kinds[kind].count;
        uint32_t source = ways > 0 ? mix->kinds[kind].parent : NO_KIND;
        for (uint32_t other = 0; other < mix->kind_count; other++)
            if (mix->kinds[other].exec == kind && will_exec(&mix->kinds[other])) {
                ways++;
                source = other;
            }
        if (ways > 1 || steps == mix->kind_count)
            return true;
        kind = source;
    }
    return false;
}

/* Two readers of one pipe would each get scraps of it. */
static bool check_pipes(const struct document *document, struct error *err)
{
    const struct mix *mix = &document->mix;
    for (uint32_t kind = 0; kind < mix->kind_count; kind++) {
        const struct trace_choice *trace = mix->kinds[kind].behaviour->trace;
        if (!trace || !trace->is_pipe)
            continue;
        bool shared = has_several(mix, kind);
        for (uint32_t earlier = 0; earlier < kind; earlier++) {
            const struct trace_choice *other = mix->kinds[earlier].behaviour->trace;
            shared |= other && other->device == trace->device && other->inode == trace->inode;
        }
        if (shared)
            return refuse_at(document, section_blame(document->processes[kind], "trace", "count"),
                             err, "%s is a pipe, which only one process can read", trace->path);
    }
    return true;
}

bool resolve_families(struct document *document, struct error *err)
{
    for (uint32_t kind = 0; kind < document->mix.kind_count; kind++)
        if (!check_cycles(document, kind, err))
            return false;
    return check_count(document, err) && resolve_spaces(document, err) &&
           check_pipes(document, err);
}

/* Whether a process that starts as this kind ends, as whatever kind it becomes. */
static bool kind_ends(const struct mix *mix, const struct process_kind *kind)
{
    for (size_t execs = 0; will_exec(kind); execs++) {
        if (execs == mix->kind_count)
            return false;
        kind = &mix->kinds[kind->exec];
    }
    return kind->references > 0 || kind->behaviour->trace || kind->behaviour->fatal;
}

bool mix_can_end(const struct mix *mix)
{
    if (mix->system.duration > 0)
        return true;
    bool occurs[MAX_SECTIONS] = {false};
    for (bool found = true; found;) {
        found = false;
        for (size_t i = 0; i < mix->kind_count; i++) {
            const struct process_kind *kind = &mix->kinds[i];
            bool starts = kind->parent == NO_KIND
                              ? kind->count > 0
                              : occurs[kind->parent] && will_be_forked(mix, kind);
            if (starts && !occurs[i])
                found = occurs[i] = true;
            if (occurs[i] && will_exec(kind) && !occurs[kind->exec])
                found = occurs[kind->exec] = true;
        }
    }
    bool any = false;
    for (size_t i = 0; i < mix->kind_count; i++) {
        if (occurs[i] && !kind_ends(mix, &mix->kinds[i]))
            return false;
        any = any || occurs[i];
    }
    return any;
}

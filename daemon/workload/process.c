/* Turns [process] sections into kinds, numbers their jobs, and attaches each [region] to one. */
#include "workload/document.h"

#include "base/units.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool attach_region(struct document *document, struct section *region, struct error *err)
{
    char owner[sizeof region->name];
    snprintf(owner, sizeof owner, "%.*s", (int)(strrchr(region->name, '.') - region->name),
             region->name);
    struct section *process = document_lookup(document, IN_PROCESS, owner, err);
    if (!process)
        return document_blame(document, region->place, err);
    size_t count = process->has_pattern;
    struct section **link = &process->next_region;
    for (; *link; link = &(*link)->next_region)
        count++;
    if (count == MAX_REGIONS)
        return refuse_at(document, region->place, err, "'%s' has more regions than the limit of %d",
                         process->name, MAX_REGIONS);
    *link = region;
    region->has_pattern = true;
    return true;
}

static bool gives_pattern_keys(const struct section *process)
{
    for (size_t i = 0; mix_settings[i].name; i++)
        if (process->given[i] &&
            ((mix_settings[i].sections & IN_REGION) || mix_settings[i].patterns))
            return true;
    return false;
}

static bool check_keys(const struct document *document, const struct section *process,
                       struct error *err)
{
    for (size_t i = 0; mix_settings[i].name; i++) {
        const char *needs = mix_settings[i].needs;
        if (process->given[i] && needs && !section_given(process, needs))
            return refuse_at(document, process->given[i], err, "%s needs %s = NAME",
                             mix_settings[i].name, needs);
    }
    const struct process_kind *kind = &process->values.kind;
    if (kind->sleep > 0 && kind->burst == 0)
        return refuse_at(document, section_blame(process, "sleep", "burst"), err,
                         "sleep needs a burst of more than 0, or the process would never advance");
    if (kind->burst > 0 && !section_given(process, "sleep"))
        return refuse_at(document, section_given(process, "burst"), err, "burst needs a sleep");
    if (kind->start > 0 && process->values.parent)
        return refuse_at(document, section_blame(process, "start", "parent"), err,
                         "a forked process has no start; fork-after says when it begins");
    return true;
}

/* `*kind` becomes the kind that the key names, or NO_KIND. */
static bool find_relative(const struct document *document, const struct section *process,
                          const char *key, const char *name, uint32_t *kind, struct error *err)
{
    const struct section *found = name ? document_lookup(document, IN_PROCESS, name, err) : NULL;
    *kind = found ? found->kind : NO_KIND;
    return found || !name || document_blame(document, section_given(process, key), err);
}

static uint32_t number_job(struct mix *mix, uint32_t kind)
{
    for (uint32_t other = 0; other < kind; other++)
        if (strcasecmp(mix->kinds[other].job_name, mix->kinds[kind].job_name) == 0) {
            mix->kinds[kind].job_name = mix->kinds[other].job_name;
            return mix->kinds[other].job;
        }
    return mix->job_count++;
}

static bool resolve_kind(struct document *document, struct section *process, struct error *err)
{
    struct values *values = &process->values;
    if (!check_keys(document, process, err))
        return false;
    if (section_derive(process, "job") && !(values->job = strdup(process->name)))
        return error_memory(err);
    if (!values->parent && section_derive(process, "program") &&
        !(values->program = strdup(process->name)))
        return error_memory(err);
    struct process_kind *kind = &document->mix.kinds[process->kind];
    *kind = values->kind;
    kind->name = process->name;
    kind->job_name = values->job;
    kind->job = number_job(&document->mix, process->kind);
    if (kind->sleep == 0)
        kind->burst = 0;
    return find_relative(document, process, "parent", values->parent, &kind->parent, err) &&
           find_relative(document, process, "exec", values->exec, &kind->exec, err);
}

/* Gives every kind of a job the `memory-limit` that any of them names. */
static bool share_limit(struct document *document, const struct section *process, struct error *err)
{
    struct mix *mix = &document->mix;
    place_t place = section_given(process, "memory-limit");
    uint64_t limit = process->values.memory_limit / mix->system.vm.page_size;
    if (process->values.memory_limit == 0)
        return true;
    if (!section_given(document->sections[0], "reclaim"))
        return refuse_at(document, place, err,
                         "memory-limit is Linux's, and needs reclaim = classic or mglru; for "
                         "other policies, use frames with scope = job");
    if (limit < LEAST_LIMIT)
        return refuse_at(document, place, err, "memory-limit must be at least %d pages, or %s",
                         LEAST_LIMIT, format_size(LEAST_LIMIT * mix->system.vm.page_size).text);
    for (size_t i = 0; i < mix->kind_count; i++) {
        struct process_kind *kind = &mix->kinds[i];
        if (kind->job != mix->kinds[process->kind].job)
            continue;
        if (kind->limit && kind->limit != limit)
            return refuse_at(document, place, err, "the job '%s' has another memory-limit already",
                             kind->job_name);
        kind->limit = limit;
    }
    return true;
}

bool resolve_processes(struct document *document, struct error *err)
{
    struct mix *mix = &document->mix;
    mix->kinds = calloc(document->section_count, sizeof *mix->kinds);
    document->processes = calloc(document->section_count, sizeof *document->processes);
    if (!mix->kinds || !document->processes)
        return error_memory(err);
    for (size_t i = 0; i < document->section_count; i++) {
        struct section *section = document->sections[i];
        if (section->type == IN_PROCESS) {
            section->has_pattern = gives_pattern_keys(section);
            section->kind = (uint32_t)mix->kind_count;
            document->processes[mix->kind_count++] = section;
        }
    }
    if (mix->kind_count == 0)
        return refuse_at(document, 0, err, "the mix has no [process NAME] section");
    for (size_t i = 0; i < document->section_count; i++) {
        struct section *section = document->sections[i];
        if ((section->type == IN_REGION && !attach_region(document, section, err)) ||
            (section->type == IN_PROCESS && !resolve_kind(document, section, err)))
            return false;
    }
    for (size_t i = 0; i < document->section_count; i++)
        if (!share_limit(document, document->sections[i], err))
            return false;
    return true;
}

uint32_t mix_find_kind(const struct mix *mix, const char *name, struct error *err)
{
    const struct section *process =
        document_lookup((const struct document *)mix, IN_PROCESS, name, err);
    return process ? process->kind : NO_KIND;
}

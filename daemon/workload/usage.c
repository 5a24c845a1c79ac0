/* The keys that say how one region is used, into a pattern or a trace. */
#include "workload/document.h"

#include "base/units.h"
#include "workload/shared_trace.h"
#include "workload/system.h"
#include "workload/trace_source.h"
#include "workload/zipf.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_LOCALITY = 200 };

static const char *pattern_name(unsigned type)
{
    return setting_find(IN_REGION, "pattern")->choices[type];
}

/*
 * A file may keep the keys of several patterns beside a `pattern` that chooses one, and a sweep may
 * vary `pattern`. Any other key that would have no effect is a mistake.
 */
static bool check_pattern_keys(const struct document *document, const struct section *section,
                               struct error *err)
{
    place_t chosen = section_given(section, "pattern");
    for (size_t i = 0; mix_settings[i].name; i++) {
        const struct setting *setting = &mix_settings[i];
        place_t given = section->given[i];
        if (!given || !setting->patterns || section_heeds(section, setting) || chosen < 0 ||
            (chosen > 0 && given > 0))
            continue;
        return refuse_at(document, given, err,
                         "%s has no effect with pattern = %s; it goes with pattern = %s",
                         setting->name, pattern_name(section->values.pattern.type),
                         pattern_name((unsigned)__builtin_ctz(setting->patterns)));
    }
    return true;
}

/* A traced process has no place in memory, so its `base` can only be that of the trace's numbers.
 */
static void take_base_for_trace(struct section *section)
{
    struct values *values = &section->values;
    if (section->type != IN_PROCESS || !section_given(section, "base") ||
        (values->base != 10 && values->base != 16))
        return;
    place_t *base = &section->given[setting_find(IN_PROCESS, "base") - mix_settings];
    place_t *trace_base = &section->given[setting_find(IN_PROCESS, "trace-base") - mix_settings];
    if (*trace_base >= 0) {
        *trace_base = *base;
        values->trace.base = values->base;
    }
    *base = 0;
    values->base = 0;
}

bool resolve_pattern_type(const struct document *document, struct section *section,
                          enum region_type type, struct error *err)
{
    struct values *values = &section->values;
    if (section_derive(section, "pattern"))
        values->pattern.type = values->trace.path     ? PATTERN_TRACE
                               : type == REGION_STACK ? PATTERN_STACK
                                                      : PATTERN_UNIFORM;
    if (values->pattern.type == PATTERN_TRACE)
        take_base_for_trace(section);
    if (values->pattern.type == PATTERN_TRACE &&
        (section->type == IN_REGION || section->next_region || section_given(section, "base")))
        return refuse_at(document, section_blame(section, "pattern", "trace"), err,
                         "a trace brings its own addresses, so it goes in a [process] section "
                         "with no regions and no base");
    return check_pattern_keys(document, section, err);
}

/* Settles a matrix's rows, columns and reach. `pages` is the room for it, or 0 if unknown. */
static bool shape_matrix(struct section *section, uint64_t pages, struct error *err)
{
    struct pattern *matrix = &section->values.pattern;
    uint64_t page_size = 1ULL << matrix->page_shift;
    bool no_rows = section_derive(section, "rows"), no_columns = section_derive(section, "columns");
    if ((no_rows || no_columns) && pages == 0)
        return error_input(err, "a matrix needs rows and columns, or pages");
    uint64_t elements = min_u64(pages, UINT64_MAX / page_size) * page_size / matrix->element_size;
    if (no_columns)
        matrix->columns =
            max_u64(1, no_rows ? page_size / matrix->element_size : elements / matrix->rows);
    if (no_rows)
        matrix->rows = max_u64(1, elements / matrix->columns);
    uint64_t bytes;
    if (__builtin_mul_overflow(matrix->rows, matrix->columns, &bytes) ||
        __builtin_mul_overflow(bytes, matrix->element_size, &bytes) ||
        ceil_div(bytes, page_size) > MAX_PAGES)
        return error_input(err, "the matrix is larger than the limit of 2^52 pages");
    matrix->reach = ceil_div(bytes, page_size);
    if (pages > 0 && matrix->reach > pages)
        return error_input(err, "the matrix takes %s pages, but the region has %s",
                           format_count(matrix->reach).text, format_count(pages).text);
    return true;
}

/* Leaves `pages` at 0 if nothing gives it. */
static bool settle_pages(const struct document *document, struct section *section,
                         uint64_t inherited, struct error *err)
{
    struct values *values = &section->values;
    if (!section_given(section, "pages"))
        values->pages = section_given(section, "size")
                            ? ceil_div(values->size, document->mix.system.vm.page_size)
                            : inherited;
    if (values->pages > MAX_PAGES)
        return refuse_at(document, section_given(section, "size"), err,
                         "size is more than the limit of 2^52 pages");
    if (values->pattern.type == PATTERN_MATRIX) {
        if (!shape_matrix(section, values->pages, err))
            return document_blame(document, section_blame(section, "rows", "pattern"), err);
        values->pages = values->pages ? values->pages : values->pattern.reach;
    }
    return true;
}

/* The number, as text, of the descriptor that a path stands for; else NULL. */
static const char *descriptor_named(const char *path)
{
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (strncmp(path, folders[i], strlen(folders[i])) == 0)
            return path + strlen(folders[i]);
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0 ? "0" : NULL;
}

static bool make_absolute(const struct mix_input *input, struct values *values, struct error *err)
{
    const struct setting *setting = setting_find(IN_PROCESS, "trace");
    const char *descriptor = descriptor_named(values->trace.path);
    const char *folder = input->folder;
    char path[MAX_MIX_PATH + 2];
    if (descriptor && !input->client)
        return error_input(err,
                           "the trace '%s' lasts only while the command waits for the run; use a "
                           "file or a named pipe",
                           values->trace.path);
    if (descriptor && access("/proc/self/fd", F_OK) != 0)
        return error_input(err,
                           "this system has no /proc through which to reach the trace '%s'; use a "
                           "file or a named pipe",
                           values->trace.path);
    if (descriptor) {
        snprintf(values->trace.proxy, sizeof values->trace.proxy, "/proc/%ld/fd/%.16s",
                 (long)input->client, descriptor);
        return strcmp(values->trace.path, "-") != 0 ||
               setting_parse(setting, "/dev/stdin", values, err);
    }
    if (values->trace.path[0] == '/')
        return true;
    if (!folder)
        return error_input(err, "the trace '%s' needs an absolute path here", values->trace.path);
    size_t length = strlen(folder);
    snprintf(path, sizeof path, "%s%s%s", folder, length && folder[length - 1] == '/' ? "" : "/",
             values->trace.path);
    return setting_parse(setting, path, values, err);
}

static bool inspect_trace(const struct system_config *system, struct values *values,
                          struct error *err)
{
    if (!trace_source_probe(&values->trace, system->vm.page_size, err))
        return false;
    bool proportional =
        system->vm.scope != SCOPE_GLOBAL && system->vm.allocation == ALLOCATION_PROPORTIONAL;
    if (values->pages > 0 || values->parent || !proportional)
        return true;
    if (values->trace.is_pipe)
        return error_input(err, "proportional allocation needs the process's size, and a pipe "
                                "cannot be read twice; give it as pages");
    return trace_source_measure(&values->trace, system->vm.page_size, &values->pages, err);
}

static bool resolve_trace(const struct document *document, struct section *process,
                          struct error *err)
{
    struct values *values = &process->values;
    if (!values->trace.path)
        return refuse_at(document, section_given(process, "pattern"), err,
                         "pattern = trace needs trace = FILE");
    values->trace.has_pid = section_given(process, "trace-pid") != 0;
    values->trace.sink = document->sink;
    if (!make_absolute(document->input, values, err) ||
        !inspect_trace(&document->mix.system, values, err))
        return document_blame(document, section_given(process, "trace"), err);
    if (values->trace.is_pipe && !document->input->client && !values->trace.format &&
        !values->trace.columns)
        warning_sink_tell(
            document->sink,
            "a pipe's format is detected when the run reads it, too late for a warning to "
            "a command that does not wait: give the process a format or columns");
    return true;
}

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool is_same_reading(const struct trace_choice *a, const struct trace_choice *b)
{
    return a && a->inode == b->inode && a->device == b->device && a->base == b->base &&
           a->split == b->split && a->has_pid == b->has_pid && a->pid == b->pid &&
           is_same_text(a->format, b->format) && is_same_text(a->columns, b->columns);
}

/* The processes that are sure to read it. One that looks ahead reads it twice. */
static uint64_t count_readers(const struct mix *mix, const struct trace_choice *choice)
{
    uint64_t readers = 0;
    for (const struct process_kind *kind = mix->kinds; kind < mix->kinds + mix->kind_count; kind++)
        if (is_same_reading(kind->behaviour->trace, choice))
            readers += kind->count * (kind->request_ahead ? 2 : 1);
    return readers;
}

bool share_traces(struct document *document, struct error *err)
{
    const struct mix *mix = &document->mix;
    for (size_t kind = 0; kind < mix->kind_count; kind++) {
        struct trace_choice *choice = &document->processes[kind]->values.trace;
        if (mix->kinds[kind].behaviour->trace != choice || choice->is_pipe || choice->shared)
            continue;
        uint64_t readers = count_readers(mix, choice);
        if (readers < 2)
            continue;
        choice->shared = shared_trace_create(choice, mix->system.vm.page_size, readers);
        choice->owns_shared = true;
        if (!choice->shared)
            return error_memory(err);
        for (size_t later = kind + 1; later < mix->kind_count; later++)
            if (is_same_reading(&document->processes[later]->values.trace, choice))
                document->processes[later]->values.trace.shared = choice->shared;
    }
    return true;
}

bool resolve_pattern(const struct document *document, struct section *section, uint64_t inherited,
                     struct error *err)
{
    struct values *values = &section->values;
    struct pattern *pattern = &values->pattern;
    pattern->page_shift = page_shift(&document->mix.system);
    if (!settle_pages(document, section, inherited, err) ||
        (pattern->type == PATTERN_TRACE && !resolve_trace(document, section, err)))
        return false;
    if (values->pages > 0)
        section_derive(section, "pages");
    if (pattern->type == PATTERN_TRACE || pattern->type == PATTERN_MATRIX)
        return true;
    if (values->pages == 0)
        return refuse_at(document, section->place, err, "'%s' needs pages or a size%s",
                         section->name,
                         section->type == IN_PROCESS && section->next_region
                             ? " for its own pattern keys; or move those to one of its regions"
                             : "");
    if (section_derive(section, "reach"))
        pattern->reach = values->pages;
    if (pattern->type == PATTERN_PHASES && section_derive(section, "locality"))
        pattern->locality = min_u64(DEFAULT_LOCALITY, pattern->reach);
    if (pattern->type == PATTERN_PHASES && pattern->locality > pattern->reach)
        return refuse_at(document, section_blame(section, "locality", "pages"), err,
                         "a locality of %s pages is more than the %s that '%s' uses",
                         format_count(pattern->locality).text, format_count(pattern->reach).text,
                         section->name);
    if (pattern->type == PATTERN_ZIPF &&
        !(pattern->zipf = zipf_create(pattern->reach, pattern->alpha)))
        return error_memory(err);
    return true;
}

#include "workload/document.h"

#include "workload/shared_trace.h"
#include <stdlib.h>

struct mix *mix_load(const struct mix_input *input, struct error *err)
{
    struct document *document = calloc(1, sizeof *document);
    if (!document) {
        error_memory(err);
        return NULL;
    }
    document->input = input;
    document->sink = warning_sink_hold(input->sink);
    if (!read_sections(document, err) || !apply_overrides(document, err) ||
        !resolve_system(document, err) || !resolve_processes(document, err) ||
        !resolve_families(document, err) || !share_traces(document, err)) {
        mix_free(&document->mix);
        return NULL;
    }
    document->input = NULL;
    return &document->mix;
}

static void section_free(struct section *section)
{
    if (section->values.trace.owns_shared)
        shared_trace_free(section->values.trace.shared);
    for (const struct setting *setting = mix_settings; setting->name; setting++)
        if (setting_is_text(setting))
            free(*(char **)setting_field(setting, &section->values));
    free(section->values.pattern.zipf);
    free(section->regions);
    free(section->behaviour);
    free(section);
}

void mix_free(struct mix *mix)
{
    struct document *document = (struct document *)mix;
    if (!document)
        return;
    for (size_t i = 0; i < document->section_count; i++)
        section_free(document->sections[i]);
    warning_sink_release(document->sink);
    free(document->sections);
    free(document->processes);
    free(mix->kinds);
    free(mix->file_names);
    free(document);
}

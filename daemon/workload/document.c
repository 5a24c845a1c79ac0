#include "workload/document.h"

#include "base/array.h"
#include "base/suggest.h"
#include <bsd/string.h>
#include <stdlib.h>
#include <strings.h>

static size_t index_of(const struct setting *setting)
{
    return (size_t)(setting - mix_settings);
}

struct section *document_add(struct document *document, enum section_type type, const char *name,
                             place_t place, struct error *err)
{
    struct section *section = NULL;
    if (ARRAY_RESERVE(document->sections, document->section_capacity, document->section_count + 1))
        section = calloc(1, sizeof *section);
    if (!section) {
        error_memory(err);
        return NULL;
    }
    document->sections[document->section_count++] = section;
    section->type = type;
    section->place = place;
    strlcpy(section->name, name, sizeof section->name);
    for (const struct setting *setting = mix_settings; setting->name; setting++)
        if ((setting->sections & type) && setting->fallback &&
            !setting_parse(setting, setting->fallback, &section->values, err))
            return NULL;
    return section;
}

struct section *document_find(const struct document *document, const char *name)
{
    for (size_t i = 1; i < document->section_count; i++)
        if (strcasecmp(document->sections[i]->name, name) == 0)
            return document->sections[i];
    return NULL;
}

struct section *document_lookup(const struct document *document, unsigned types, const char *name,
                                struct error *err)
{
    struct section *found = document_find(document, name);
    if (found && (found->type & types))
        return found;
    struct suggestion suggestion = {.typed = name};
    const char *first = NULL;
    for (size_t i = 1; i < document->section_count; i++)
        if (document->sections[i]->type & types) {
            suggestion_offer(&suggestion, document->sections[i]->name);
            first = first ? first : document->sections[i]->name;
        }
    suggestion.best = suggestion.best ? suggestion.best : first;
    error_set(err, ERROR_INPUT, "the mix has no process %scalled '%.260s'%s",
              (types & IN_REGION) && strchr(name, '.') ? "or region " : "", name,
              suggestion_hint(&suggestion));
    return NULL;
}

bool document_blame(const struct document *document, place_t place, struct error *err)
{
    const struct mix_input *input = document->input;
    if (place > 0)
        error_prefix(err, "%s:%d", input->name, place);
    else if (place < 0)
        error_prefix(err, "%s: --set %.160s", input->name, input->overrides[-place - 1]);
    else
        error_prefix(err, "%s", input->name);
    return false;
}

bool section_set(struct section *section, const struct setting *setting, const char *text,
                 place_t place, struct error *err)
{
    /* A matrix's columns are a number, and a trace's are words. */
    if (section->type == IN_PROCESS && strcmp(setting->name, "columns") == 0 && *text &&
        (!strpbrk(text, "0123456789") || strchr(text, '=')))
        setting = setting_find(IN_PROCESS, "trace-columns");
    place_t *given = &section->given[index_of(setting)];
    if (place > 0 && *given)
        return error_input(err, "%s is repeated; it was set on line %d", setting->name, *given);
    if (setting->rival) {
        place_t *rival = &section->given[index_of(setting_find(section->type, setting->rival))];
        if (place > 0 && *rival)
            return error_input(err, "give %s or %s, not both; %s was set on line %d",
                               setting->rival, setting->name, setting->rival, *rival);
        *rival = 0;
    }
    *given = place;
    return setting_parse(setting, text, &section->values, err);
}

place_t section_given(const struct section *section, const char *key)
{
    const struct setting *setting = setting_find(section->type, key);
    return setting ? section->given[index_of(setting)] : 0;
}

/* Where a key was given, or else its rival: the key that says the same in another way. */
static place_t said_at(const struct section *section, const char *key)
{
    const struct setting *setting = key ? setting_find(section->type, key) : NULL;
    if (!setting)
        return 0;
    place_t place = section->given[index_of(setting)];
    return place || !setting->rival ? place : section_given(section, setting->rival);
}

place_t section_blame(const struct section *section, const char *key, const char *other)
{
    place_t first = said_at(section, key), second = said_at(section, other);
    if (first == 0 || (first > 0 && second < 0))
        first = second;
    return first ? first : section->place;
}

bool section_derive(struct section *section, const char *key)
{
    const struct setting *setting = setting_find(section->type, key);
    if (!setting)
        return true;
    return section->derived[index_of(setting)] = !section->given[index_of(setting)];
}

bool section_heeds(const struct section *section, const struct setting *setting)
{
    if (!(setting->sections & section->type))
        return false;
    if (((setting->sections & IN_REGION) || setting->patterns) && !section->has_pattern)
        return false;
    if (setting->patterns && !(setting->patterns & 1U << section->values.pattern.type))
        return false;
    return !setting->needs || section_given(section, setting->needs);
}

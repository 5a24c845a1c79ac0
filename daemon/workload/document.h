/*
 * A mix as it was written: its sections, their values, and where each came from. Loading reads
 * the file into one, applies the overrides, and then resolves it into its `mix`.
 */
#ifndef WORKLOAD_DOCUMENT_H
#define WORKLOAD_DOCUMENT_H

#include "workload/settings.h"

/* Where something was said: a line from 1, an override from -1 down, or 0 for nowhere. */
typedef int32_t place_t;

struct section {
    enum section_type type;
    char name[2 * MAX_NAME + 2]; /* "", "PROCESS" or "PROCESS.REGION" */
    place_t place;
    struct values values;
    place_t given[MAX_SETTINGS];
    bool derived[MAX_SETTINGS];
    bool has_pattern; /* a region, or a process with an implicit one */

    uint32_t kind;               /* of a process: its index in the mix */
    struct section *next_region; /* from a process through its regions, in the file's order */
    struct region *regions;      /* what a process that is not forked lays out */
    struct behaviour *behaviour; /* of a process that does not behave as its parent */
};

struct document {
    struct mix mix;                /* first, so that a mix leads back to its document */
    const struct mix_input *input; /* only while loading */
    struct section **sections;     /* the system's comes first */
    size_t section_count, section_capacity;
    struct section **processes; /* by kind */
    size_t file_capacity;
    struct warning_sink *sink;
};

/* A section with every fixed default. */
struct section *document_add(struct document *document, enum section_type type, const char *name,
                             place_t place, struct error *err);

/* The process or region of that name, in either letter case; or NULL. */
struct section *document_find(const struct document *document, const char *name);

/* The same among `types`, with an error that offers the nearest. */
struct section *document_lookup(const struct document *document, unsigned types, const char *name,
                                struct error *err);

/* Puts the file and line, or the override, before the error's text. Always false. */
bool document_blame(const struct document *document, place_t place, struct error *err);

/* Sets an input error at a place, and gives false. */
#define refuse_at(document, place, err, ...)                                                       \
    (error_set(err, ERROR_INPUT, __VA_ARGS__), document_blame(document, place, err), error_false())

bool section_set(struct section *section, const struct setting *setting, const char *text,
                 place_t place, struct error *err);

/* Where a key was given; 0 if it was not, or is not a key of this section. */
place_t section_given(const struct section *section, const char *key);

/* The place to name when two keys disagree: an override, else the first given, else the section. */
place_t section_blame(const struct section *section, const char *key, const char *other);

/* True if the key was not given: the caller then works its value out, and it counts as derived. */
bool section_derive(struct section *section, const char *key);

/* Whether a key means anything in a resolved section. */
bool section_heeds(const struct section *section, const struct setting *setting);

/* The steps of loading, in order. */
bool read_sections(struct document *document, struct error *err);
bool apply_overrides(struct document *document, struct error *err);
bool resolve_system(struct document *document, struct error *err);
bool resolve_processes(struct document *document, struct error *err);
bool resolve_families(struct document *document, struct error *err);
bool share_traces(struct document *document, struct error *err);

/* Parts of those. A parent's address space is resolved before its children's. */
bool resolve_address_space(struct document *document, struct section *process, struct error *err);
bool resolve_pattern_type(const struct document *document, struct section *section,
                          enum region_type type, struct error *err);
/* `inherited` is the size of a forked process's region, else 0. Settles `pages` and `reach`. */
bool resolve_pattern(const struct document *document, struct section *section, uint64_t inherited,
                     struct error *err);

#endif

/* The keys of a mix. Parsing, --set, errors, the written text and the manual all come from here. */
#ifndef WORKLOAD_SETTINGS_H
#define WORKLOAD_SETTINGS_H

#include "workload/behaviour.h"

#define MAX_PAGES (1ULL << 52) /* of a region: a 64-bit space of 4K pages */

enum section_type { IN_SYSTEM = 1, IN_PROCESS = 2, IN_REGION = 4 };
enum disk_preset { DISK_HDD, DISK_SSD, DISK_NVME };
enum protection { PROTECT_READ, PROTECT_READ_WRITE };

struct level_split {
    struct levels levels;
    unsigned offset_bits;
};

/* What the keys of one section hold. It owns the text of its name and path settings. */
struct values {
    struct system_config system;
    uint64_t memory, swap_size;
    enum disk_preset disk;
    struct level_split levels;

    struct process_kind kind;
    uint64_t memory_limit;
    char *job, *program, *parent, *exec;
    struct trace_choice trace;

    enum region_type type;
    uint64_t pages, size, base;
    char *file;
    enum protection protection;
    struct pattern pattern;
};

enum setting_type {
    TYPE_COUNT, /* these are held in a uint64_t */
    TYPE_PAGES,
    TYPE_SLOTS, /* pages, where a unit would be taken for bytes */
    TYPE_SIZE,
    TYPE_PAGE_SIZE,
    TYPE_ADDRESS,
    TYPE_TIME,
    TYPE_SHARE, /* double */
    TYPE_REAL,
    TYPE_FLAG,   /* bool */
    TYPE_CHOICE, /* an enum */
    TYPE_POLICY,
    TYPE_LEVELS,
    TYPE_NAME, /* char *, allocated */
    TYPE_PATH,
};

struct setting {
    const char *name;
    unsigned sections; /* a set of section_type */
    enum setting_type type;
    size_t offset;        /* in struct values */
    uint64_t least, most; /* for numbers */
    const char *fallback; /* the default, as it would be typed */
    const char *derived;  /* or in words, where it follows from other settings */
    const char *help;

    const char *const *choices; /* in the order of the enum; ends with NULL */
    const char *word;           /* may be typed for `word_value` */
    uint64_t word_value;
    const char *rival; /* another way to say the same: only one of the two may be given */
    const char *needs; /* the key without which this one means nothing */
    unsigned patterns; /* the set of pattern_type that it belongs to; 0 for all */
    bool layout;       /* part of the address space, which a forked process inherits */
    bool live;         /* may change while a run lasts */
};

enum { MAX_SETTINGS = 128, LONGEST_VALUE = MAX_MIX_PATH + 1 };

extern const struct setting mix_settings[]; /* ends with a NULL name */

/* NULL if such a section has no such key. Letter case does not matter. */
const struct setting *setting_find(enum section_type section, const char *name);

/* The same, with an error that says where the key belongs or offers the nearest. */
const struct setting *setting_lookup(enum section_type section, const char *name,
                                     struct error *err);

static inline void *setting_field(const struct setting *setting, const struct values *values)
{
    return (char *)values + setting->offset;
}

static inline bool setting_is_text(const struct setting *setting)
{
    return setting->type == TYPE_NAME || setting->type == TYPE_PATH;
}

/* An error names the key and the cause. */
bool setting_parse(const struct setting *setting, const char *text, struct values *values,
                   struct error *err);

/* The text that parses to the value. */
void setting_format(const struct setting *setting, const struct values *values,
                    char out[LONGEST_VALUE]);

/* What may be typed, in words: "1ns to 3600s", "fixed, exponential". */
void setting_describe(const struct setting *setting, char *out, size_t size);

#endif

/* From the text of a mix to a checked mix, and back. Any thread may call these. */
#ifndef WORKLOAD_LOAD_H
#define WORKLOAD_LOAD_H

#include "workload/mix.h"
#include "workload/warning_sink.h"
#include <sys/types.h>

enum {
    MAX_MIX_BYTES = 4 << 20,
    MAX_MIX_LINE = 4096, /* bytes */
    MAX_NAME = 128,      /* bytes in the name of a process, region, job, program or file */
    MAX_MIX_PATH = 2000,
    MAX_SECTIONS = 8192,
    MAX_REGIONS = 64, /* of one process */
};

struct mix_input {
    const char *name; /* for messages */
    const char *text; /* the bytes as saved, in any encoding; it need not end in NUL */
    size_t size;
    const char *folder;           /* absolute; relative trace paths start here. NULL refuses them */
    const char *const *overrides; /* each KEY=VALUE, as --set takes it; later ones win */
    size_t override_count;
    pid_t client; /* whose descriptors the traces "-" and "/dev/fd/N" are. 0 refuses them */
    struct warning_sink *sink; /* may be NULL; hears of doubtful traces, while the mix lasts */
};

/*
 * Keeps no pointer into the input. It looks at trace files but never waits for a pipe. It reads a
 * trace through only when the run needs its size and the mix does not give it.
 */
struct mix *mix_load(const struct mix_input *input, struct error *err);
void mix_free(struct mix *mix);

/*
 * UTF-8 text with every setting and absolute paths, which loads to the same run. A setting that
 * follows from others stands in a comment, so overrides act on this text as on the first. Free it.
 */
char *mix_text(const struct mix *mix, struct error *err);

/* `key` is as --set takes it: "frames", "worker.count", "shell.heap.pages". False stops. */
typedef bool setting_visitor(void *context, const char *key, const char *value);

/* Visits every setting that mix_text writes, in its order. False if the visitor stopped it. */
bool mix_visit(const struct mix *mix, setting_visitor *visit, void *context);

/* Whether a run ends by itself: it has a duration, or it has processes and each has an end. */
bool mix_can_end(const struct mix *mix);

/* The kind of process with this name, or NO_KIND and an error that offers the nearest. */
uint32_t mix_find_kind(const struct mix *mix, const char *name, struct error *err);

/*
 * Applies one KEY=VALUE to the settings of a live run, for sim_configure. It refuses a key that
 * cannot change while a run lasts. A refusal changes nothing.
 */
bool mix_steer(struct system_config *settings, const char *assignment, struct error *err);

struct builtin_mix {
    char name[64];
    char summary[160]; /* its first comment line */
    const char *text;  /* NUL-terminated; lasts for ever */
    size_t size;
};

/* The built-in mixes, from index 0; false past the last. */
bool mix_builtin_at(size_t index, struct builtin_mix *builtin);

/* An error offers the nearest name. */
bool mix_builtin(const char *name, struct builtin_mix *builtin, struct error *err);

#endif

/*
 * A script: a trace, read once and boiled down to what any memory limit needs of it. Pages are
 * already PMT entry numbers, references that cannot matter are gone, and a recording's events are
 * in pages. Each limit then has a machine of its own perform the script.
 *
 * Entry numbers can be shared because every machine makes the same entries in the same order. The
 * script's writer gets them from a machine with no limit, which performs each step as it is
 * written.
 */
#ifndef PREDICT_SCRIPT_H
#define PREDICT_SCRIPT_H

#include "vm/config.h"
#include <stdio.h>

/* Each comment names the fields that the kind uses. `first` and `last` are pages. */
enum step_kind {
    STEP_RUN,    /* process: `first` new pages follow the step, and then `last` references */
    STEP_EXEC,   /* process: a new one, or an old one emptied */
    STEP_FORK,   /* process, other (its parent) */
    STEP_EXIT,   /* process */
    STEP_CHARGE, /* process, first (kernel pages that it gains), last (that it loses) */

    STEP_MAP,   /* process, first, last, detail (a region_type), file, other (its first page) */
    STEP_RESET, /* process, first, last */
    STEP_MOVE,  /* process, first, last, other (where to, which is mapped alike) */

    STEP_ADD_FILE, /* first (its length), detail (it is in memory) */
    STEP_READ,     /* process, file, first, last, other (the call's last), detail (it goes on) */
    STEP_WRITE,    /* process, file, first, last, detail (the pages are written whole) */
    STEP_FETCH,    /* process, file, first, last */
    STEP_DROP,     /* file, first, last */
    STEP_RESIZE,   /* file, first (its length) */
    STEP_REMOVE,   /* file */
    STEP_ADVISE,   /* file, detail (an access_advice) */
};

struct step {
    enum step_kind kind;
    uint32_t detail, process, file;
    uint64_t first, last, other;
};

enum { LONGEST_RUN = 4096 };

/* A reference is  | entry: 31 bits | write: 1 bit |. A run's are padded to an even number. */
static inline size_t step_size(const struct step *step)
{
    return sizeof *step + (step->kind == STEP_RUN ? 8 * (step->first + (step->last + 1) / 2) : 0);
}

/* performer.c: one machine that performs steps. */

struct performer;
struct space;
struct vm;

/* `limit` is in pages; 0 for none. */
struct performer *performer_create(const struct vm_config *config, uint64_t limit,
                                   struct error *err);
void performer_destroy(struct performer *performer);
struct vm *performer_machine(const struct performer *performer);

/* A run's pages and references must follow the step in memory. Sets the machine's `failed`. */
void performer_do(struct performer *performer, const struct step *step);

/* writer.c: turns events into steps. */

struct script_writer {
    struct performer *performer; /* the one with no limit */
    FILE *file;

    /* The run that is being gathered. */
    uint32_t process;
    size_t known_entries, count;
    uint32_t references[LONGEST_RUN];
    unsigned char *buffer;
    size_t buffer_capacity;

    /* The filter of repeats: see writer.c. */
    struct stamp *stamps;
    size_t stamp_capacity;
    uint64_t epoch, run_epoch;
    uint32_t epoch_count;
    bool reads_fill; /* the trace does not tell zeros and code from data */
};

/* Frees all but the file. */
void writer_free(struct script_writer *writer);

/* A failure of these sets the performer's machine's `failed`. */
void writer_step(struct script_writer *writer, struct step step);
void writer_references(struct script_writer *writer, uint32_t process, const uint64_t *pages,
                       const uint8_t *writes, size_t count);
void writer_flush(struct script_writer *writer);

#endif

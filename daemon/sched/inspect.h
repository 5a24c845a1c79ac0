/* Looking inside a simulation: its live tables as rows, and the translation of one address. */
#ifndef SCHED_INSPECT_H
#define SCHED_INSPECT_H

#include "sched/sim.h"

struct cell {
    const char *column;
    enum { CELL_NULL, CELL_NUMBER, CELL_FLAG, CELL_TEXT } type;
    uint64_t number; /* also a flag's value */
    const char *text;
};

struct table_query {
    const char *table; /* pmt, fmt, mbt, pcb, tlb or page-table */
    uint32_t pid;      /* NO_PID for every process */
    uint64_t offset, limit;
    /* Every row of a table has the same columns. The cells last for the call. */
    void (*row)(void *context, const struct cell *cells, size_t count);
    void *context;
};

/* `*total` is the count of rows before `offset` and `limit` apply. */
bool sim_table(const struct sim *sim, const struct table_query *query, uint64_t *total,
               struct error *err);

enum { MAX_WALK = 16 }; /* more than any tree has levels; only a long chain is cut short */

/* One memory access of a walk, in words. */
struct walk_access {
    char place[48], holds[80];
};

struct translation {
    uint64_t page, offset;
    const char *outcome; /* present, minor-fault, major-fault or addressing-fault */
    const char *region;  /* NULL when unmapped */
    bool resident, in_tlb;
    uint64_t frame, physical;          /* when resident */
    char backing[128];                 /* where it lives outside memory, in words */
    struct walk_access walk[MAX_WALK]; /* what a TLB miss would read; none under `direct` */
    size_t walk_length;
    struct levels levels; /* of a multilevel table */
};

/* What a read of `address` would meet now. It changes nothing. */
bool sim_translate(const struct sim *sim, uint32_t pid, uint64_t address, struct translation *out,
                   struct error *err);

/* A stretch of neighbouring frames, for a picture of memory. */
struct map_cell {
    enum { MAP_FREE, MAP_OS, MAP_OWNED, MAP_SHARED, MAP_TRANSIT, MAP_RECLAIMABLE } use;
    uint32_t pid;  /* NO_PID for none */
    uint64_t page; /* that process's */
    bool used, dirty, hand;
};

/* Cuts memory into at most `room` stretches, each shown by its first frame. Gives their count. */
size_t sim_memory_map(const struct sim *sim, struct map_cell *cells, size_t room);

#endif

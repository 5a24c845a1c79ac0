/* The rules among the [system] settings, which hold at the start and after any steering. */
#ifndef WORKLOAD_SYSTEM_H
#define WORKLOAD_SYSTEM_H

#include "workload/settings.h"

/* The keys that disagree. */
struct conflict {
    const char *key, *other;
};

/* Sets `frames` from `memory`. */
bool system_size_memory(struct values *values, struct error *err);

/* The time of a request for one page, and of each further page, on a kind of disk. */
void system_disk_times(enum disk_preset disk, uint64_t page_size, uint64_t *first,
                       uint64_t *further);

bool system_check(const struct system_config *system, struct conflict *conflict, struct error *err);

static inline unsigned page_shift(const struct system_config *system)
{
    return (unsigned)__builtin_ctzll(system->vm.page_size);
}

#endif

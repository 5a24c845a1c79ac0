/* The daemon's limits on descriptors and memory. */
#ifndef HOST_LIMITS_H
#define HOST_LIMITS_H

#include <stdint.h>

/* Raises the limit on open files, and gives the share of it that clients may have. */
uint64_t host_client_descriptors(void);

/*
 * The bytes that this process's control groups allow, or UINT64_MAX. /proc and /sys are looked for
 * under `root`, which is "" but in tests.
 */
uint64_t host_group_memory(const char *root);

/*
 * Keeps the daemon within most of the memory that the host or its control group has. A mix that is
 * too large then meets a failed allocation, where the kernel would have killed the daemon.
 */
void host_cap_memory(void);

/*
 * Has every large array mapped on its own, so that it is untouched until used, grows without a copy
 * and goes back to the host when freed. Left alone, glibc stops doing so after the first such free.
 */
void host_tune_allocator(void);

#endif

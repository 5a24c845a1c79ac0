#include "host/limits.h"

#include "base/compiler.h"
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* macOS refuses a limit of more than 10,240 descriptors, whatever its hard limit says. */
#ifdef OPEN_MAX
enum { WANTED_DESCRIPTORS = OPEN_MAX };
#else
enum { WANTED_DESCRIPTORS = 16384 };
#endif

enum { RESERVED_DESCRIPTORS = 16, LARGE_ALLOCATION = 1 << 20 };

/* Clients get three quarters of them, since the database and traces need some too. */
uint64_t host_client_descriptors(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return WANTED_DESCRIPTORS;
    struct rlimit raised = {min_u64(limit.rlim_max, WANTED_DESCRIPTORS), limit.rlim_max};
    if (raised.rlim_cur > limit.rlim_cur && setrlimit(RLIMIT_NOFILE, &raised) == 0)
        limit = raised;
    uint64_t spare = max_u64(limit.rlim_cur, RESERVED_DESCRIPTORS + 4) - RESERVED_DESCRIPTORS;
    return spare / 4 * 3;
}

static bool first_line(const char *path, char *line, int size)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool ok = fgets(line, size, file) != NULL;
    fclose(file);
    if (ok)
        line[strcspn(line, "\n")] = '\0';
    return ok;
}

/* The least limit in the file `name` of a control group and its ancestors. It cuts `group` up. */
static uint64_t tightest(const char *root, const char *mount, char *group, const char *name)
{
    uint64_t least = UINT64_MAX;
    for (char *end = strchr(group, '\0'); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        char value[32];
        *end = '\0';
        snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%s/%s", root, mount, group, name);
        uint64_t bytes = first_line(path, value, sizeof value) ? strtoull(value, NULL, 10) : 0;
        if (bytes > 0)
            least = min_u64(least, bytes);
    }
    return least;
}

/* A line of /proc/self/cgroup is NUMBER:CONTROLLERS:GROUP. Version 2's names no controller. */
uint64_t host_group_memory(const char *root)
{
    uint64_t least = UINT64_MAX;
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (!file)
        return least;
    while (fgets(line, sizeof line, file)) {
        char *group = line;
        group[strcspn(group, "\n")] = '\0';
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && *controllers == '\0')
            least = min_u64(least, tightest(root, "", group, "memory.max"));
        else if (group && strcmp(controllers, "memory") == 0)
            least = min_u64(least, tightest(root, "/memory", group, "memory.limit_in_bytes"));
    }
    fclose(file);
    return least;
}

/* The pages that count against RLIMIT_DATA already: under a sanitizer, terabytes of its shadow. */
static uint64_t data_pages(void)
{
    char line[256];
    char *field = line;
    uint64_t pages = 0;
    if (first_line("/proc/self/statm", line, sizeof line))
        for (int i = 0; i < 6; i++)
            pages = strtoull(field, &field, 10);
    return pages;
}

void host_tune_allocator(void)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, LARGE_ALLOCATION);
#endif
}

void host_cap_memory(void)
{
    long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t page_size = (uint64_t)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (pages <= 0 || getrlimit(RLIMIT_DATA, &limit) != 0)
        return;
    uint64_t memory = min_u64((uint64_t)pages * page_size, host_group_memory(""));
    limit.rlim_cur = min_u64(limit.rlim_cur, data_pages() * page_size + memory / 8 * 7);
    setrlimit(RLIMIT_DATA, &limit);
}

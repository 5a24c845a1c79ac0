/* The limit that control groups set on memory, read from a made-up tree of files. */
#include "host/limits.h"
#include "proto/paths.h"
#include <ftw.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

static void put(const char *root, const char *name, const char *text)
{
    struct error err;
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    assert_true(path_make_parents(path, &err));
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void the_tightest_group_of_either_version_counts(void **state)
{
    const char *root = *state;
    assert_int_equal(host_group_memory(root), UINT64_MAX);

    put(root, "proc/self/cgroup", "0::/jobs/7\n");
    put(root, "sys/fs/cgroup/jobs/7/memory.max", "max\n");
    put(root, "sys/fs/cgroup/jobs/8/memory.max", "1000\n");
    assert_int_equal(host_group_memory(root), UINT64_MAX);
    put(root, "sys/fs/cgroup/jobs/memory.max", "5000\n");
    assert_int_equal(host_group_memory(root), 5000);
    put(root, "sys/fs/cgroup/jobs/7/memory.max", "4000\n");
    assert_int_equal(host_group_memory(root), 4000);

    put(root, "proc/self/cgroup", "5:cpu,cpuacct:/jobs/8\nodd\n4:memory:/slurm/7\n0::/\n");
    put(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put(root, "sys/fs/cgroup/memory/slurm/7/memory.limit_in_bytes", "6000\n");
    assert_int_equal(host_group_memory(root), 6000);
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *place)
{
    (void)file, (void)type, (void)place;
    return remove(path);
}

int main(void)
{
    static char root[PATH_MAX];
    const char *temporary = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/workset-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(root))
        return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(the_tightest_group_of_either_version_counts, root),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS) != 0 || failures > 0;
}

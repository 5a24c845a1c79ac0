/* Fails the Nth allocation and the Nth write of a run, a study or a merge, in a real server. */
#include "net/server.h"
#include "proto/json.h"
#include "proto/paths.h"
#include "rpc/methods.h"
#include "store/reserve.h"
#include "store/store.h"
#include "tests/unit/failing_alloc.h"
#include <errno.h>
#include <event2/event.h>
#include <limits.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cmocka.h>

/* 4 faults of 1 ms and 1,000 references of 1 us: 5 ms, and so two samples. */
#define RUN_REQUEST                                                                                \
    "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"run\", \"params\": {\"text\": \"[system]\\n"  \
    "frames = 8\\naccess-time = 1us\\ndisk-time = 1ms\\nsample = 3ms\\n[process p]\\n"             \
    "pages = 4\\npattern = loop\\nreferences = 1000\\n\"}}\n"
#define READ_REQUEST(method, params)                                                               \
    "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"" method "\", \"params\": {" params "}}\n"

#define BROKEN_RUNS                                                                                \
    "SELECT count(*) FROM runs r WHERE state NOT IN ('failed', 'interrupted') AND NOT (state = "   \
    "'done' AND faults = 4 AND (SELECT count(*), max(refs) FROM samples WHERE run = r.run) = (2, " \
    "1000) AND (SELECT total(refs) FROM processes WHERE run = r.run) = 1000)"

struct rig {
    char folder[PATH_MAX], database[PATH_MAX + 16], socket[PATH_MAX + 16];
    struct server *server;
    pthread_t thread;
    FILE *client;
    char answer[1 << 15];
};

/* The libraries allocate through this file, where the linker's wrapping reaches. */

static void *plain_malloc(size_t size)
{
    return malloc(size);
}

static void *plain_realloc(void *old, size_t size)
{
    return realloc(old, size);
}

static sqlite3_mem_methods sqlite_memory;

static bool may_allocate(void)
{
    void *volatile probe = malloc(1);
    bool ok = probe != NULL;
    free(probe);
    return ok;
}

static void *sqlite_malloc(int size)
{
    return may_allocate() ? sqlite_memory.xMalloc(size) : NULL;
}

static void *sqlite_realloc(void *old, int size)
{
    return may_allocate() ? sqlite_memory.xRealloc(old, size) : NULL;
}

static atomic_long writes, first_failing_write, last_failing_write;

static ssize_t failing_pwrite(int fd, const void *data, size_t size, off_t offset)
{
    long number = ++writes;
    if (number < first_failing_write || number > last_failing_write)
        return pwrite(fd, data, size, offset);
    errno = ENOSPC;
    return -1;
}

static void hook_libraries(void)
{
    event_set_mem_functions(plain_malloc, plain_realloc, free);
    sqlite3_config(SQLITE_CONFIG_GETMALLOC, &sqlite_memory);
    sqlite3_mem_methods methods = sqlite_memory;
    methods.xMalloc = sqlite_malloc;
    methods.xRealloc = sqlite_realloc;
    sqlite3_config(SQLITE_CONFIG_MALLOC, &methods);
    sqlite3_vfs *files = sqlite3_vfs_find(NULL);
    files->xSetSystemCall(files, "pwrite", (sqlite3_syscall_ptr)failing_pwrite);
    files->xSetSystemCall(files, "pwrite64", (sqlite3_syscall_ptr)failing_pwrite);
}

static void *serve(void *server)
{
    server_run(server);
    server_destroy(server);
    return NULL;
}

static bool start(struct rig *rig, struct error *err)
{
    bool taken = false;
    rig->server = server_create(
        &(struct server_options){rig->socket, rig->database, .methods = methods}, &taken, err);
    if (rig->server)
        assert_int_equal(pthread_create(&rig->thread, NULL, serve, rig->server), 0);
    return rig->server != NULL;
}

static void hang_up(struct rig *rig)
{
    if (rig->client)
        fclose(rig->client);
    rig->client = NULL;
}

static void send_request(struct rig *rig, const char *request)
{
    if (!rig->client) {
        struct error err;
        struct sockaddr_un address;
        int fd = socket(AF_UNIX, SOCK_STREAM, 0);
        assert_true(path_socket_address(rig->socket, &address, &err));
        assert_int_equal(connect(fd, (struct sockaddr *)&address, sizeof address), 0);
        rig->client = fdopen(fd, "r");
    }
    send(fileno(rig->client), request, strlen(request), MSG_NOSIGNAL);
}

/* The answer, or NULL if the server hung up. It parses no JSON, so that it allocates nothing. */
static const char *ask(struct rig *rig, const char *request)
{
    send_request(rig, request);
    const char *line = NULL;
    while ((line = fgets(rig->answer, sizeof rig->answer, rig->client)) &&
           !strstr(line, "\"id\":null,"))
        if (strstr(line, "\"id\":1,"))
            return line;
    hang_up(rig); /* an error with no id may have been the server's last word */
    return line;
}

static void stop(struct rig *rig)
{
    hang_up(rig);
    assert_non_null(ask(rig, READ_REQUEST("shutdown", "")));
    pthread_join(rig->thread, NULL);
    hang_up(rig);
}

static bool check_database(sqlite3 *db, void *done, struct error *err)
{
    uint64_t broken = 1;
    uint64_t sound = 0;
    return sql_count(db, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", &sound,
                     err) &&
           sql_count(db, BROKEN_RUNS, &broken, err) &&
           sql_count(db, "SELECT count(*) FROM runs WHERE state = 'done'", done, err) &&
           ((sound && !broken) || error_failed(err, "the database is not whole"));
}

/* Also removes the database. */
static uint64_t count_whole_runs(const struct rig *rig)
{
    struct error err;
    uint64_t done = 0;
    struct store *store = store_open(rig->database, NULL, &err);
    if (!store || !store_read(store, check_database, &done, &err))
        fail_msg("%s", err.text);
    store_close(store);
    assert_int_equal(unlink(rig->database), 0);
    return done;
}

static bool is_done(const char *answer)
{
    return answer && strstr(answer, "\"state\":\"done\"");
}

/* From the state on: the run's number comes before it. */
static char *copy_figures(const char *answer)
{
    assert_true(is_done(answer));
    return strdup(strstr(answer, "\"state\""));
}

static void assert_mentions(const char *answer, const char *cause, unsigned long nth)
{
    if (answer && !strstr(answer, cause))
        fail_msg("failure %lu gave %s", nth, answer);
}

static void every_allocation_of_a_run(void **state)
{
    struct rig *rig = *state;
    struct error err;
    assert_true(start(rig, &err));
    char *expected = copy_figures(ask(rig, RUN_REQUEST));
    uint64_t done = 1;
    uint64_t failed = 0;
    bool struck = true;
    for (unsigned long nth = 1; struck; nth++) {
        fail_allocation(nth);
        const char *answer = ask(rig, RUN_REQUEST);
        struck = allocation_failed();
        if (is_done(answer))
            assert_string_equal(strstr(answer, "\"state\""), expected);
        else
            assert_mentions(answer, "out of memory", nth);
        done += is_done(answer);
        failed += !is_done(answer);
    }
    free(expected);
    stop(rig);
    assert_true(failed > 500);
    assert_true(count_whole_runs(rig) >= done);
}

static void every_allocation_of_a_query(void **state)
{
    static const char *const requests[] = {
        READ_REQUEST("show", ""),
        READ_REQUEST("runs", ""),
        READ_REQUEST("events", ""),
        READ_REQUEST("processes", "\"sort\": \"faults\""),
        READ_REQUEST("samples", "\"processes\": true, \"last\": 1, \"fields\": [\"faults\"]"),
        READ_REQUEST("samples", "\"follow\": true, \"fields\": []"),
        READ_REQUEST("sql", "\"query\": \"SELECT 1, 'text', x'00'\""),
    };
    struct rig *rig = *state;
    struct error err;
    assert_true(start(rig, &err));
    assert_true(is_done(ask(rig, RUN_REQUEST)));
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        char *expected = strdup(ask(rig, requests[i]));
        assert_non_null(strstr(expected, "\"result\""));
        bool struck = true;
        for (unsigned long nth = 1; struck; nth++) {
            fail_allocation(nth);
            const char *answer = ask(rig, requests[i]);
            struck = allocation_failed();
            if (answer && strcmp(answer, expected) != 0)
                assert_mentions(answer, "out of memory", nth);
        }
        free(expected);
    }
    stop(rig);
    assert_int_equal(count_whole_runs(rig), 1);
}

/* What a comparison says of its one point, without the numbers of the study and its runs. */
static bool has_figures(const char *answer, const char *expected)
{
    const char *figures = answer ? strstr(answer, "\"mean\"") : NULL;
    return figures && strcmp(figures, strstr(expected, "\"mean\"")) == 0;
}

/* A sample of them: there are thousands, and most are those of its runs. */
static void allocations_of_a_study(void **state)
{
    static const char request[] =
        READ_REQUEST("compare", "\"mix\": \"pig\", \"set\": [\"duration=1ms\", \"pig.count=0\"], "
                                "\"vary\": [\"frames=8..8\"], \"jobs\": 1, \"fresh\": true");
    struct rig *rig = *state;
    struct error err;
    assert_true(start(rig, &err));
    char *expected = strdup(ask(rig, request));
    assert_non_null(strstr(expected, "\"slowdowns.editor\":1.0"));
    bool struck = true;
    for (unsigned long nth = 1; struck; nth += 59) {
        fail_allocation(nth);
        const char *answer = ask(rig, request);
        struck = allocation_failed();
        if (!has_figures(answer, expected))
            assert_mentions(answer, "out of memory", nth);
    }
    free(expected);
    stop(rig);
    assert_int_equal(unlink(rig->database), 0);
}

/* From the making of the database to its closing. True if the failure was reached. */
static bool fail_writes(struct rig *rig, long first, long last)
{
    struct error err;
    bool done = false;
    writes = 0;
    first_failing_write = first;
    last_failing_write = last;
    if (start(rig, &err)) {
        const char *answer = ask(rig, RUN_REQUEST);
        assert_non_null(answer);
        done = is_done(answer);
        if (!done)
            assert_mentions(answer, "disk", (unsigned long)first);
        stop(rig);
    } else {
        assert_mentions(err.text, "disk", (unsigned long)first);
    }
    bool struck = writes >= first;
    last_failing_write = 0;
    assert_int_equal(count_whole_runs(rig), done);
    assert_true(done || struck);
    return struck;
}

static void every_write(void **state)
{
    long nth = 1;
    while (fail_writes(*state, nth, nth) && fail_writes(*state, nth, LONG_MAX))
        nth++;
    assert_true(nth > 20);
}

/* Without glibc, or under a sanitizer, this stays 0. The sanitizer's check for leaks takes over. */
static size_t heap_in_use(void)
{
#ifdef __GLIBC__
#if __GLIBC_PREREQ(2, 33)
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
#endif
    return 0;
}

static void a_failed_parse_frees_what_it_built(void **state)
{
    (void)state;
    enum { LONG_STRING = 100000 };
    static char text[2 * LONG_STRING + 100];
    snprintf(text, sizeof text, "{\"a\": \"%*s\", \"a\": [\"%*s\", {\"b\": 1.5}]}", LONG_STRING, "",
             LONG_STRING, "");
    json_set_up();
    size_t before = heap_in_use();
    unsigned long nth = 0;
    for (bool struck = true; struck;) {
        json_error_t problem = {0};
        fail_allocation(++nth);
        json_t *value = json_parse(text, strlen(text), &problem);
        struck = allocation_failed();
        assert_true(struck == (value == NULL));
        assert_string_equal(problem.text, "");
        json_decref(value);
        assert_true(heap_in_use() < before + LONG_STRING);
    }
    assert_true(nth > 10);
}

#define CONTENTS                                                                                   \
    READ_REQUEST("sql", "\"query\": \"SELECT count(*) FROM stored_runs UNION ALL "                 \
                        "SELECT count(*) FROM stored_samples UNION ALL "                           \
                        "SELECT count(*) FROM stored_study_rows UNION ALL "                        \
                        "SELECT count(*) FROM stored_curve_sizes\"")

/* Merges a run, a study and a curve into a new database, with one failure after another. */
struct merging {
    struct rig *rig;
    char other[PATH_MAX + 16], request[2 * PATH_MAX];
    char *all, *nothing; /* answers to CONTENTS */
};

static void begin_merging(struct merging *merging, struct rig *rig)
{
    static const char *const requests[] = {
        RUN_REQUEST,
        READ_REQUEST("sweep", "\"mix\": \"pig\", \"set\": [\"duration=1ms\"], \"seeds\": 1"),
        READ_REQUEST("curve", "\"text\": \"1 2 1 3\"")};
    struct error err;
    merging->rig = rig;
    snprintf(merging->other, sizeof merging->other, "%s/other.db", rig->folder);
    snprintf(merging->request, sizeof merging->request,
             READ_REQUEST("merge", "\"paths\": [\"%s\"]"), merging->other);
    assert_true(start(rig, &err));
    merging->nothing = strdup(ask(rig, CONTENTS));
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        assert_non_null(strstr(ask(rig, requests[i]), "\"result\""));
    merging->all = strdup(ask(rig, CONTENTS));
    assert_non_null(strstr(merging->all, "[[2],[3],[1],[3]]"));
    stop(rig);
    assert_int_equal(rename(rig->database, merging->other), 0);
    assert_true(start(rig, &err));
}

/* All was merged, or else nothing was and the answer says why. It leaves the database empty. */
static void check_merge(struct merging *merging, const char *answer, const char *cause,
                        unsigned long nth)
{
    struct rig *rig = merging->rig;
    struct error err;
    bool merged = answer && strstr(answer, "\"result\":{\"runs\":2,\"curves\":1,");
    if (!merged)
        assert_mentions(answer, cause, nth);
    const char *contents = ask(rig, CONTENTS);
    if (!merged && strcmp(contents, merging->nothing) == 0)
        return;
    assert_string_equal(contents, merging->all);
    stop(rig);
    assert_int_equal(unlink(rig->database), 0);
    assert_true(start(rig, &err));
}

static void end_merging(struct merging *merging)
{
    stop(merging->rig);
    assert_int_equal(count_whole_runs(merging->rig), 0);
    assert_int_equal(unlink(merging->other), 0);
    free(merging->all);
    free(merging->nothing);
}

/* A sample of them: most are SQLite's, as it reads the other file's schema. */
static void allocations_of_a_merge(void **state)
{
    struct merging merging;
    begin_merging(&merging, *state);
    unsigned long nth = 1;
    for (bool struck = true; struck; nth += 499) {
        fail_allocation(nth);
        const char *answer = ask(merging.rig, merging.request);
        struck = allocation_failed();
        check_merge(&merging, answer, "out of memory", nth);
    }
    assert_true(nth > 1000);
    end_merging(&merging);
}

static void every_write_of_a_merge(void **state)
{
    struct merging merging;
    begin_merging(&merging, *state);
    long nth = 1;
    for (bool struck = true; struck; nth++) {
        writes = 0;
        first_failing_write = last_failing_write = nth;
        const char *answer = ask(merging.rig, merging.request);
        struck = writes >= nth;
        last_failing_write = 0;
        assert_non_null(answer);
        check_merge(&merging, answer, "disk", (unsigned long)nth);
    }
    assert_true(nth > 20);
    end_merging(&merging);
}

/* Each write of `rm` fails once, or from there on. The run is then whole or gone, never in part. */
static void every_write_of_a_removal(void **state)
{
    struct rig *rig = *state;
    struct error err;
    long nth = 2;
    for (bool struck = true; struck; nth++) {
        assert_true(start(rig, &err));
        assert_true(is_done(ask(rig, RUN_REQUEST)));
        writes = 0;
        first_failing_write = nth / 2;
        last_failing_write = nth % 2 ? LONG_MAX : nth / 2;
        const char *answer = ask(rig, READ_REQUEST("rm", "\"run\": 1"));
        struck = writes >= nth / 2;
        last_failing_write = 0;
        bool removed = strstr(answer, "\"result\"");
        assert_true(removed || nth % 2); /* one failure is made up for with the reserve */
        stop(rig);
        assert_true(count_whole_runs(rig) <= !removed);
    }
    assert_true(nth > 20);
}

int main(void)
{
    static struct rig rig;
    const char *temporary = getenv("TMPDIR");
    snprintf(rig.folder, sizeof rig.folder, "%s/workset-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(rig.folder))
        return 1;
    snprintf(rig.database, sizeof rig.database, "%s/runs.db", rig.folder);
    snprintf(rig.socket, sizeof rig.socket, "%s/socket", rig.folder);
    signal(SIGPIPE, SIG_IGN);
    hook_libraries();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(every_allocation_of_a_run, &rig),
        cmocka_unit_test_prestate(every_allocation_of_a_query, &rig),
        cmocka_unit_test_prestate(allocations_of_a_study, &rig),
        cmocka_unit_test_prestate(every_write, &rig),
        cmocka_unit_test(a_failed_parse_frees_what_it_built),
        cmocka_unit_test_prestate(allocations_of_a_merge, &rig),
        cmocka_unit_test_prestate(every_write_of_a_merge, &rig),
        cmocka_unit_test_prestate(every_write_of_a_removal, &rig),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    reserve_release(rig.database);
    return failures || rmdir(rig.folder) != 0;
}

/* The contracts of base/portable.h, which must hold whichever branches configure chose. */
#include "base/portable.h"
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include <cmocka.h>

static void a_pipe_is_closed_on_exec_and_blocks_unless_told(void **state)
{
    (void)state;
    for (int flags = 0; flags <= O_NONBLOCK; flags += O_NONBLOCK) {
        int ends[2];
        assert_int_equal(portable_pipe(ends, flags), 0);
        for (int i = 0; i < 2; i++) {
            assert_int_equal(fcntl(ends[i], F_GETFD), FD_CLOEXEC);
            assert_int_equal(fcntl(ends[i], F_GETFL) & O_NONBLOCK, flags);
            close(ends[i]);
        }
    }
    assert_int_equal(close_on_exec(open("/no/such/file", O_RDONLY)), -1);
    assert_int_equal(errno, ENOENT);
}

static void the_peer_of_a_socket_pair_is_its_maker(void **state)
{
    (void)state;
    int pair[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, pair), 0);
    assert_int_equal(portable_peer_pid(pair[0]), getpid());
    assert_int_equal(portable_peer_pid(-1), 0);
}

static void a_program_finds_its_file(void **state)
{
    char found[PATH_MAX], expected[PATH_MAX];
    assert_true(portable_program_path(found));
    assert_non_null(realpath(*state, expected));
    assert_string_equal(found, expected);
    assert_in_range(portable_cores(), 1, sysconf(_SC_NPROCESSORS_ONLN));
}

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* A deadline read on the wrong clock is long past, and this spins; or far off, and it hangs. */
static void a_timed_wait_sleeps_until_its_deadline(void **state)
{
    (void)state;
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_cond_t cond;
    portable_cond_init(&cond);
    pthread_mutex_lock(&mutex);
    alarm(120);
    portable_cond_wait_until(&cond, &mutex, 0);
    int waits = 0;
    for (uint64_t deadline = now() + 50000000; now() < deadline; waits++)
        portable_cond_wait_until(&cond, &mutex, deadline);
    assert_in_range(waits, 0, 5);
    pthread_mutex_unlock(&mutex);
    pthread_cond_destroy(&cond);
}

int main(int argc, char **argv)
{
    (void)argc;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipe_is_closed_on_exec_and_blocks_unless_told),
        cmocka_unit_test(the_peer_of_a_socket_pair_is_its_maker),
        cmocka_unit_test_prestate(a_program_finds_its_file, argv[0]),
        cmocka_unit_test(a_timed_wait_sleeps_until_its_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

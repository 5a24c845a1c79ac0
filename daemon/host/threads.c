#include "host/threads.h"

#include "base/portable.h"
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Less than the usual 8 MiB, so that many threads fit under a cap on address space. */
enum { STACK_BYTES = 1 << 20 };

static struct monitor census = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
static unsigned thread_count;

struct start {
    void (*function)(void *);
    void *context;
};

static bool count_in(void)
{
    monitor_enter(&census);
    bool room = thread_count < MAX_THREADS;
    thread_count += room;
    monitor_leave(&census);
    return room;
}

static void count_out(void)
{
    monitor_enter(&census);
    if (--thread_count == 0)
        monitor_wake(&census);
    monitor_leave(&census);
}

static void *thread_main(void *argument)
{
    struct start start = *(struct start *)argument;
    free(argument);
    start.function(start.context);
    count_out();
    return NULL;
}

static int create_detached(struct start *start)
{
    pthread_attr_t attributes;
    int problem = pthread_attr_init(&attributes);
    if (problem)
        return problem;
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGBUS);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    problem = pthread_create(&thread, &attributes, thread_main, start);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return problem;
}

bool thread_start(void (*function)(void *), void *context, struct error *err)
{
    struct start *start = malloc(sizeof *start);
    if (!start)
        return error_memory(err);
    *start = (struct start){function, context};
    if (!count_in()) {
        free(start);
        return error_failed(err, "the daemon is at its limit of %d jobs at once", MAX_THREADS);
    }
    int problem = create_detached(start);
    if (!problem)
        return true;
    count_out();
    free(start);
    return error_failed(err, "cannot start a thread: %s", strerror(problem));
}

void threads_wait(void)
{
    monitor_enter(&census);
    while (thread_count > 0)
        monitor_wait(&census);
    monitor_leave(&census);
}

void thread_give_way(void)
{
#ifdef SCHED_BATCH
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
#endif
}

uint64_t host_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

void monitor_init(struct monitor *monitor)
{
    portable_cond_init(&monitor->changed);
    pthread_mutex_init(&monitor->mutex, NULL);
}

void monitor_destroy(struct monitor *monitor)
{
    pthread_cond_destroy(&monitor->changed);
    pthread_mutex_destroy(&monitor->mutex);
}

void monitor_enter(struct monitor *monitor)
{
    pthread_mutex_lock(&monitor->mutex);
}

void monitor_leave(struct monitor *monitor)
{
    pthread_mutex_unlock(&monitor->mutex);
}

void monitor_wake(struct monitor *monitor)
{
    pthread_cond_broadcast(&monitor->changed);
}

void monitor_wait(struct monitor *monitor)
{
    pthread_cond_wait(&monitor->changed, &monitor->mutex);
}

void monitor_wait_until(struct monitor *monitor, uint64_t deadline)
{
    portable_cond_wait_until(&monitor->changed, &monitor->mutex, deadline);
}

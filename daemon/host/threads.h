/* The daemon's threads, other than the event thread, and the host's clock that they wait on. */
#ifndef HOST_THREADS_H
#define HOST_THREADS_H

#include "base/error.h"
#include <pthread.h>

enum { MAX_THREADS = 4096 };

#define MILLISECOND UINT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

/* Starts a thread that nobody joins and that takes no signals. */
bool thread_start(void (*function)(void *), void *context, struct error *err);

/* Waits until every such thread has returned from its function. */
void threads_wait(void);

/*
 * Marks the calling thread as one that computes: it keeps its full share of the machine, but on
 * waking takes no core from a thread that is running, such as the event thread.
 */
void thread_give_way(void);

/* Monotonic nanoseconds. */
uint64_t host_now(void);

/* A mutex with its condition variable. */
struct monitor {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
};

void monitor_init(struct monitor *monitor);
void monitor_destroy(struct monitor *monitor);
void monitor_enter(struct monitor *monitor);
void monitor_leave(struct monitor *monitor);
void monitor_wake(struct monitor *monitor); /* every waiter */
void monitor_wait(struct monitor *monitor);
void monitor_wait_until(struct monitor *monitor, uint64_t deadline); /* as host_now counts */

#endif

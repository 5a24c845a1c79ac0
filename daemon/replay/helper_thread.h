/* One piece of work on a second core. Where no thread can be had, it is done at once instead. */
#ifndef REPLAY_HELPER_THREAD_H
#define REPLAY_HELPER_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* Zero is idle. */
struct helper_thread {
    pthread_t thread;
    bool busy;
};

static inline void helper_thread_start(struct helper_thread *helper_thread, void *(*work)(void *),
                                       void *argument)
{
    helper_thread->busy = pthread_create(&helper_thread->thread, NULL, work, argument) == 0;
    if (!helper_thread->busy)
        work(argument);
}

static inline void helper_thread_wait(struct helper_thread *helper_thread)
{
    if (helper_thread->busy)
        pthread_join(helper_thread->thread, NULL);
    helper_thread->busy = false;
}

#endif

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

static inline void helper_thread_start(struct helper_thread *helper, void *(*work)(void *),
                                       void *argument)
{
    helper->busy = pthread_create(&helper->thread, NULL, work, argument) == 0;
    if (!helper->busy)
        work(argument);
}

static inline void helper_thread_wait(struct helper_thread *helper)
{
    if (helper->busy)
        pthread_join(helper->thread, NULL);
    helper->busy = false;
}

#endif

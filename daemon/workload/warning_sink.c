#include "workload/warning_sink.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct warning_sink {
    pthread_mutex_t lock; /* for `hear` */
    void (*hear)(void *context, const char *warning);
    void *context;
    atomic_size_t holders;
};

struct warning_sink *warning_sink_create(void (*hear)(void *context, const char *warning),
                                         void *context)
{
    struct warning_sink *sink = malloc(sizeof *sink);
    if (sink)
        *sink = (struct warning_sink){PTHREAD_MUTEX_INITIALIZER, hear, context, 1};
    return sink;
}

void warning_sink_leave(struct warning_sink *sink)
{
    if (!sink)
        return;
    pthread_mutex_lock(&sink->lock);
    sink->hear = NULL;
    pthread_mutex_unlock(&sink->lock);
    warning_sink_release(sink);
}

struct warning_sink *warning_sink_hold(struct warning_sink *sink)
{
    if (sink)
        sink->holders++;
    return sink;
}

void warning_sink_release(struct warning_sink *sink)
{
    if (!sink || --sink->holders > 0)
        return;
    pthread_mutex_destroy(&sink->lock);
    free(sink);
}

void warning_sink_tell(struct warning_sink *sink, const char *warning)
{
    if (!sink)
        return;
    pthread_mutex_lock(&sink->lock);
    if (sink->hear)
        sink->hear(sink->context, warning);
    pthread_mutex_unlock(&sink->lock);
}

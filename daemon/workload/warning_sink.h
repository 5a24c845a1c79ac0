/*
 * Whoever should hear the warnings of a mix's traces. A pipe is judged only when the run reads it,
 * so warnings may come on the run's thread, and the run may outlast the one who listens.
 */
#ifndef WORKLOAD_WARNING_SINK_H
#define WORKLOAD_WARNING_SINK_H

struct warning_sink;

/* NULL when memory runs out. The function is called on any thread, on one at a time. */
struct warning_sink *warning_sink_create(void (*hear)(void *context, const char *warning),
                                         void *context);

/* For the creator. Once it returns, the function is not called again. */
void warning_sink_leave(struct warning_sink *sink);

/* These accept NULL. Each hold needs a release. */
struct warning_sink *warning_sink_hold(struct warning_sink *sink);
void warning_sink_release(struct warning_sink *sink);
void warning_sink_tell(struct warning_sink *sink, const char *warning);

#endif

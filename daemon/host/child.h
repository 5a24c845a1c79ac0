/* Work that is done by a program of its own, so that it can be ended whatever it is doing. */
#ifndef HOST_CHILD_H
#define HOST_CHILD_H

#include "base/error.h"
#include <stdatomic.h>
#include <stddef.h>

/* Starts as zeros. The owner frees `bytes`. */
struct byte_text {
    char *bytes;
    size_t size, room;
};

/* Reads to the end. `cancel` may be NULL. */
bool byte_text_read(int fd, struct byte_text *text, const atomic_bool *cancel, struct error *err);

enum child_end {
    CHILD_ANSWERED,
    CHILD_NOT_STARTED,
    CHILD_TIMED_OUT, /* its own alarm ended it */
    CHILD_FAILED,    /* with an error */
};

/* Gives a program its standard input, and collects its output. It is killed once `cancel` is set.
 */
enum child_end child_run(const char *const *argv, const char *input, size_t size,
                         struct byte_text *output, const atomic_bool *cancel, struct error *err);

#endif

/* A program running under Valgrind's lackey, with the log on a pipe. */
#ifndef CLIENT_LACKEY_H
#define CLIENT_LACKEY_H

#include "base/error.h"
#include <pthread.h>
#include <sys/types.h>

struct lackey {
    pid_t pid; /* stays valid for kill() until lackey_wait */
    int log;
    /* Readable once the program has ended. The log may stay open: its children inherit it. */
    int ended;
    int ended_writer;
    pthread_t watcher;
};

/* `command` ends with NULL. With `stdout_taken`, the program's stdout goes to stderr. */
bool lackey_start(struct lackey *lackey, char *const *command, bool stdout_taken,
                  struct error *err);

/* Waits for the program, releases everything, and gives its status as waitpid does. */
int lackey_wait(struct lackey *lackey);

#endif

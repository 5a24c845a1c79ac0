/* Records a command: runs it under Valgrind while the daemon writes the trace. */
#ifndef CLIENT_RECORD_RECORD_H
#define CLIENT_RECORD_RECORD_H

#include "client/call/rpc.h"

enum recording_tool { TOOL_WORKSET, TOOL_LACKEY, TOOL_EITHER };

struct recording {
    char *const *command; /* ends with NULL */
    int output;           /* for the trace; stays the caller's */
    uint64_t page_size;
    enum recording_tool tool;
    bool split, thinned, children;
    bool stdout_taken; /* the program's stdout goes to stderr */
    /* These are set by record_command. */
    int status;         /* as waitpid gives it */
    struct error upset; /* what Valgrind could not do, though there is a trace; or ERROR_NONE */
};

/* Gives the result of the method `record`, for the caller to release, if the program started. */
json_t *record_command(struct client *client, struct recording *recording, struct error *err);

/* As a shell would give it. */
int recording_exit_status(const struct recording *recording);

/* Whether the program ended well. If not, the error's kind is its exit status. */
bool recording_succeeded(const struct recording *recording, struct error *err);

/*
 * Records the command and its children, thinned, in a file with no name. `*fd` is at its start, for
 * the caller to close. The program's stdout goes to stderr unless the client's output is for
 * people. A program that fails only sets `failure`, unless Valgrind was the cause.
 */
bool record_to_temporary(struct client *client, char *const *command, int *fd,
                         struct error *failure, struct error *err);

#endif

#include "client/record/record.h"

#include "base/portable.h"
#include "client/call/field.h"
#include "client/call/interrupt.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/record/trouble.h"
#include "client/record/valgrind.h"
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Exit statuses, as shells have them. */
enum { CANNOT_EXECUTE = 126, NOT_FOUND = 127, SIGNAL_BASE = 128 };

struct running_program {
    struct valgrind valgrind;
    bool interrupted;
};

static bool show_progress(void *context, const char *method, json_t *params, struct error *err)
{
    (void)context, (void)method, (void)err;
    progress_show(-1, "recording: %s references, %s",
                  format_count(field_count(params, "references")).text,
                  format_size(field_count(params, "bytes")).text);
    return true;
}

/* Ends the program and not the client, so that the trace so far is finished and kept. */
static bool end_program(void *context, struct error *err)
{
    (void)err;
    struct running_program *program = context;
    /* Valgrind may take seconds to deliver a signal to a busy program. */
    if (!program->interrupted)
        notice("ending the program; press Ctrl-C again to kill it");
    kill(program->valgrind.pid, program->interrupted ? SIGKILL : SIGTERM);
    program->interrupted = true;
    interrupt_catch(true);
    return true;
}

/* A closed terminal then leaves a whole trace, and no draft of one. nohup is respected. */
static void treat_hangup_as_interrupt(void)
{
    struct sigaction action;
    if (sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler != SIG_IGN &&
        sigaction(SIGINT, NULL, &action) == 0)
        sigaction(SIGHUP, &action, NULL);
}

/* Runs the program to its end, while the daemon converts what Valgrind sends. */
static json_t *run_program(struct client *client, struct recording *recording,
                           const struct valgrind_options *options, struct error *err)
{
    json_t *params =
        rpc_pack(err, "{s:s, s:i, s:i, s:i, s:i, s:I, s:b, s:b, s:b}", "name", "Valgrind's log",
                 "fd", 0, "output", 1, "until", 2, "messages", 3, "page_size",
                 (json_int_t)recording->page_size, "split", recording->split, "packets",
                 options->tool != NULL, "thinned", options->thin_page > 0);
    struct running_program program = {0};
    struct valgrind *valgrind = &program.valgrind;
    json_t *result = NULL;
    if (params && rpc_channel(client, err) && valgrind_start(valgrind, options, err)) {
        const int fds[] = {valgrind->output, recording->output, valgrind->ended, options->messages};
        const struct rpc_request request = {.method = "record",
                                            .params = params,
                                            .fds = fds,
                                            .fd_count = COUNT_OF(fds),
                                            .context = &program,
                                            .notified = show_progress,
                                            .interrupted = end_program};
        treat_hangup_as_interrupt();
        result = rpc_perform(client, &request, err);
        if (!result)
            kill(valgrind->pid, SIGKILL);
        recording->status = valgrind_wait(valgrind);
    }
    json_decref(params);
    return result;
}

int recording_exit_status(const struct recording *recording)
{
    int status = recording->status;
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_BASE + WTERMSIG(status);
}

static bool choose_tool(const struct recording *recording, char path[PATH_MAX], const char **tool,
                        struct error *err)
{
    *tool = recording->tool == TOOL_LACKEY ? NULL : valgrind_find_tool(path);
    if (*tool || recording->tool == TOOL_LACKEY)
        return true;
    if (recording->tool == TOOL_WORKSET)
        return error_failed(err, "Workset's Valgrind tool is not installed: install the package "
                                 "valgrind, then configure and build Workset again");
    notice("Workset's Valgrind tool is not installed, so lackey is used: it is far slower, and "
           "records neither children nor files");
    return true;
}

/* Any program that starts makes references. Some of Valgrind's reasons go straight to stderr. */
static void explain_no_start(const struct recording *recording, bool by_lackey, struct error *err)
{
    int status = recording_exit_status(recording);
    bool users_fault = status == CANNOT_EXECUTE || status == NOT_FOUND;
    const char *hint = status == CANNOT_EXECUTE   ? " (it must be executable, and not setuid)"
                       : users_fault || by_lackey ? ""
                                                  : " (a 32-bit program needs --tool lackey)";
    if (recording->upset.kind != ERROR_NONE)
        *err = recording->upset;
    else
        error_set(err, users_fault ? ERROR_INPUT : ERROR_FAILED,
                  "Valgrind could not run %s, so nothing was recorded%s", recording->command[0],
                  hint);
}

json_t *record_command(struct client *client, struct recording *recording, struct error *err)
{
    enum { HOST_PAGE = 4096 }; /* thinning by anything larger would only lose more */
    char path[PATH_MAX];
    struct valgrind_options options = {.command = recording->command,
                                       .children = recording->children,
                                       .stdout_taken = recording->stdout_taken};
    if (!choose_tool(recording, path, &options.tool, err) ||
        !temporary_file(&options.messages, err))
        return NULL;
    fcntl(options.messages, F_SETFL, O_APPEND);
    if (options.tool && recording->thinned)
        options.thin_page = min_u64(recording->page_size, HOST_PAGE);
    json_t *result = run_program(client, recording, &options, err);
    struct trouble trouble;
    if (trouble_find(options.messages, &trouble))
        error_set(&recording->upset, ERROR_FAILED, "%s; %s. It said: %s", trouble.cause,
                  trouble.cure, trouble.said);
    close(options.messages);
    if (!result || field_count(result, "references") > 0)
        return result;
    json_decref(result);
    explain_no_start(recording, !options.tool, err);
    return NULL;
}

bool recording_succeeded(const struct recording *recording, struct error *err)
{
    const char *program = recording->command[0];
    int status = recording->status;
    enum error_kind kind = (enum error_kind)recording_exit_status(recording);
    if (recording->upset.kind != ERROR_NONE)
        notice("%s", recording->upset.text);
    if (WIFSIGNALED(status))
        error_set(err, kind, "%s was ended by signal %d (%s)", program, WTERMSIG(status),
                  strsignal(WTERMSIG(status)));
    else if (kind != ERROR_NONE)
        error_set(err, kind, "%s exited with status %d", program, WEXITSTATUS(status));
    return kind == ERROR_NONE;
}

bool record_to_temporary(struct client *client, char *const *command, int *fd,
                         struct error *failure, struct error *err)
{
    struct recording recording = {.command = command,
                                  .page_size = 4096,
                                  .tool = TOOL_EITHER,
                                  .thinned = true,
                                  .children = true,
                                  .stdout_taken = client->format != FORMAT_HUMAN};
    if (!temporary_file(&recording.output, err))
        return false;
    json_t *result = record_command(client, &recording, err);
    bool ok = result != NULL;
    json_decref(result);
    if (ok && !recording_succeeded(&recording, failure) && recording.upset.kind != ERROR_NONE)
        ok = error_failed(err, "%s", failure->text);
    *fd = recording.output;
    if (ok)
        lseek(*fd, 0, SEEK_SET);
    else
        close(*fd);
    return ok;
}

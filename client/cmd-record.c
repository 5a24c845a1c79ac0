#include "base/utf8.h"
#include "client/call/field.h"
#include "client/call/interrupt.h"
#include "client/call/rpc.h"
#include "client/output/outfile.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/record/lackey.h"
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Exit statuses, as shells have them. */
enum { CANNOT_EXECUTE = 126, NOT_FOUND = 127, SIGNAL_BASE = 128 };

struct recording {
    uint64_t page_size;
    struct outfile file;
    bool to_stdout;
    struct lackey program;
    bool interrupted;
    int status; /* as waitpid gives it */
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
    struct recording *recording = context;
    /* Valgrind may take seconds to deliver a signal to a busy program. */
    if (!recording->interrupted)
        notice("ending the program; press Ctrl-C again to kill it");
    kill(recording->program.pid, recording->interrupted ? SIGKILL : SIGTERM);
    recording->interrupted = true;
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

/* Runs the program to its end, while the daemon converts its log. */
static json_t *convert(struct client *client, struct recording *recording, struct error *err)
{
    json_t *params =
        rpc_pack(err, "{s:s, s:i, s:i, s:i, s:I, s:b}", "name", "Valgrind's log", "fd", 0, "output",
                 1, "until", 2, "page_size", (json_int_t)recording->page_size, "split",
                 option_given(client, "split"));
    struct lackey *program = &recording->program;
    bool stdout_taken = client->format != FORMAT_HUMAN || recording->to_stdout;
    json_t *result = NULL;
    if (params && rpc_channel(client, err) &&
        lackey_start(program, client->args, stdout_taken, err)) {
        const int fds[] = {program->log, recording->file.fd, program->ended};
        const struct rpc_request request = {.method = "record",
                                            .params = params,
                                            .fds = fds,
                                            .fd_count = COUNT_OF(fds),
                                            .context = recording,
                                            .notified = show_progress,
                                            .interrupted = end_program};
        treat_hangup_as_interrupt();
        result = rpc_perform(client, &request, err);
        if (!result)
            kill(program->pid, SIGKILL);
        recording->status = lackey_wait(program);
    }
    json_decref(params);
    return result;
}

static int exit_status(int status)
{
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_BASE + WTERMSIG(status);
}

/* Any program that starts makes references. Valgrind has said why this one did not. */
static bool check_started(const struct client *client, const struct recording *recording,
                          const json_t *result, struct error *err)
{
    if (field_count(result, "references") > 0)
        return true;
    int status = exit_status(recording->status);
    error_set(err, status == CANNOT_EXECUTE || status == NOT_FOUND ? ERROR_INPUT : ERROR_FAILED,
              "Valgrind could not run %s, so nothing was recorded", client->args[0]);
    return false;
}

static bool report(const struct client *client, const struct recording *recording, json_t *result,
                   struct error *err)
{
    if (client->format == FORMAT_HUMAN) {
        notice("recorded %s references (%s writes) to pages of %s in %s (%s)",
               format_count(field_count(result, "references")).text,
               format_count(field_count(result, "writes")).text,
               format_size(recording->page_size).text,
               recording->to_stdout ? "standard output" : recording->file.path,
               format_size(field_count(result, "bytes")).text);
        return true;
    }
    char path[PATH_MAX];
    int status = recording->status;
    json_t *more = rpc_pack(err, "{s:s, s:i, s:o}", "file",
                            utf8_printable(path, sizeof path, recording->file.path), "exit_status",
                            exit_status(status), "signal",
                            WIFSIGNALED(status) ? json_integer(WTERMSIG(status)) : json_null());
    return rpc_extend(result, more, err) && output_object(client, result, err) && output_flush(err);
}

/* As with time(1), the program's exit status becomes ours. */
static bool pass_status_on(const char *program, int status, struct error *err)
{
    enum error_kind kind = (enum error_kind)exit_status(status);
    if (WIFSIGNALED(status))
        error_set(err, kind, "%s was ended by signal %d (%s)", program, WTERMSIG(status),
                  strsignal(WTERMSIG(status)));
    else if (kind != ERROR_NONE)
        error_set(err, kind, "%s exited with status %d", program, WEXITSTATUS(status));
    return kind == ERROR_NONE;
}

static bool is_stdout(int fd)
{
    struct stat file;
    struct stat out;
    return fstat(fd, &file) == 0 && fstat(STDOUT_FILENO, &out) == 0 && !S_ISCHR(file.st_mode) &&
           file.st_dev == out.st_dev && file.st_ino == out.st_ino;
}

static bool check_destination(const struct client *client, const struct recording *recording,
                              struct error *err)
{
    if (isatty(recording->file.fd))
        return error_input(err, "a trace is binary, and will not be written to a terminal");
    if (recording->to_stdout && client->format != FORMAT_HUMAN)
        return error_input(err, "the trace cannot share standard output with --json or --csv");
    return true;
}

static bool run(struct client *client, struct error *err)
{
    struct recording recording = {.page_size = 4096};
    const char *path = option_text(client, "output");
    if (!path)
        return error_input(err, "record needs -o FILE, for the trace");
    if (!option_parsed(client, "page-size", parse_page_size, &recording.page_size, err) ||
        !outfile_open(&recording.file, path, err))
        return false;
    recording.to_stdout = is_stdout(recording.file.fd);
    json_t *result =
        check_destination(client, &recording, err) ? convert(client, &recording, err) : NULL;
    bool ok = result && check_started(client, &recording, result, err);
    if (!ok)
        outfile_discard(&recording.file);
    ok = ok && outfile_keep(&recording.file, err) && report(client, &recording, result, err);
    json_decref(result);
    return ok && pass_status_on(client->args[0], recording.status, err);
}

const struct command cmd_record = {
    .name = "record",
    .group = GROUP_TRACE,
    .summary = "record a real program's page references as a trace",
    .arguments = "COMMAND...",
    .least = 1,
    .most = ANY_NUMBER,
    .description =
        "Runs COMMAND under Valgrind's lackey and writes every fetch, load and store to a compact "
        "trace that `replay`, `curve` and mixes read. Lackey slows a program some thousandfold. "
        "Only the program itself is recorded, up to any exec: not its children, so name the real "
        "program and not a script that starts it.\n"
        "The program keeps its standard input, output and error, and its exit status becomes "
        "`workset`'s. With `--json`, `--csv` or `-o -` its output goes to standard error. Ctrl-C "
        "ends the program and keeps the trace so far. An existing FILE is replaced only by a whole "
        "trace.",
    .options =
        (const struct option_spec[]){
            {.name = "output",
             .letter = 'o',
             .value = "FILE",
             .help = "where to write the trace (required); `-` is standard output"},
            {.name = "page-size",
             .value = "SIZE",
             .help = "the smallest page size at which it can be replayed (default 4K)"},
            {.name = "split", .help = "record an access that crosses pages as a reference to each"},
            {0},
        },
    .example = "workset record -o ls.trace -- ls /usr",
    .flags = COMMAND_EXECS,
    .run = run,
};

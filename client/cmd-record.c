#include "base/utf8.h"
#include "client/call/field.h"
#include "client/output/outfile.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/record/record.h"
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TOOLS "workset|lackey" /* as in enum recording_tool */

static bool is_stdout(int fd)
{
    struct stat file;
    struct stat out;
    return fstat(fd, &file) == 0 && fstat(STDOUT_FILENO, &out) == 0 && !S_ISCHR(file.st_mode) &&
           file.st_dev == out.st_dev && file.st_ino == out.st_ino;
}

static void tell(const struct outfile *file, bool to_stdout, const json_t *result)
{
    char processes[64] = "";
    char kept[64] = "";
    if (field_count(result, "processes") > 1)
        snprintf(processes, sizeof processes, " by %s processes",
                 format_count(field_count(result, "processes")).text);
    if (json_is_true(json_object_get(result, "thinned")))
        snprintf(kept, sizeof kept, ", thinned to %s",
                 format_count(field_count(result, "kept")).text);
    notice("recorded %s references (%s writes)%s to pages of %s in %s (%s%s)",
           format_count(field_count(result, "references")).text,
           format_count(field_count(result, "writes")).text, processes,
           format_size(field_count(result, "page_size")).text,
           to_stdout ? "standard output" : file->path,
           format_size(field_count(result, "bytes")).text, kept);
}

static bool print_data(const struct client *client, const struct recording *recording,
                       const struct outfile *file, json_t *result, struct error *err)
{
    char path[PATH_MAX];
    int status = recording->status;
    json_t *more =
        rpc_pack(err, "{s:s, s:i, s:o}", "file", utf8_printable(path, sizeof path, file->path),
                 "exit_status", recording_exit_status(recording), "signal",
                 WIFSIGNALED(status) ? json_integer(WTERMSIG(status)) : json_null());
    /* The first release's columns keep their places in --csv. */
    static const char *const later[] = {"thinned", "kept", "processes", "format_version"};
    for (size_t i = 0; more && i < COUNT_OF(later); i++)
        if (json_object_set(more, later[i], json_object_get(result, later[i])) == 0)
            json_object_del(result, later[i]);
    return rpc_extend(result, more, err) && output_object(client, result, err) && output_flush(err);
}

static bool check_destination(const struct client *client, int fd, struct error *err)
{
    if (isatty(fd))
        return error_input(err, "a trace is binary, and will not be written to a terminal");
    if (is_stdout(fd) && client->format != FORMAT_HUMAN)
        return error_input(err, "the trace cannot share standard output with --json or --csv");
    return true;
}

static bool read_options(const struct client *client, struct recording *recording,
                         struct error *err)
{
    const char *tool_name = option_text(client, "tool");
    size_t tool = TOOL_EITHER;
    if (tool_name && !argument_choice("--tool", tool_name, TOOLS, &tool, err))
        return false;
    *recording = (struct recording){.command = client->args,
                                    .page_size = 4096,
                                    .tool = (enum recording_tool)tool,
                                    .split = option_given(client, "split"),
                                    .thinned = option_given(client, "thin"),
                                    .children = !option_given(client, "no-children")};
    if (recording->thinned && recording->split)
        return error_input(err, "--thin looks only at where an access starts: leave out --split");
    if (recording->thinned && tool == TOOL_LACKEY)
        return error_input(err, "lackey cannot thin a trace: leave out --thin or --tool");
    return option_parsed(client, "page-size", parse_page_size, &recording->page_size, err);
}

static bool run(struct client *client, struct error *err)
{
    struct recording recording;
    struct outfile file;
    const char *path = option_text(client, "output");
    if (!path)
        return error_input(err, "record needs -o FILE, for the trace");
    if (!read_options(client, &recording, err) || !outfile_open(&file, path, err))
        return false;
    bool to_stdout = is_stdout(file.fd);
    recording.output = file.fd;
    recording.stdout_taken = to_stdout || client->format != FORMAT_HUMAN;
    json_t *result =
        check_destination(client, file.fd, err) ? record_command(client, &recording, err) : NULL;
    if (!result)
        outfile_discard(&file);
    bool ok = result && outfile_keep(&file, err);
    if (ok && client->format == FORMAT_HUMAN)
        tell(&file, to_stdout, result);
    else if (ok)
        ok = print_data(client, &recording, &file, result, err);
    json_decref(result);
    /* As with time(1), the program's exit status becomes ours. */
    return ok && recording_succeeded(&recording, err);
}

const struct command cmd_record = {
    .name = "record",
    .group = GROUP_TRACE,
    .summary = "record a real program's page references as a trace",
    .arguments = "COMMAND...",
    .least = 1,
    .most = ANY_NUMBER,
    .description =
        "Runs COMMAND under Valgrind and writes every fetch, load and store to a compact trace "
        "that `replay`, `curve`, `predict` and mixes read. Its children, mappings and use of files "
        "are recorded too, so COMMAND may be a script or a pipeline. `--thin` is several times "
        "faster and far smaller, and is all that `predict` needs.\n"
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
            {.name = "thin",
             .help = "only count repeats of pages just used; for memories of 256 frames or more"},
            {.name = "no-children", .help = "record only the first process, up to any exec"},
            {.name = "tool",
             .value = TOOLS,
             .help = "the Valgrind tool (default: Workset's own if it was built; lackey is far "
                     "slower, and sees only the first process's references)"},
            {0},
        },
    .example = "workset record -o ls.trace -- ls /usr\n"
               "workset record --thin -o job.trace -- sh -c 'ls -R /usr/share | sort | tail -1'",
    .flags = COMMAND_EXECS,
    .run = run,
};

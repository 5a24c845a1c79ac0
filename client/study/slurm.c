#include "client/study/slurm.h"

#include "base/ascii.h"
#include "base/portable.h"
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/study/study_call.h"
#include "proto/paths.h"
#include <errno.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { USUAL_SHARDS = 8, LONGEST_PATH = PATH_MAX + 64 };

/* An array's numbers lie below a cluster's MaxArraySize, which is 1,001 unless it is changed. */
enum { USUAL_MOST_TASKS = 1000 };

static bool check_sweep(struct client *client, struct slurm_job *job, struct error *err)
{
    int fd = -1;
    struct rpc_request request = {"sweep", study_params(client, &fd, err), .fds = &fd};
    request.fd_count = fd >= 0;
    if (request.params &&
        (json_object_set_new(request.params, "check", json_true()) == 0 || error_memory(err)))
        job->plan = rpc_perform(client, &request, err);
    job->directory = json_incref(json_object_get(request.params, "directory"));
    if (fd >= 0)
        close(fd);
    json_decref(request.params);
    return job->plan != NULL;
}

/* N, or as in sbatch's --array, N%M for at most M at a time. N may then be left out. */
static bool read_shards(const char *text, struct slurm_job *job, struct error *err)
{
    char count[64];
    const char *mark = strchr(text, '%');
    snprintf(count, sizeof count, "%.*s", (int)strcspn(text, "%"), text);
    return (mark == text ||
            argument_number("--shards", count, 1, MAX_STUDY_RUNS, &job->shards, err)) &&
           (!mark || argument_number("--shards, after its %", mark + 1, 1, MAX_STUDY_RUNS,
                                     &job->throttle, err));
}

/* The usual folder is named after the sweep, so that submitting it again resumes its shards. */
static bool prepare(struct client *client, struct slurm_job *job, struct error *err)
{
    for (size_t i = 0; option_nth(client, "sbatch", i); i++)
        if (!slurm_check_option(option_nth(client, "sbatch", i), err))
            return false;
    const char *shards = option_text(client, "shards");
    if ((shards && !read_shards(shards, job, err)) ||
        !option_number(client, "jobs", 1, MAX_JOBS, &job->jobs, err) ||
        !option_number(client, "seeds", 1, MAX_STUDY_RUNS, &job->seeds, err) ||
        !check_sweep(client, job, err))
        return false;
    job->shards =
        min_u64(job->shards ? job->shards : USUAL_SHARDS, field_count(job->plan, "total"));
    char usual[64];
    snprintf(usual, sizeof usual, "sweep-%.8s", field_text(job->plan, "fingerprint"));
    const char *folder = option_text(client, "output");
    return path_absolute(folder ? folder : usual, job->folder, err) &&
           (portable_program_path(job->program) ||
            error_failed(err, "cannot find this program's file: %s", strerror(errno)));
}

static bool save_script(const struct slurm_job *job, const char *path, struct error *err)
{
    if (!path_make_parents(path, err))
        return false;
    FILE *file = fopen(path, "we");
    if (file)
        slurm_put_script(job, file);
    bool ok = file && !ferror(file);
    return (file && fclose(file) == 0 && ok) || error_failed(err, "%s: %s", path, strerror(errno));
}

/* One of Slurm's commands, while it runs. */
struct tool {
    pid_t pid;
    int output;
};

/* Gives 0, or the number of the error. */
static int tool_start(struct tool *tool, char *const *words)
{
    int ends[2];
    if (portable_pipe(ends, 0) != 0)
        return errno;
    posix_spawn_file_actions_t actions;
    int problem = posix_spawn_file_actions_init(&actions);
    if (!problem) {
        problem = posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
        if (!problem)
            problem = posix_spawnp(&tool->pid, *words, &actions, NULL, words, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    close(ends[1]);
    tool->output = ends[0];
    if (problem)
        close(ends[0]);
    return problem;
}

/* Reads a line, and keeps as much of it as fits. False at the end. */
static bool tool_read(const struct tool *tool, char *line, size_t size)
{
    size_t used = 0;
    char next = 0;
    while (read(tool->output, &next, 1) == 1 && next != '\n')
        if (used + 1 < size)
            line[used++] = next;
    line[used] = '\0';
    return used > 0 || next == '\n';
}

static void tool_finish(const struct tool *tool)
{
    char rest[256];
    while (read(tool->output, rest, sizeof rest) > 0)
        continue;
    close(tool->output);
    waitpid(tool->pid, NULL, 0);
}

/* The number after `name` and an = in a line of Slurm's settings, or UINT64_MAX. */
static uint64_t setting_in(const char *line, const char *name)
{
    const char *at = strstr(line, name);
    if (!at)
        return UINT64_MAX;
    at += strlen(name);
    at += strspn(at, " =");
    return is_digit(*at) ? strtoull(at, NULL, 10) : UINT64_MAX;
}

/* The most tasks that this cluster takes in an array counted from 1; UINT64_MAX if it won't say. */
static uint64_t most_tasks(void)
{
    struct tool scontrol = {0};
    if (tool_start(&scontrol, (char *[]){"scontrol", "show", "config", NULL}) != 0)
        return UINT64_MAX;
    uint64_t most = UINT64_MAX;
    for (char line[4096]; tool_read(&scontrol, line, sizeof line);) {
        uint64_t size = setting_in(line, "MaxArraySize");
        if (size != UINT64_MAX)
            most = min_u64(most, size - (size > 0));
        most = min_u64(most, setting_in(line, "max_array_tasks"));
    }
    tool_finish(&scontrol);
    return most;
}

/* sbatch would say only "Invalid job array specification". */
static bool check_array_size(const struct slurm_job *job, struct error *err)
{
    uint64_t most = job->shards > USUAL_SHARDS ? most_tasks() : UINT64_MAX;
    if (most == 0)
        return error_failed(err, "this cluster takes no job arrays (MaxArraySize); submit a job "
                                 "for each part, with --shard I/N");
    return job->shards <= most ||
           error_input(err,
                       "--shards: this cluster takes at most %s tasks in an array (MaxArraySize, "
                       "max_array_tasks), not %s; fewer shards do the same runs",
                       format_count(most).text, format_count(job->shards).text);
}

/* Such a job would be taken, and then die at its start with nowhere to say why. */
static bool check_folder(const struct slurm_job *job, struct error *err)
{
    return !strpbrk(job->folder, "%\\") ||
           error_input(err,
                       "%.400s: Slurm cannot keep logs in a folder with %% or \\ in its path; name "
                       "another with --output",
                       job->folder);
}

/* The tasks start in the folder, where their logs then go. */
static bool start_sbatch(const struct slurm_job *job, char *script, struct tool *sbatch,
                         struct error *err)
{
    char folder[LONGEST_PATH];
    snprintf(folder, sizeof folder, "--chdir=%s", job->folder);
    bool wait = option_given(job->client, "wait");
    char *words[] = {"sbatch", "--parsable", folder, wait ? "--wait" : script, wait ? script : NULL,
                     NULL};
    int problem = tool_start(sbatch, words);
    if (problem == ENOENT)
        return error_failed(err, "sbatch is not installed here; --slurm is for a cluster's login "
                                 "node, and --dry-run prints the script");
    return !problem || error_failed(err, "cannot start sbatch: %s", strerror(problem));
}

/* The first line that starts with a number, as a site's sbatch may say more; or 0. */
static uint64_t read_job_number(const struct tool *sbatch)
{
    uint64_t number = 0;
    for (char line[256]; number == 0 && tool_read(sbatch, line, sizeof line);)
        number = strtoull(line, NULL, 10);
    return number;
}

static void advise(const struct slurm_job *job, uint64_t number)
{
    char *folder = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&folder, &size);
    if (out) {
        put_shell_word(job->folder, out);
        fclose(out);
    }
    notice("submitted job %" PRIu64 ": %s runs in %s shard%s", number,
           format_count(field_count(job->plan, "total")).text, format_count(job->shards).text,
           plural(job->shards));
    notice("%s: workset merge %s/*" SHARD_SUFFIX,
           option_given(job->client, "wait") ? "waiting; after a Ctrl-C the job goes on, and then"
                                             : "when it has ended",
           folder ? folder : job->folder);
    free(folder);
}

/* With --wait, sbatch's status is that of the tasks, which the merge tells of in more detail. */
static uint64_t submit(const struct slurm_job *job, struct error *err)
{
    char script[LONGEST_PATH];
    snprintf(script, sizeof script, "%s/sweep.sh", job->folder);
    struct tool sbatch = {0};
    if (!check_folder(job, err) || !check_array_size(job, err) || !save_script(job, script, err) ||
        !start_sbatch(job, script, &sbatch, err))
        return 0;
    uint64_t number = read_job_number(&sbatch);
    if (number > 0)
        advise(job, number);
    else
        error_set(err, ERROR_FAILED, "sbatch did not take the job in %s", script);
    tool_finish(&sbatch);
    return number;
}

static json_t *merge_shards(struct client *client, const struct slurm_job *job, struct error *err)
{
    json_t *paths = rpc_pack(err, "[]");
    bool ok = paths != NULL;
    for (uint64_t shard = 1; ok && shard <= job->shards; shard++) {
        char path[LONGEST_PATH];
        snprintf(path, sizeof path, "%s/" SHARD_PREFIX "%" PRIu64 SHARD_SUFFIX, job->folder, shard);
        ok = access(path, F_OK) != 0 || rpc_append(paths, path, err);
    }
    json_t *merged = ok ? rpc_call(client, err, "merge", "{sO}", "paths", paths) : NULL;
    json_decref(paths);
    return merged;
}

static bool gather(struct client *client, const struct slurm_job *job, struct error *err)
{
    json_t *merged = merge_shards(client, job, err);
    const json_t *studies = json_object_get(merged, "studies"), *study = NULL;
    for (size_t i = 0; i < json_array_size(studies); i++)
        if (field_is(json_array_get(studies, i), "fingerprint",
                     field_text(job->plan, "fingerprint")))
            study = json_array_get(studies, i);
    bool ok =
        merged && (!study || study_show(client, json_object_get(study, "study"), err)) &&
        (field_is(study, "state", "done") ||
         error_failed(err, "the job left the sweep unfinished; its logs are in %s", job->folder));
    json_decref(merged);
    return ok;
}

static bool report_job(const struct slurm_job *job, uint64_t number, struct error *err)
{
    if (job->client->format == FORMAT_HUMAN) {
        printf("%" PRIu64 "\n", number);
        return true;
    }
    json_t *result =
        rpc_pack(err, "{sIsIsOss}", "job", (json_int_t)number, "shards", (json_int_t)job->shards,
                 "total", json_object_get(job->plan, "total"), "folder", job->folder);
    bool ok = result && output_object(job->client, result, err);
    json_decref(result);
    return ok;
}

static bool print_script(const struct slurm_job *job, struct error *err)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out)
        slurm_put_script(job, out);
    bool ok = out && !ferror(out);
    ok = (out && fclose(out) == 0 && ok && text) || error_memory(err);
    if (ok)
        put_lines(text);
    if (ok && job->shards > USUAL_MOST_TASKS)
        notice("Slurm takes %s tasks in an array only if its MaxArraySize has been raised",
               format_count(job->shards).text);
    free(text);
    return ok;
}

bool slurm_sweep(struct client *client, struct error *err)
{
    struct slurm_job job = {.client = client};
    bool ok = prepare(client, &job, err);
    if (ok && option_given(client, "dry-run")) {
        ok = print_script(&job, err);
    } else if (ok) {
        uint64_t number = submit(&job, err);
        ok = number > 0 && (option_given(client, "wait") ? gather(client, &job, err)
                                                         : report_job(&job, number, err));
    }
    json_decref(job.plan);
    json_decref(job.directory);
    return ok;
}

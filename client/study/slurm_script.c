/* The batch script. It holds the whole mix, so that editing the file changes no queued task. */
#include "client/study/slurm.h"

#include "client/call/field.h"
#include "proto/message.h"
#include <inttypes.h>
#include <string.h>

void put_shell_word(const char *text, FILE *out)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
    if (*text && strspn(text, plain) == strlen(text)) {
        fputs(text, out);
        return;
    }
    fputc('\'', out);
    for (; *text; text++)
        if (*text == '\'')
            fputs("'\\''", out);
        else
            fputc(*text, out);
    fputc('\'', out);
}

/*
 * One of sbatch's options. The text of an --sbatch may hold several, each of which begins at a dash
 * that follows a blank, outside quotes.
 */
struct directive {
    const char *name, *value, *end; /* the name takes in the = or the blanks after it */
    bool is_one_word;               /* sbatch would read the value whole, as it stands */
};

/* Past a character, an escaped one, or a stretch in quotes. NULL if that has no end. */
static const char *skip_unit(const char *at)
{
    if (*at == '\\')
        return at[1] ? at + 2 : NULL;
    if (*at != '"' && *at != '\'')
        return at + 1;
    for (char quote = *at++; *at; at += *at == '\\' && at[1] ? 2 : 1)
        if (*at == quote)
            return at + 1;
    return NULL;
}

static bool ends_value(const char *at)
{
    const char *next = at + strspn(at, " ");
    return !*next || (next > at && next[0] == '-' && !strchr(" 0123456789", next[1]));
}

/* Reads the option at the start of `*rest`, and moves that on to the next. False after the last. */
static bool next_directive(const char **rest, struct directive *directive)
{
    const char *name = *rest + strspn(*rest, " ");
    if (!*name)
        return false;
    const char *at = name + (name[1] == '-' ? strcspn(name, "= ") : strnlen(name, 2));
    if (!ends_value(at))
        at += *at == '=' ? 1 : strspn(at, " ");
    *directive = (struct directive){.name = name, .value = at, .is_one_word = true};
    while (!ends_value(at)) {
        const char *next = skip_unit(at);
        directive->is_one_word &= next && *at != ' ' && *at != '#';
        at = next ? next : at + 1;
    }
    *rest = directive->end = at;
    return true;
}

/* sbatch takes any start of a long option that is the start of no other. */
static bool sets_array(const char *name)
{
    size_t length = strcspn(name, "= ");
    return strncmp(name, "-a", 2) == 0 || (length > 3 && strncmp(name, "--array", length) == 0);
}

bool slurm_check_option(const char *option, struct error *err)
{
    for (const char *at = option; *at; at++)
        if ((unsigned char)*at < ' ')
            return error_input(err, "--sbatch %.160s: an option must be one line", option);
    if (*option != '-')
        return error_input(err, "--sbatch %.160s: expected an option of sbatch, such as --time=30",
                           option);
    struct directive directive;
    for (const char *rest = option; next_directive(&rest, &directive);)
        if (sets_array(directive.name))
            return error_input(err,
                               "--sbatch %.160s: the array is set by --shards; --shards 32%%4 "
                               "runs 32 tasks, 4 at a time",
                               option);
    return true;
}

/* sbatch splits its lines at blanks and ends them at #, so a value with those goes in quotes. */
static void put_directive(const struct directive *directive, FILE *out)
{
    const char *plain_end = directive->is_one_word ? directive->end : directive->value;
    fprintf(out, "#SBATCH %.*s", (int)(plain_end - directive->name), directive->name);
    if (!directive->is_one_word) {
        fputc('"', out);
        for (const char *at = directive->value; at < directive->end; at++)
            fprintf(out, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
        fputc('"', out);
    }
    fputc('\n', out);
}

/* Later lines win, so the user's come last. sbatch reads none past the first command. */
static void put_directives(const struct slurm_job *job, FILE *out)
{
    fprintf(out, "#!/bin/sh\n#SBATCH --job-name=workset-sweep\n#SBATCH --array=1-%" PRIu64,
            job->shards);
    if (job->throttle)
        fprintf(out, "%%%" PRIu64, job->throttle);
    /* A task that is requeued would otherwise wipe out the log that says why. */
    fputs("\n#SBATCH --output=" SHARD_PREFIX "%a.log\n#SBATCH --open-mode=append\n", out);
    if (job->jobs)
        fprintf(out, "#SBATCH --cpus-per-task=%" PRIu64 "\n", job->jobs);
    struct directive directive;
    const char *rest;
    for (size_t i = 0; (rest = option_nth(job->client, "sbatch", i)); i++)
        while (next_directive(&rest, &directive))
            put_directive(&directive, out);
}

static void put_variable(const char *name, const char *value, FILE *out)
{
    fprintf(out, "%s=", name);
    put_shell_word(value, out);
    fputc('\n', out);
}

static void put_option(const char *name, const char *value, FILE *out)
{
    fprintf(out, " \\\n    --%s=", name);
    put_shell_word(value, out);
}

void slurm_put_script(const struct slurm_job *job, FILE *out)
{
    put_directives(job, out);
    fputs("set -eu\n"
          "echo \"== $(date -u '+%F %T UTC'): job ${SLURM_ARRAY_JOB_ID:-?}_$SLURM_ARRAY_TASK_ID,"
          " try $((${SLURM_RESTART_COUNT:-0} + 1)), on $(uname -n)\" >&2\n",
          out);
    put_variable("workset", job->program, out);
    put_variable("folder", job->folder, out);
    put_variable("mix", field_text(job->plan, "mix_text"), out);
    fputs("cpus=${SLURM_CPUS_PER_TASK:-1}\nmkdir -p \"$folder\"\n", out);
    if (json_is_string(job->directory)) {
        fputs("cd ", out);
        put_shell_word(json_string_value(job->directory), out);
        fputc('\n', out);
    }
    fprintf(out,
            "printf '%%s' \"$mix\" | \"$workset\" sweep - --standalone \\\n"
            "    --db=\"$folder/" SHARD_PREFIX "$SLURM_ARRAY_TASK_ID" SHARD_SUFFIX "\" \\\n"
            "    --shard=\"$SLURM_ARRAY_TASK_ID/%" PRIu64
            "\" --jobs=\"$((cpus < %d ? cpus : %d))\"",
            job->shards, MAX_JOBS, MAX_JOBS);
    put_option("name", field_text(job->plan, "mix"), out);
    for (size_t i = 0; option_nth(job->client, "vary", i); i++)
        put_option("vary", option_nth(job->client, "vary", i), out);
    if (job->seeds)
        fprintf(out, " \\\n    --seeds=%" PRIu64, job->seeds);
    fputc('\n', out);
}

#include "client/call/subject.h"
#include "client/study/slurm.h"
#include "client/study/study_call.h"
#include "proto/message.h"
#include <string.h>

static bool parse_shard(const char *text, struct shard *shard, struct error *err)
{
    char number[32];
    struct error ignored;
    size_t length = strcspn(text, "/");
    snprintf(number, sizeof number, "%.*s", (int)length, text);
    if (text[length] != '/' ||
        !argument_number("I", number, 0, INT64_MAX, &shard->number, &ignored))
        return error_input(err, "--shard %.64s: expected I/N, such as 1/4", text);
    if (!argument_number("--shard", text + length + 1, 1, MAX_STUDY_RUNS, &shard->count, err))
        return false;
    if (shard->number == 0)
        shard->number = shard->count;
    return shard->number <= shard->count ||
           error_input(err, "--shard %.64s: shards are counted from 1 to %.32s", text,
                       text + length + 1);
}

static bool check_options(const struct client *client, struct error *err)
{
    static const char *const for_slurm[] = {"shards", "output", "sbatch", "wait", "dry-run"};
    static const char *const rivals[][2] = {{"slurm", "shard"},
                                            {"slurm", "fresh"},
                                            {"dry-run", "wait"},
                                            {"dry-run", "json"},
                                            {"dry-run", "csv"}};
    for (size_t i = 0; i < COUNT_OF(for_slurm); i++)
        if (option_given(client, for_slurm[i]) && !option_given(client, "slurm"))
            return error_input(err, "--%s goes with --slurm", for_slurm[i]);
    for (size_t i = 0; i < COUNT_OF(rivals); i++)
        if (option_given(client, rivals[i][0]) && option_given(client, rivals[i][1]))
            return error_input(err, "give --%s or --%s, not both", rivals[i][0], rivals[i][1]);
    return !option_given(client, "wait") || study_is_kept(client) ||
           error_input(err, "--wait merges the shards, so under --standalone it needs --db");
}

static bool run(struct client *client, struct error *err)
{
    struct shard shard = {0};
    const char *part = option_text(client, "shard");
    if (!check_options(client, err) || (part && !parse_shard(part, &shard, err)))
        return false;
    return option_given(client, "slurm") ? slurm_sweep(client, err)
                                         : study_run(client, "sweep", shard, err);
}

const struct command cmd_sweep = {
    .name = "sweep",
    .group = GROUP_STUDY,
    .summary = "run a mix over lists of settings, and chart the result",
    .arguments = "MIX",
    .least = 1,
    .most = 1,
    .description =
        "It checks every combination, runs them on all cores, and prints a table and a chart of "
        "one figure against the first key that takes numbers. A LIST is `1,2,4`, `1..16`, "
        "`100..1000:100` with a step, `1ms..1s:x2` with a factor, or words such as `lru,clock`. A "
        "study has at most 20,000 runs.\n"
        "The sweep is stored as one study. After Ctrl-C or a crash, the same command resumes it "
        "and repeats no finished run. `--json` and `--csv` give the summary of each run, with "
        "`settings`.\n"
        "`--slurm` submits it as a job array and prints the job's number. Each task runs one shard "
        "into a database of its own, which `workset merge` then joins.",
    .options =
        (const struct option_spec[]){
            {.name = "vary",
             .value = "KEY=LIST",
             .repeats = true,
             .more = MORE_ITEMS,
             .help = "a key, as for `--set`, and its values; may be repeated"},
            SET_OPTION,
            SEEDS_OPTION,
            METRIC_OPTION,
            MEANS_OPTION,
            JOBS_OPTION,
            FRESH_OPTION,
            {.name = "name", .value = "NAME", .help = "what to call a mix that is not built in"},
            {.name = "shard",
             .value = "I/N",
             .help = "do only part I of N, counted from 1; 0 stands for N"},
            {.name = "slurm", .help = "submit it with `sbatch`; `--jobs` is then each task's CPUs"},
            {.name = "shards",
             .value = "N",
             .help = "with `--slurm`: the tasks; default: 8. `32%4` runs 4 of 32 at a time"},
            {.name = "output",
             .letter = 'o',
             .value = "PATH",
             .help = "with `--slurm`: a folder that the nodes share; default: `sweep-DIGEST`"},
            {.name = "sbatch",
             .value = "OPTION",
             .repeats = true,
             .help = "with `--slurm`: an `#SBATCH` line, as `--sbatch=--time=30`; may be repeated"},
            {.name = "wait", .help = "with `--slurm`: wait, merge the shards and print the study"},
            {.name = "dry-run", .help = "with `--slurm`: print the script and submit nothing"},
            {0},
        },
    .example =
        "workset sweep thrash --vary worker.count=1..12 --vary load-control=none,working-set\n"
        "workset sweep thrash --vary window=5ms..320ms:x2 --seeds 5\n"
        "workset sweep thrash --vary frames=256..4096:256 --slurm --shards 4 --wait",
    .run = run,
};

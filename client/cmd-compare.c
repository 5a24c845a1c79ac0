#include "client/call/subject.h"
#include "client/study/study_call.h"

static bool run(struct client *client, struct error *err)
{
    return study_run(client, "compare", (struct shard){0}, err);
}

const struct command cmd_compare = {
    .name = "compare",
    .group = GROUP_STUDY,
    .summary = "run a mix several ways, and say which is best, and at what cost",
    .arguments = "MIX",
    .least = 1,
    .most = 1,
    .description =
        "It compares global, per-process and per-job replacement, each without and with the "
        "swapper, on the same references. `--set scope=...` or `--set load-control=...` holds that "
        "key still, and `--vary` compares something else. A mix with Linux's `reclaim` has its two "
        "kinds in place of the scopes.\n"
        "Each kind of process also runs alone. Its stretch is its time awake for each reference, "
        "over that time alone. Fairness is Jain's index of the processes' progress relative to "
        "running alone. A kind that sleeps also has its response times. The best case has the most "
        "throughput; within 2%, the one whose greatest stretch is least.\n"
        "A comparison is stored and resumed as a sweep is. `--json` and `--csv` give the summary "
        "of each run, with `settings`, `slowdowns` (the stretches) and `progress_fairness`.",
    .options =
        (const struct option_spec[]){
            {.name = "vary",
             .value = "KEY=LIST",
             .repeats = true,
             .more = MORE_ITEMS,
             .help = "compare these values, as for `sweep`; may be repeated"},
            SET_OPTION,
            SEEDS_OPTION,
            MEANS_OPTION,
            JOBS_OPTION,
            FRESH_OPTION,
            {0},
        },
    .example = "workset compare pig\n"
               "workset compare thrash --vary load-control=none,working-set,l=s --seeds 3",
    .run = run,
};

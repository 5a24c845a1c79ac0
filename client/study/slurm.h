/* A sweep as a Slurm job array, whose tasks each run one shard into a database of their own. */
#ifndef CLIENT_SLURM_H
#define CLIENT_SLURM_H

#include "client/command.h"
#include <jansson.h>
#include <limits.h>
#include <stdio.h>

#define SHARD_PREFIX "shard-"
#define SHARD_SUFFIX ".db"

struct slurm_job {
    const struct client *client; /* for its options */
    json_t *plan;                /* what the daemon said on checking the sweep */
    json_t *directory;           /* where relative trace paths start, or NULL */
    uint64_t shards, jobs, seeds;
    uint64_t throttle; /* the most tasks that may run at once; 0 for any number */
    char folder[PATH_MAX], program[PATH_MAX]; /* absolute */
};

/* Checks the sweep, and then prints its script, or submits it. */
bool slurm_sweep(struct client *client, struct error *err);

/* Refuses an --sbatch option that could be anything else in a script. */
bool slurm_check_option(const char *option, struct error *err);

void slurm_put_script(const struct slurm_job *job, FILE *out);

/* Writes a text as one word of the shell's, in quotes if it needs them. */
void put_shell_word(const char *text, FILE *out);

#endif

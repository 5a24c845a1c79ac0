#include "client/record/lackey.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* For the caller to free. */
static const char **valgrind_words(const char *log_option, char *const *command)
{
    const char *const first[] = {
        "valgrind",          "--command-line-only=yes", /* no .valgrindrc */
        "--tool=lackey",     "--trace-mem=yes",
        "--basic-counts=no", "--quiet",
        "--vgdb=no",         "--child-silent-after-fork=yes", /* one address space a log */
        log_option,          "--"};
    size_t count = 0;
    while (command[count])
        count++;
    const char **words = calloc(COUNT_OF(first) + count + 1, sizeof *words);
    if (words) {
        memcpy(words, first, sizeof first);
        memcpy(words + COUNT_OF(first), command, count * sizeof *command);
    }
    return words;
}

/* Gives 0 or an errno. */
static int spawn(pid_t *pid, char *const *command, int log, bool stdout_taken)
{
    char log_option[32];
    snprintf(log_option, sizeof log_option, "--log-fd=%d", log);
    const char **words = valgrind_words(log_option, command);
    posix_spawn_file_actions_t actions;
    int problem = words ? posix_spawn_file_actions_init(&actions) : ENOMEM;
    if (problem) {
        free(words);
        return problem;
    }
    if (stdout_taken)
        problem = posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    if (!problem && fcntl(log, F_SETFD, 0) != 0)
        problem = errno;
    if (!problem)
        problem = posix_spawnp(pid, words[0], &actions, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    free(words);
    return problem;
}

static void *watch(void *context)
{
    const struct lackey *lackey = context;
    siginfo_t info;
    while (waitid(P_PID, (id_t)lackey->pid, &info, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
    close(lackey->ended_writer);
    return NULL;
}

static int reap(pid_t pid)
{
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

bool lackey_start(struct lackey *lackey, char *const *command, bool stdout_taken, struct error *err)
{
    int log[2] = {-1, -1};
    int ended[2] = {-1, -1};
    int problem = pipe2(log, O_CLOEXEC) == 0 && pipe2(ended, O_CLOEXEC) == 0 ? 0 : errno;
    *lackey = (struct lackey){.log = log[0], .ended = ended[0], .ended_writer = ended[1]};
    /* If our parent left it ignored, the program's status would be lost. */
    signal(SIGCHLD, SIG_DFL);
    if (!problem)
        problem = spawn(&lackey->pid, command, log[1], stdout_taken);
    close(log[1]);
    if (!problem && (problem = pthread_create(&lackey->watcher, NULL, watch, lackey))) {
        kill(lackey->pid, SIGKILL);
        reap(lackey->pid);
    }
    if (!problem)
        return true;
    close(log[0]);
    close(ended[0]);
    close(ended[1]);
    if (problem == ENOENT)
        return error_failed(err, "record needs Valgrind, which is not on the PATH: install the "
                                 "package valgrind (on Debian: sudo apt install valgrind)");
    return error_failed(err, "cannot start valgrind: %s", strerror(problem));
}

int lackey_wait(struct lackey *lackey)
{
    close(lackey->log);
    pthread_join(lackey->watcher, NULL);
    close(lackey->ended);
    return reap(lackey->pid);
}

/* worksetd: its options, and its ways to start. */
#include "base/portable.h"
#include "base/suggest.h"
#include "base/units.h"
#include "host/limits.h"
#include "net/connection.h"
#include "proto/connect.h"
#include "rpc/methods.h"
#include <bsd/stdlib.h>
#include <bsd/unistd.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>

enum { REPLACE_RETRY_MS = 500 };

#define BACKGROUND_IDLE (1800 * SECOND)

static const char usage[] =
    "Usage: worksetd [--socket PATH] [--db PATH] [--background] [--idle TIME] [--replace]\n"
    "       worksetd --client-fd N [--db PATH]\n"
    "Runs Workset's simulations and keeps their database. workset starts it when it is needed.\n\n"
    "  --socket PATH  where to listen (WORKSET_SOCKET; default under XDG_RUNTIME_DIR)\n"
    "  --db PATH      the database (WORKSET_DB; default under XDG_STATE_HOME)\n"
    "  --background   return once the socket answers, and go on in the background\n"
    "  --idle TIME    leave after so long with no client and no live run; 0 for never\n"
    "                 (default: 30min in the background, else never)\n"
    "  --replace      if a daemon is there already, take its place as soon as it is idle\n"
    "  --client-fd N  serve only the client on this inherited socket, and end with it;\n"
    "                 nothing is stored without --db\n"
    "  --help, --version\n\n"
    "Example: worksetd --socket ~/lab/socket --db ~/lab/runs.db\n";

static const struct option long_options[] = {
    {"socket", required_argument, NULL, 's'},
    {"db", required_argument, NULL, 'd'},
    {"background", no_argument, NULL, 'b'},
    {"idle", required_argument, NULL, 'i'},
    {"client-fd", required_argument, NULL, 'c'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {"replace", no_argument, NULL, 'r'},
    {"no-db", required_argument, NULL, 'n'},
    {"query", required_argument, NULL, 'q'},
    {0},
};

struct arguments {
    const char *socket, *database, *idle, *client, *refusal, *query;
    const char *answer; /* to print, in place of serving */
    bool background, replace;
};

static bool unknown_option(const char *word, struct error *err)
{
    struct suggestion near = {.typed = word + strspn(word, "-")};
    for (const struct option *option = long_options; option->name; option++)
        suggestion_offer(&near, option->name);
    if (near.best)
        return error_input(err, "unknown option '%s'; did you mean '--%s'?", word, near.best);
    return error_input(err, "unknown option '%s'; see worksetd --help", word);
}

static bool read_arguments(int argc, char **argv, struct arguments *out, struct error *err)
{
    for (int at = optind, letter = 0;
         (letter = getopt_long(argc, argv, "+:hV", long_options, NULL)) != -1; at = optind) {
        switch (letter) {
        case 's':
            out->socket = optarg;
            break;
        case 'd':
            out->database = optarg;
            break;
        case 'b':
            out->background = true;
            break;
        case 'i':
            out->idle = optarg;
            break;
        case 'c':
            out->client = optarg;
            break;
        case 'r':
            out->replace = true;
            break;
        case 'n':
            out->refusal = optarg;
            break;
        case 'q':
            out->query = optarg;
            break;
        case 'h':
            out->answer = usage;
            break;
        case 'V':
            out->answer = "worksetd " PACKAGE_VERSION "\n";
            break;
        case ':':
            return error_input(err, "%s needs a value", argv[at]);
        default:
            return unknown_option(argv[at], err);
        }
    }
    if (optind < argc)
        return error_input(err, "unexpected argument '%s'; see worksetd --help", argv[optind]);
    if (out->client && (out->socket || out->background || out->idle || out->replace))
        return error_input(err, "--client-fd goes with no option but --db");
    return !out->refusal || out->client || error_input(err, "--no-db needs --client-fd");
}

static int complain(const struct error *err)
{
    fprintf(stderr, "worksetd: %s\n", err->text);
    return (int)err->kind;
}

static int serve(struct server *server)
{
    server_run(server);
    server_destroy(server);
    return 0;
}

/* Start-up errors go to the client, which is the one that talks to the user. */
static int serve_private(const struct arguments *arguments, struct server_options options,
                         struct error *err)
{
    const char *problem = NULL;
    int fd = (int)strtonum(arguments->client, 0, INT_MAX, &problem);
    struct stat file;
    if (problem || fstat(fd, &file) != 0 || !S_ISSOCK(file.st_mode)) {
        error_set(err, ERROR_INPUT, "--client-fd: '%s' is not an open socket", arguments->client);
        return complain(err);
    }
    signal(SIGINT, SIG_IGN);
    char database[PATH_MAX];
    options.database = arguments->database ? database : NULL;
    options.refusal = arguments->refusal;
    bool taken = false;
    struct server *server = NULL;
    if (!arguments->database || path_absolute(arguments->database, database, err))
        server = server_create(&options, &taken, err);
    if (!server) {
        connection_refuse(fd, err);
        return (int)err->kind;
    }
    server_adopt(server, fd);
    return serve(server);
}

static void let_go_of_terminal(const struct server_options *options)
{
    int null = open("/dev/null", O_RDWR);
    for (int fd = 0; null >= 0 && fd <= STDERR_FILENO; fd++)
        dup2(null, fd);
    if (null > STDERR_FILENO)
        close(null);
    if (*options->socket == '/' && chdir("/") != 0)
        return; /* it only keeps a folder busy */
}

/* Tells the parent, if it still waits on `*ready`, that a daemon answers. */
static void release_parent(const struct server_options *options, int *ready)
{
    if (*ready < 0)
        return;
    let_go_of_terminal(options);
    while (write(*ready, "", 1) < 0 && errno == EINTR)
        continue;
    close(*ready);
    *ready = -1;
}

/* `ready` is -1 in the foreground. */
static int start_and_serve(const struct server_options *options, bool replace, int ready,
                           struct error *err)
{
    bool background = ready >= 0;
    for (;;) {
        bool taken = false;
        struct server *server = server_create(options, &taken, err);
        if (server) {
            release_parent(options, &ready);
            return serve(server);
        }
        enum departure other =
            replace ? connect_dismiss(options->socket, options->database) : DEPARTURE_ABSENT;
        if (other == DEPARTURE_ABSENT && !(replace && taken)) {
            int status = complain(err);
            return taken && background ? EXIT_SOCKET_TAKEN : status;
        }
        if (other == DEPARTURE_REFUSED)
            release_parent(options, &ready);
        if (other != DEPARTURE_DONE)
            poll(NULL, 0, REPLACE_RETRY_MS);
    }
}

/* The parent returns 0 once a daemon answers, or else the child's own status. */
static int serve_in_background(const struct server_options *options, bool replace,
                               struct error *err)
{
    closefrom(STDERR_FILENO + 1);
    int ready[2];
    pid_t child = portable_pipe(ready, 0) == 0 ? fork() : -1;
    if (child < 0) {
        error_set(err, ERROR_FAILED, "cannot go into the background: %s", strerror(errno));
        return complain(err);
    }
    close(ready[child > 0]);
    if (child == 0) {
        setsid();
        return start_and_serve(options, replace, ready[1], err);
    }
    char byte = 0;
    int status = 0;
    if (read(ready[0], &byte, 1) == 1)
        return 0;
    return waitpid(child, &status, 0) > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : ERROR_FAILED;
}

static int serve_shared(const struct arguments *arguments, struct server_options options,
                        struct error *err)
{
    char socket[PATH_MAX];
    char database[PATH_MAX];
    options.socket = socket;
    options.database = database;
    options.idle_ns = arguments->background ? BACKGROUND_IDLE : 0;
    if (arguments->idle && !parse_time(arguments->idle, &options.idle_ns, err)) {
        error_prefix(err, "--idle");
        return complain(err);
    }
    if (!path_socket(arguments->socket, socket, err) ||
        !path_database(arguments->database, database, err))
        return complain(err);
    return arguments->background ? serve_in_background(&options, arguments->replace, err)
                                 : start_and_serve(&options, arguments->replace, -1, err);
}

/* Otherwise the database could become descriptor 2, and get the next message. */
static void fill_standard_descriptors(void)
{
    for (int fd = 0; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            return;
}

int main(int argc, char **argv)
{
    struct arguments arguments = {0};
    struct error err = {0};
    if (!read_arguments(argc, argv, &arguments, &err))
        return complain(&err);
    if (arguments.answer)
        return fputs(arguments.answer, stdout) < 0 || fflush(stdout) != 0;
    fill_standard_descriptors();
    host_cap_memory();
    host_tune_allocator();
    /* A vanished client and a file at its size limit are errors to handle. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    if (arguments.query) {
        closefrom(STDERR_FILENO + 1);
        return sql_serve_query(arguments.query);
    }
    char program[PATH_MAX];
    const struct server_options options = {
        .methods = methods, .program = portable_program_path(program) ? program : NULL};
    return arguments.client ? serve_private(&arguments, options, &err)
                            : serve_shared(&arguments, options, &err);
}

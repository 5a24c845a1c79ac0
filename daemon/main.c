/* worksetd: its options, and its three ways to start. */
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
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>

#define BACKGROUND_IDLE (1800 * SECOND)

static const char usage[] =
    "Usage: worksetd [--socket PATH] [--db PATH] [--background] [--idle TIME]\n"
    "       worksetd --client-fd N [--db PATH]\n"
    "Runs Workset's simulations and keeps their database. workset starts it when it is needed.\n\n"
    "  --socket PATH  where to listen (WORKSET_SOCKET; default under XDG_RUNTIME_DIR)\n"
    "  --db PATH      the database (WORKSET_DB; default under XDG_STATE_HOME)\n"
    "  --background   return once the socket answers, and go on in the background\n"
    "  --idle TIME    leave after so long with no client and no live run; 0 for never\n"
    "                 (default: 30min in the background, else never)\n"
    "  --client-fd N  serve only the client on this inherited socket, and end with it;\n"
    "                 nothing is stored without --db\n"
    "  --help, --version\n\n"
    "Example: worksetd --socket ~/lab/socket --db ~/lab/runs.db\n";

static const struct option long_options[] = {
    {"socket", required_argument, NULL, 's'},    {"db", required_argument, NULL, 'd'},
    {"background", no_argument, NULL, 'b'},      {"idle", required_argument, NULL, 'i'},
    {"client-fd", required_argument, NULL, 'c'}, {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},         {0},
};

struct arguments {
    const char *socket, *database, *idle, *client;
    const char *answer; /* to print, in place of serving */
    bool background;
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
    if (out->client && (out->socket || out->background || out->idle))
        return error_input(err, "--client-fd goes with no option but --db");
    return true;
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
static int serve_private(const struct arguments *arguments, struct error *err)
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
    struct server_options options = {.database = arguments->database ? database : NULL,
                                     .methods = methods};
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

/* The parent returns 0 once the child listens, or else the child's own status. */
static int serve_in_background(const struct server_options *options, struct error *err)
{
    closefrom(STDERR_FILENO + 1);
    int ready[2];
    pid_t child = portable_pipe(ready, 0) == 0 ? fork() : -1;
    if (child < 0) {
        error_set(err, ERROR_FAILED, "cannot go into the background: %s", strerror(errno));
        return complain(err);
    }
    char byte = 0;
    close(ready[child > 0]);
    if (child > 0) {
        int status = 0;
        if (read(ready[0], &byte, 1) == 1)
            return 0;
        return waitpid(child, &status, 0) > 0 && WIFEXITED(status) ? WEXITSTATUS(status)
                                                                   : ERROR_FAILED;
    }
    setsid();
    bool taken = false;
    struct server *server = server_create(options, &taken, err);
    if (!server) {
        int status = complain(err);
        return taken ? EXIT_SOCKET_TAKEN : status;
    }
    let_go_of_terminal(options);
    while (write(ready[1], &byte, 1) < 0 && errno == EINTR)
        continue;
    close(ready[1]);
    return serve(server);
}

static int serve_shared(const struct arguments *arguments, struct error *err)
{
    char socket[PATH_MAX];
    char database[PATH_MAX];
    struct server_options options = {socket, database, arguments->background ? BACKGROUND_IDLE : 0,
                                     methods};
    if (arguments->idle && !parse_time(arguments->idle, &options.idle_ns, err)) {
        error_prefix(err, "--idle");
        return complain(err);
    }
    if (!path_socket(arguments->socket, socket, err) ||
        !path_database(arguments->database, database, err))
        return complain(err);
    if (arguments->background)
        return serve_in_background(&options, err);
    bool taken = false;
    struct server *server = server_create(&options, &taken, err);
    return server ? serve(server) : complain(err);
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
    return arguments.client ? serve_private(&arguments, &err) : serve_shared(&arguments, &err);
}

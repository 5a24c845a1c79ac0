#include "proto/connect.h"

#include "base/portable.h"
#include "proto/holder.h"
#include <bsd/string.h>
#include <bsd/unistd.h>
#include <dirent.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

enum {
    RETRY_MS = 20,
    QUIET_TRIES = 25,   /* then the user hears of the wait */
    HOLDER_TRIES = 150, /* for a daemon that has lost its socket to make another */
    MAX_TRIES = 10000,  /* for one that is upgrading a large database */
};

bool connect_peer_is_owner(int fd)
{
    uid_t user = 0;
    gid_t group = 0;
    return getpeereid(fd, &user, &group) == 0 && user == geteuid();
}

/* Succeeds with no descriptor when nobody listens. */
static bool try_socket(struct channel *channel, const char *path, struct error *err)
{
    struct sockaddr_un address;
    if (!path_socket_address(path, &address, err) || !path_trust_socket(path, err))
        return false;
    channel->fd = close_on_exec(socket(AF_UNIX, SOCK_STREAM, 0));
    if (channel->fd < 0)
        return error_failed(err, "cannot make a socket: %s", strerror(errno));
    if (connect(channel->fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return connect_peer_is_owner(channel->fd) ||
               error_failed(err, "%s: the daemon there belongs to another user", path);
    if (errno != ENOENT && errno != ECONNREFUSED)
        return error_failed(err, "%s: cannot connect: %s", path, strerror(errno));
    channel_close(channel);
    return true;
}

bool connect_is_listening(const char *socket)
{
    struct channel probe = {.fd = -1};
    struct error ignored;
    bool listening = try_socket(&probe, socket, &ignored) && probe.fd >= 0;
    channel_close(&probe);
    return listening;
}

/* A daemon that answers. */
struct peer {
    char version[VERSION_BYTES];
    char database[PATH_MAX]; /* empty if it has none */
};

/* Succeeds with no descriptor when nobody listens, or the daemon is just leaving. */
static bool greet(struct channel *channel, const char *socket, struct peer *peer, struct error *err)
{
    if (!try_socket(channel, socket, err))
        return false;
    if (channel->fd < 0)
        return true;
    json_t *answer = channel_call(channel, "version", NULL, err);
    if (!answer) {
        bool lost = channel->lost;
        channel_close(channel);
        return lost;
    }
    const char *version = json_string_value(json_object_get(answer, "version"));
    const char *database = json_string_value(json_object_get(answer, "database"));
    strlcpy(peer->version, version ? version : "0", sizeof peer->version);
    strlcpy(peer->database, database ? database : "", sizeof peer->database);
    json_decref(answer);
    return true;
}

/* Whether a daemon of this host has left its note beside the database, and still lives. */
static bool holder_lives(const char *database, struct holder *holder)
{
    return holder_read(database, holder) && holder_is_on_this_host(holder) &&
           kill(holder->pid, 0) == 0;
}

/* The same, for one that has a socket. */
static bool find_holder(const char *database, struct holder *holder)
{
    return holder_lives(database, holder) && *holder->socket;
}

/* Sets `socket`, which has room for PATH_MAX bytes, if the daemon that holds the database answers.
 */
static bool greet_holder(struct channel *channel, const char *database, char *socket,
                         struct peer *peer)
{
    struct holder holder;
    struct error ignored;
    if (find_holder(database, &holder) && greet(channel, holder.socket, peer, &ignored) &&
        channel->fd >= 0 && path_same_file(peer->database, database)) {
        strlcpy(socket, holder.socket, PATH_MAX);
        return true;
    }
    channel_close(channel);
    return false;
}

/* Version 1.0 cannot be asked whether it is idle. It runs on Linux, with a thread for each job. */
static bool has_one_thread(pid_t pid)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/task", (long)pid);
    DIR *threads = opendir(path);
    size_t count = 0;
    for (const struct dirent *entry = NULL; threads && (entry = readdir(threads));)
        count += *entry->d_name != '.';
    if (threads)
        closedir(threads);
    return count == 1;
}

/* Ends the daemon if it is idle, and then closes the channel. */
static bool dismiss(struct channel *channel)
{
    struct error err;
    json_t *answer = channel_call(channel, "shutdown", json_pack("{sb}", "if_idle", true), &err);
    if (!answer && !channel->lost && has_one_thread(portable_peer_pid(channel->fd)))
        answer = channel_call(channel, "shutdown", NULL, &err);
    bool leaves = answer ? !json_object_get(answer, "busy") : channel->lost;
    json_decref(answer);
    if (leaves) {
        channel_drain(channel);
        channel_close(channel);
    }
    return leaves;
}

enum departure connect_dismiss(const char *socket, const char *database)
{
    struct channel channel = {.fd = -1};
    struct peer peer;
    struct error ignored;
    char found[PATH_MAX];
    enum departure departure = DEPARTURE_ABSENT;
    if (!greet(&channel, socket, &peer, &ignored))
        channel_close(&channel);
    if (channel.fd >= 0 || greet_holder(&channel, database, found, &peer))
        departure = dismiss(&channel) ? DEPARTURE_DONE : DEPARTURE_REFUSED;
    else if (holder_lives(database, &(struct holder){.pid = 0})) /* as under --standalone */
        departure = DEPARTURE_REFUSED;
    channel_close(&channel);
    return departure;
}

/* As strcmp does, for versions such as 1.10.0. */
static int compare_versions(const char *first, const char *second)
{
    while (*first || *second) {
        unsigned long a = strtoul(first, NULL, 10), b = strtoul(second, NULL, 10);
        if (a != b)
            return a < b ? -1 : 1;
        first += strcspn(first, ".");
        first += *first == '.';
        second += strcspn(second, ".");
        second += *second == '.';
    }
    return 0;
}

struct search {
    const struct connect_options *options;
    struct connect_outcome *outcome;
    struct channel *channel;
    char socket[PATH_MAX], database[PATH_MAX]; /* where a new daemon would be */
    struct peer peer;
};

/* `shutdown --socket` is about that socket alone. */
static bool may_follow_note(const struct connect_options *options)
{
    return !options->never_start || !path_named_socket(options->socket);
}

/* The daemon on the socket, or else the one with the database. No descriptor if there is neither.
 */
static bool find_daemon(struct search *search, struct error *err)
{
    const struct connect_options *options = search->options;
    struct peer *peer = &search->peer;
    strlcpy(search->outcome->socket, search->socket, PATH_MAX);
    if (!greet(search->channel, search->socket, peer, err))
        return false;
    bool answers = search->channel->fd >= 0;
    if (answers && (!path_named_database(options->database) || options->never_start ||
                    path_same_file(peer->database, search->database)))
        return true;
    if (answers)
        error_set(err, ERROR_INPUT,
                  "the daemon on %s uses the database %s, not %s; add --standalone, name another "
                  "--socket, or end it with 'workset shutdown'",
                  search->socket, peer->database, path_named_database(options->database));
    channel_close(search->channel);
    return (may_follow_note(options) &&
            greet_holder(search->channel, search->database, search->outcome->socket, peer)) ||
           !answers;
}

/* False if the daemon was older and idle, and has left. Its successor is to have its database. */
static bool keep_daemon(struct search *search)
{
    struct connect_outcome *outcome = search->outcome;
    outcome->age = compare_versions(search->peer.version, PACKAGE_VERSION);
    strlcpy(outcome->version, search->peer.version, sizeof outcome->version);
    if (outcome->age >= 0 || outcome->started || search->options->never_start ||
        !dismiss(search->channel))
        return true;
    strlcpy(outcome->replaced, search->peer.version, sizeof outcome->replaced);
    if (*search->peer.database)
        strlcpy(search->database, search->peer.database, sizeof search->database);
    return false;
}

/* Many commands need no database, so that none can be had must not stop them. */
static bool do_without_database(struct search *search, struct error *err)
{
    const struct error reason = *err;
    search->outcome->age = 0;
    return reason.kind == ERROR_FAILED && !search->options->needs_shared &&
           launch_private(search->channel, search->database, reason.text, err);
}

static bool connect_shared(struct search *search, struct error *err)
{
    const struct connect_options *options = search->options;
    struct holder holder;
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        if (!find_daemon(search, err))
            return false;
        if (search->channel->fd >= 0 && keep_daemon(search))
            return true;
        enum launch launch = options->never_start ? LAUNCH_FAILED
                                                  : launch_shared(search->socket, search->database,
                                                                  options->waiting, err);
        search->outcome->started |= launch == LAUNCH_STARTED;
        if (launch == LAUNCH_FAILED && (tries >= HOLDER_TRIES || !may_follow_note(options) ||
                                        !find_holder(search->database, &holder))) {
            search->outcome->absent = options->never_start;
            return options->never_start
                       ? error_failed(err, "no daemon answers on %s", search->socket)
                       : do_without_database(search, err);
        }
        if (tries >= QUIET_TRIES && options->waiting)
            options->waiting();
        if (launch != LAUNCH_STARTED)
            poll(NULL, 0, RETRY_MS);
    }
    return error_failed(err, "%s: a daemon holds the socket but does not answer", search->socket);
}

bool connect_daemon(struct channel *channel, const struct connect_options *options,
                    struct connect_outcome *outcome, struct error *err)
{
    *channel = (struct channel){.fd = -1};
    *outcome = (struct connect_outcome){0};
    struct search search = {options, outcome, .channel = channel};
    bool ok = options->standalone ? launch_private(channel, options->database, NULL, err)
                                  : path_socket(options->socket, search.socket, err) &&
                                        path_database(options->database, search.database, err) &&
                                        connect_shared(&search, err);
    if (!ok)
        channel_close(channel);
    return ok;
}

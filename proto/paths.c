#include "proto/paths.h"

#include <bsd/string.h>
#include <errno.h>
#include <libgen.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define SOCKET_ROOM sizeof((struct sockaddr_un){0}.sun_path)

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

/* The XDG rules say to ignore a relative path. */
static const char *folder_variable(const char *name)
{
    const char *value = variable(name);
    return value && *value == '/' ? value : NULL;
}

static bool join(const char *folder, const char *name, char *out, struct error *err)
{
    if (snprintf(out, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX)
        return error_input(err, "%.200s...: the path is too long", out);
    return true;
}

bool path_absolute(const char *path, char *out, struct error *err)
{
    char folder[PATH_MAX];
    if (*path == '\0')
        return error_input(err, "a path is empty");
    if (*path == '/')
        return join("", path + 1, out, err);
    if (!getcwd(folder, sizeof folder))
        return error_failed(err, "cannot find the working folder: %s", strerror(errno));
    return join(folder[1] ? folder : "", path, out, err);
}

const char *path_named_socket(const char *given)
{
    return given ? given : variable("WORKSET_SOCKET");
}

bool path_socket(const char *given, char *out, struct error *err)
{
    const char *named = path_named_socket(given);
    if (named) {
        if (!path_absolute(named, out, err))
            return false;
        if (strlen(out) >= SOCKET_ROOM)
            strlcpy(out, named, PATH_MAX);
        return true;
    }
    const char *runtime = folder_variable("XDG_RUNTIME_DIR");
    if (runtime && access(runtime, W_OK) == 0)
        return join(runtime, "workset/socket", out, err);
    return path_spare_socket(out, err);
}

const char *path_temporary_folder(void)
{
    const char *folder = folder_variable("TMPDIR");
    return folder ? folder : "/tmp";
}

bool path_spare_socket(char *out, struct error *err)
{
    char name[64];
    snprintf(name, sizeof name, "workset-%lu/socket", (unsigned long)geteuid());
    return join(path_temporary_folder(), name, out, err);
}

const char *path_named_database(const char *given)
{
    return given ? given : variable("WORKSET_DB");
}

bool path_database(const char *given, char *out, struct error *err)
{
    const char *named = path_named_database(given);
    if (named)
        return path_absolute(named, out, err);
    const char *state = folder_variable("XDG_STATE_HOME");
    if (state)
        return join(state, "workset/workset.db", out, err);
    const char *home = folder_variable("HOME");
    if (!home) {
        const struct passwd *user = getpwuid(geteuid());
        if (!user)
            return error_failed(err, "no home folder for the database; name one with --db");
        home = user->pw_dir;
    }
    return join(home, ".local/state/workset/workset.db", out, err);
}

const char *path_beside(const char *database, const char *suffix, char *out)
{
    if (!realpath(database, out))
        strlcpy(out, database, PATH_MAX);
    if (strlcat(out, suffix, PATH_MAX) >= PATH_MAX)
        *out = '\0'; /* which names no file */
    return out;
}

bool path_same_file(const char *first, const char *second)
{
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool path_make_parents(const char *path, struct error *err)
{
    char folder[PATH_MAX];
    strlcpy(folder, path, sizeof folder);
    for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(folder, F_OK) != 0 && mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
            return error_failed(err, "%s: cannot make the folder: %s", folder, strerror(errno));
        *slash = '/';
    }
    return true;
}

static bool trusted_owner(const struct stat *status)
{
    return status->st_uid == geteuid() || status->st_uid == 0;
}

bool path_trust_socket(const char *path, struct error *err)
{
    char copy[PATH_MAX];
    strlcpy(copy, path, sizeof copy);
    const char *folder = dirname(copy);
    struct stat link;
    struct stat status;
    if (lstat(folder, &link) != 0 || stat(folder, &status) != 0) {
        if (errno == ENOENT)
            return true;
        return error_failed(err, "%s: %s", folder, strerror(errno));
    }
    if (!trusted_owner(&link) || !trusted_owner(&status))
        return error_failed(err,
                            "%s: the socket's folder belongs to another user, so it is not "
                            "trusted; choose another with --socket",
                            folder);
    if ((status.st_mode & S_IWOTH) && !(status.st_mode & S_ISVTX))
        return error_failed(err,
                            "%s: any user can replace files in the socket's folder, so it is "
                            "not trusted; choose another with --socket",
                            folder);
    return true;
}

bool path_socket_address(const char *path, struct sockaddr_un *address, struct error *err)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (strlcpy(address->sun_path, path, SOCKET_ROOM) >= SOCKET_ROOM)
        return error_input(err, "%s: a socket's path is too long past %zu bytes", path,
                           SOCKET_ROOM - 1);
    return true;
}

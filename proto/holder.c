#include "proto/holder.h"

#include <bsd/stdlib.h>
#include <bsd/string.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* A note is three lines: the host, the pid and the socket. */
enum { NOTE_BYTES = sizeof(struct holder) + 32 };

void holder_self(struct holder *holder, const char *socket)
{
    *holder = (struct holder){.pid = getpid()};
    gethostname(holder->host, sizeof holder->host - 1);
    strlcpy(holder->socket, socket ? socket : "", sizeof holder->socket);
}

bool holder_write(int fd, const struct holder *holder)
{
    char text[NOTE_BYTES];
    int size = snprintf(text, sizeof text, "%s\n%ld\n%s\n", holder->host, (long)holder->pid,
                        holder->socket);
    return pwrite(fd, text, (size_t)size, 0) == size && ftruncate(fd, size) == 0;
}

bool holder_read(const char *database, struct holder *holder)
{
    char path[PATH_MAX];
    char text[NOTE_BYTES];
    int fd = open(path_beside(database, HOLDER_SUFFIX, path), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return false;
    ssize_t size = read(fd, text, sizeof text);
    close(fd);
    if (size <= 0 || text[size - 1] != '\n')
        return false;
    text[size - 1] = '\0';
    char *socket = text;
    const char *host = strsep(&socket, "\n");
    const char *pid = strsep(&socket, "\n");
    if (!socket)
        return false;
    strlcpy(holder->host, host, sizeof holder->host);
    strlcpy(holder->socket, socket, sizeof holder->socket);
    holder->pid = (pid_t)strtonum(pid, 1, INT_MAX, NULL);
    return holder->pid > 0;
}

bool holder_is_on_this_host(const struct holder *holder)
{
    struct holder self;
    holder_self(&self, NULL);
    return strcmp(holder->host, self.host) == 0;
}

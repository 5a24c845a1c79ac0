/*
 * What Linux, macOS and their C libraries do differently. All else is POSIX, or comes from libbsd
 * or libevent. configure chooses each branch of portable.c, and with --enable-fallbacks it chooses
 * those that macOS takes wherever Linux can run them.
 */
#ifndef BASE_PORTABLE_H
#define BASE_PORTABLE_H

#include "base/error.h"
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#ifdef HAVE_XLOCALE_H
#include <xlocale.h> /* where macOS has newlocale and uselocale */
#endif

/* POSIX has it, but in no header. */
extern char **environ; /* NOLINT(readability-redundant-declaration) */

/*
 * Keeps a new descriptor from the programs that this one starts, and gives it back; -1 passes
 * through with its errno. It takes the place of SOCK_CLOEXEC and its kin, so no other thread may
 * start a program meanwhile.
 */
int close_on_exec(int fd);

/* As pipe, with both ends closed on exec. `flags` is 0 or O_NONBLOCK. */
int portable_pipe(int ends[2], int flags);

/* Opens a new file with no name, closed on exec, in $TMPDIR or /tmp: Linux's O_TMPFILE. */
bool temporary_file(int *fd, struct error *err);

/* The process at the other end of a Unix socket, or 0 if the host does not say. */
pid_t portable_peer_pid(int fd);

/* The absolute path of this program's file, with no links in it. False sets errno. */
bool portable_program_path(char path[PATH_MAX]);

/* How many cores this process may use; at least 1. */
unsigned portable_cores(void);

/*
 * A condition variable with a timed wait, whose deadline is in nanoseconds of CLOCK_MONOTONIC. As
 * ever, the wait may end early.
 */
void portable_cond_init(pthread_cond_t *cond);
void portable_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, uint64_t deadline);

#endif

/* A program for test_record_tool.py to record. Its argument names the scene that it plays. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE ((size_t)4096)
/* Where the test looks for what the scene did. */
#define PLACE ((char *)0x200000000) /* NOLINT(performance-no-int-to-ptr) */

static void must(int holds)
{
    if (!holds)
        abort();
}

static volatile char *place(size_t pages)
{
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
    must(mmap(PLACE, pages * PAGE, PROT_READ | PROT_WRITE, flags, -1, 0) == PLACE);
    return PLACE;
}

/* Scattered uses of 600 pages, some of which straddle two. */
static void scatter(void)
{
    volatile char *memory = place(601);
    unsigned state = 1;
    for (size_t i = 0; i < 3000; i++) {
        state = state * 1103515245 + 12345;
        size_t page = (state >> 8) % (i % 3 ? 20 : 600);
        memset(PLACE + page * PAGE + 4090, 1, i % 40);
        __atomic_fetch_add(memory + page * PAGE, memory[i], __ATOMIC_SEQ_CST);
    }
}

static void mappings(void)
{
    place(4)[PAGE] = 1;
    must(madvise(PLACE + PAGE, PAGE, MADV_DONTNEED) == 0);
    must(mremap(PLACE, 4 * PAGE, 8 * PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, PLACE + 16 * PAGE) ==
         PLACE + 16 * PAGE);
    must(munmap(PLACE + 17 * PAGE, 100) == 0);
    must(mmap(PLACE, PAGE, PROT_READ, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == PLACE);
    /* More than Valgrind's own heap can hold. */
    char *start = sbrk(64 << 20);
    must(sbrk(0) == start + (64 << 20) && brk(start) == 0);
}

static void files(void)
{
    place(4);
    int fd = open("data", O_RDWR);
    const struct iovec pieces[] = {{PLACE, 10}, {PLACE + PAGE, 9000}};
    int ends[2];
    must(read(fd, PLACE, 100) == 100 && readv(dup(fd), pieces, 2) == 4900);
    must(pwrite(fd, PLACE + 1, 7, 6000) == 7 && fsync(fd) == 0 && ftruncate(fd, 8192) == 0);
    must(posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL) == 0);
    must(mmap(PLACE + 8 * PAGE, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, fd, 4096) != MAP_FAILED);
    must(unlink("data") == 0);
    must(pipe(ends) == 0 && write(ends[1], PLACE, 5) == 5 && read(ends[0], PLACE + 8, 99) == 5);
    must(write(open("/dev/null", O_WRONLY), PLACE, 5) == 5);
}

/* Parent and child take turns through pipes, and each turn writes the next page. */
static void turns(void)
{
    volatile char *memory = place(40);
    int to_child[2];
    int to_parent[2];
    char token = 0;
    must(pipe(to_child) == 0 && pipe(to_parent) == 0);
    pid_t child = fork();
    for (size_t turn = child ? 0 : 1; turn < 40; turn += 2) {
        must(turn == 0 || read(child ? to_parent[0] : to_child[0], &token, 1) == 1);
        memory[turn * PAGE] = 1;
        must(write(child ? to_child[1] : to_parent[1], &token, 1) == 1);
    }
    if (!child)
        pause();
    must(read(to_parent[0], &token, 1) == 1 && kill(child, SIGKILL) == 0 && wait(NULL) == child);
}

static void *write_byte(void *byte)
{
    *(volatile char *)byte = 1;
    return NULL;
}

static void threads(void)
{
    pthread_t thread;
    place(3);
    for (size_t i = 0; i < 3; i++)
        must(pthread_create(&thread, NULL, write_byte, PLACE + i * PAGE) == 0 &&
             pthread_join(thread, NULL) == 0);
}

/* It has no descriptors but its own, and closing all others does not stop the recording. */
static void spawn(char *self)
{
    pid_t child;
    for (int fd = 3; fd < 100; fd++)
        must(close(fd) != 0);
    must(posix_spawn(&child, self, NULL, NULL, (char *[]){self, "threads", NULL}, environ) == 0);
    must(wait(NULL) == child);
}

/* It makes a file once stdin has ended, which is after the recording has. */
static void linger(void)
{
    if (fork() == 0)
        must(getchar() == EOF && open("lingered", O_WRONLY | O_CREAT, 0600) >= 0);
}

static void avx512(void)
{
#ifdef __x86_64__
    __asm__ volatile(".byte 0x62, 0xf1, 0x7d, 0x48, 0xef, 0xc0"); /* vpxord zmm0, zmm0, zmm0 */
#endif
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*play)(void);
    } scenes[] = {{"scatter", scatter}, {"mappings", mappings}, {"files", files},  {"turns", turns},
                  {"threads", threads}, {"linger", linger},     {"avx512", avx512}};
    must(argc == 2);
    if (strcmp(argv[1], "spawn") == 0)
        spawn(argv[0]);
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++)
        if (strcmp(argv[1], scenes[i].name) == 0)
            scenes[i].play();
    return 0;
}

/*
 * Wakes every millisecond, in the guest. Linux clears a page's accessed bit without flushing the
 * TLB, and with one process on one CPU qemu's TLB would then hide every later use of the page. Each
 * switch to this process flushes it. At 4 ms, bzip2 in 126 pages still takes up to 12% more faults.
 */
#include <time.h>

int main(void)
{
    const struct timespec nap = {.tv_nsec = 1000000};
    for (;;)
        nanosleep(&nap, NULL);
}

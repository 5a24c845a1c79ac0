/*
 * Wakes every 4 ms, in the guest. Linux clears a page's accessed bit without flushing the
 * TLB, and with one process on one CPU qemu's TLB would then hide every later use of the page. Each
 * switch to this process flushes it.
 */
#include <time.h>

int main(void)
{
    const struct timespec nap = {.tv_nsec = 4000000};
    for (;;)
        nanosleep(&nap, NULL);
}

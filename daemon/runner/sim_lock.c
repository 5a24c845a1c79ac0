#include "runner/sim_lock.h"

#include <assert.h>

void sim_lock_init(struct sim_lock *lock)
{
    *lock = (struct sim_lock){.taken = true};
    monitor_init(&lock->monitor);
}

void sim_lock_destroy(struct sim_lock *lock)
{
    monitor_destroy(&lock->monitor);
}

void sim_lock_yield(struct sim_lock *lock, uint64_t rest_until)
{
    monitor_enter(&lock->monitor);
    assert(lock->taken);
    lock->taken = false;
    lock->owed = lock->waiting;
    if (lock->waiting > 0)
        monitor_wake(&lock->monitor);
    while (rest_until > 0 && !lock->poked && host_now() < rest_until)
        monitor_wait_until(&lock->monitor, rest_until);
    lock->driver_waiting = true;
    while (lock->taken || lock->owed > 0)
        monitor_wait(&lock->monitor);
    lock->driver_waiting = lock->poked = false;
    lock->taken = true;
    monitor_leave(&lock->monitor);
}

static void raise_flag(struct sim_lock *lock, bool *flag)
{
    monitor_enter(&lock->monitor);
    *flag = true;
    monitor_wake(&lock->monitor);
    monitor_leave(&lock->monitor);
}

void sim_lock_close(struct sim_lock *lock)
{
    raise_flag(lock, &lock->closed);
}

void sim_lock_poke(struct sim_lock *lock)
{
    raise_flag(lock, &lock->poked);
}

static bool open_to_visitors(const struct sim_lock *lock)
{
    return !lock->taken && (lock->owed > 0 || !lock->driver_waiting);
}

enum visit sim_lock_visit(struct sim_lock *lock, const atomic_bool *cancel, uint64_t deadline)
{
    monitor_enter(&lock->monitor);
    lock->waiting++;
    while (!open_to_visitors(lock) && !lock->closed && !(cancel && *cancel) &&
           host_now() < deadline)
        monitor_wait_until(&lock->monitor, host_now() + 100 * MILLISECOND);
    enum visit visit = lock->closed ? VISIT_CLOSED : VISIT_GIVEN_UP;
    if (open_to_visitors(lock)) {
        visit = VISIT_BEGUN;
        lock->taken = true;
    }
    lock->waiting--;
    lock->owed -= lock->owed > 0;
    monitor_leave(&lock->monitor);
    return visit;
}

void sim_lock_leave(struct sim_lock *lock)
{
    monitor_enter(&lock->monitor);
    assert(lock->taken);
    lock->taken = false;
    monitor_wake(&lock->monitor);
    monitor_leave(&lock->monitor);
}

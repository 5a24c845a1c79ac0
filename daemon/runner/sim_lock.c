#include "runner/sim_lock.h"

void sim_lock_init(struct sim_lock *sim_lock)
{
    *sim_lock = (struct sim_lock){.taken = true};
    monitor_init(&sim_lock->monitor);
}

void sim_lock_destroy(struct sim_lock *sim_lock)
{
    monitor_destroy(&sim_lock->monitor);
}

void sim_lock_yield(struct sim_lock *sim_lock, uint64_t rest_until)
{
    monitor_enter(&sim_lock->monitor);
    sim_lock->taken = false;
    sim_lock->owed = sim_lock->waiting;
    if (sim_lock->waiting > 0)
        monitor_wake(&sim_lock->monitor);
    while (rest_until > 0 && !sim_lock->poked && host_now() < rest_until)
        monitor_wait_until(&sim_lock->monitor, rest_until);
    sim_lock->driver_waiting = true;
    while (sim_lock->taken || sim_lock->owed > 0)
        monitor_wait(&sim_lock->monitor);
    sim_lock->driver_waiting = sim_lock->poked = false;
    sim_lock->taken = true;
    monitor_leave(&sim_lock->monitor);
}

static void raise_flag(struct sim_lock *sim_lock, bool *flag)
{
    monitor_enter(&sim_lock->monitor);
    *flag = true;
    monitor_wake(&sim_lock->monitor);
    monitor_leave(&sim_lock->monitor);
}

void sim_lock_close(struct sim_lock *sim_lock)
{
    raise_flag(sim_lock, &sim_lock->closed);
}

void sim_lock_poke(struct sim_lock *sim_lock)
{
    raise_flag(sim_lock, &sim_lock->poked);
}

static bool open_to_visitors(const struct sim_lock *sim_lock)
{
    return !sim_lock->taken && (sim_lock->owed > 0 || !sim_lock->driver_waiting);
}

enum visit sim_lock_visit(struct sim_lock *sim_lock, const atomic_bool *cancel, uint64_t deadline)
{
    monitor_enter(&sim_lock->monitor);
    sim_lock->waiting++;
    while (!open_to_visitors(sim_lock) && !sim_lock->closed && !(cancel && *cancel) &&
           host_now() < deadline)
        monitor_wait_until(&sim_lock->monitor, host_now() + 100 * MILLISECOND);
    enum visit visit = sim_lock->closed ? VISIT_CLOSED : VISIT_GIVEN_UP;
    if (open_to_visitors(sim_lock)) {
        visit = VISIT_BEGUN;
        sim_lock->taken = true;
    }
    sim_lock->waiting--;
    sim_lock->owed -= sim_lock->owed > 0;
    monitor_leave(&sim_lock->monitor);
    return visit;
}

void sim_lock_leave(struct sim_lock *sim_lock)
{
    monitor_enter(&sim_lock->monitor);
    sim_lock->taken = false;
    monitor_wake(&sim_lock->monitor);
    monitor_leave(&sim_lock->monitor);
}

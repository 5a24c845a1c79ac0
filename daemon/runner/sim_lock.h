/*
 * The lock on a simulation. The run's driver holds it nearly all the time, and yields it after each
 * slice of work. A visitor is any other thread that wants to read or steer the run.
 *
 * A plain mutex would starve the visitors, since the driver asks for it again at once. Here the
 * visitors that are waiting when the driver yields all go first, one at a time, and those that come
 * later wait for its next yield, so neither side starves.
 */
#ifndef RUNNER_SIM_LOCK_H
#define RUNNER_SIM_LOCK_H

#include "host/threads.h"
#include <stdatomic.h>

struct sim_lock {
    struct monitor monitor;
    bool taken, closed;
    bool driver_waiting, poked;
    size_t waiting, owed; /* visitors; of them, those that go before the driver */
};

/* The driver holds it at first. */
void sim_lock_init(struct sim_lock *lock);
void sim_lock_destroy(struct sim_lock *lock);

/* For the driver: lets visitors in, rests until a time or a poke, and takes the lock again. */
void sim_lock_yield(struct sim_lock *lock, uint64_t rest_until);

/* For the driver: gives the lock up for good. */
void sim_lock_close(struct sim_lock *lock);

/* Ends the driver's rest. */
void sim_lock_poke(struct sim_lock *lock);

enum visit { VISIT_BEGUN, VISIT_CLOSED, VISIT_GIVEN_UP };

/* Gives up at the deadline, or when `cancel`, which may be NULL, is set. */
enum visit sim_lock_visit(struct sim_lock *lock, const atomic_bool *cancel, uint64_t deadline);
void sim_lock_leave(struct sim_lock *lock);

#endif

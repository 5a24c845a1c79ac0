/*
 * Who may use a simulation: its driver, or one visitor at a time. The visitors that are waiting
 * when the driver pauses all go before it resumes, and later ones after, so neither side starves.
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

/* The driver has the turn at first. */
void sim_lock_init(struct sim_lock *sim_lock);
void sim_lock_destroy(struct sim_lock *sim_lock);

/* For the driver: lets visitors in, rests until a time or a poke, and takes the turn again. */
void sim_lock_yield(struct sim_lock *sim_lock, uint64_t rest_until);

/* For the driver: gives the turn up for good. */
void sim_lock_close(struct sim_lock *sim_lock);

/* Ends the driver's rest. */
void sim_lock_poke(struct sim_lock *sim_lock);

enum visit { VISIT_BEGUN, VISIT_CLOSED, VISIT_GIVEN_UP };

/* Gives up at the deadline, or when `cancel`, which may be NULL, is set. */
enum visit sim_lock_visit(struct sim_lock *sim_lock, const atomic_bool *cancel, uint64_t deadline);
void sim_lock_leave(struct sim_lock *sim_lock);

#endif

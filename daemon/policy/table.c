/* The table of policies. */
#include "policy/policy.h"

extern const struct policy policy_fifo, policy_random, policy_lru, policy_mru, policy_opt,
    policy_lifo, policy_lfu, policy_mfu, policy_nru, policy_nfu, policy_pff, policy_clock,
    policy_enhanced_clock, policy_nth_chance, policy_aging, policy_second_chance_list,
    policy_wsclock, policy_two_list, policy_arc, policy_lirs, policy_sieve, policy_s3fifo,
    policy_ws, policy_vmin;

const struct policy *const policies[] = {
    &policy_fifo,       &policy_lifo,     &policy_random, &policy_lru,   &policy_mru,
    &policy_opt,        &policy_lfu,      &policy_mfu,    &policy_clock, &policy_enhanced_clock,
    &policy_nth_chance, &policy_nru,      &policy_nfu,    &policy_aging, &policy_second_chance_list,
    &policy_wsclock,    &policy_two_list, &policy_arc,    &policy_lirs,  &policy_sieve,
    &policy_s3fifo,     &policy_ws,       &policy_vmin,   &policy_pff,   NULL,
};

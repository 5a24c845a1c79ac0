/*
 * Loops that gain from newer instructions are compiled twice: an always-inline body, called once
 * from a plain function and once from one marked WITH_CPU_FEATURES. The results are the same.
 */
#ifndef REPLAY_CURVE_CPU_FEATURES_H
#define REPLAY_CURVE_CPU_FEATURES_H

#ifdef __x86_64__
#define WITH_CPU_FEATURES __attribute__((target("avx2,bmi2,popcnt")))
#define HOST_HAS_CPU_FEATURES (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
#else
#define WITH_CPU_FEATURES
#define HOST_HAS_CPU_FEATURES 0
#endif

#endif

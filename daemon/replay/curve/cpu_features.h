/*
 * Loops that gain from newer instructions are compiled twice: an always-inline body, called once
 * from a plain function and once from a WIDE one. The results are the same.
 */
#ifndef REPLAY_CURVE_CPU_FEATURES_H
#define REPLAY_CURVE_CPU_FEATURES_H

#ifdef __x86_64__
#define WIDE __attribute__((target("avx2,bmi2,popcnt")))
#define HOST_IS_WIDE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
#else
#define WIDE
#define HOST_IS_WIDE 0
#endif

#endif

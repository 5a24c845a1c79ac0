/*
 * Functions of real numbers that give the same bits on every host.
 *
 * IEEE 754 fixes the results of + - * / and sqrt, but leaves the last bit of log, pow and their
 * kin to each C library, and one different bit can send a seeded run down another path. These use
 * only the fixed operations, in a fixed order. The daemon calls them in the place of libm's, and
 * `make lint` sees to that. Stored results depend on them, so they never change.
 */
#ifndef BASE_REAL_H
#define BASE_REAL_H

/* For a finite x above 0. Within 2 units of the last place, as are the next two. */
double real_log(double x);

/* 0 for x below -708, and infinite above 709. */
double real_exp(double x);

/* For x from -pi/2 to pi/2. */
double real_sin(double x);

/* For a finite base above 0. The error grows with |exponent * log(base)|, by 2 units for each 1. */
double real_pow(double base, double exponent);

#endif

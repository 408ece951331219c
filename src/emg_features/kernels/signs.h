/* A window's signs are one array: these rows of one value per channel, and then the correlations of the pairs.
 * `Signs` in health/signs.py says what each means. */
#pragma once

enum {
    POWER, SLOPE_POWER, BEND_POWER, RAW_POWER, QUIETEST_POWER, LONGEST_RUN, CLIPPED_SHARE, HUM_POWER, SWING,
    AMPLITUDE, CROSSING_SHARE, SIGN_ROWS
};

/* The bits of a channel's alarms, as in health/limits.py. */
enum { SATURATION = 1, FLAT = 2, HUM = 4, NOISE = 8, ARTEFACT = 16, KNOCK = 32, TAP = 64 };

/* Added to a power before its logarithm or its root is taken. */
#define FLOOR 1e-6
/* A description holds the logarithms of the first rows, and then the correlations on Fisher's scale. */
#define POWERS (RAW_POWER + 1)
#define SIGN(row) signs[(row) * channels + channel]

INLINE double clamped(double x, double least, double most) { return x > least ? (x < most ? x : most) : least; }

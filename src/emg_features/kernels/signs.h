/* A window's signs are one array: these rows of one value per channel, and then the correlations of the pairs.
 * `Signs` in health/signs.py says what each means. */
#pragma once

enum {
    POWER, SLOPE_POWER, BEND_POWER, RAW_POWER, QUIETEST_POWER, LONGEST_RUN, CLIPPED_SHARE, HUM_POWER, SWING,
    AMPLITUDE, CROSSING_SHARE, SIGN_ROWS
};

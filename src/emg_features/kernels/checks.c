/* Judges one window's signs. The modules in health/ explain each check, and hold its constants. */
#include "kernels.h"
#include "signs.h"

/* As the fields of `Limits`. */
enum {
    MOST_RUN, LEAST_POWER, MOST_CLIPPED, MOST_HUM, WHITENESS, MOST_HISS, MOST_SWING, MOST_BARE_SWING, MOST_AMPLITUDE,
    LEAST_CROSSINGS, LIMIT_ROWS
};
/* Bits, as in health/limits.py. */
enum { SATURATION = 1, FLAT = 2, HUM = 4, NOISE = 8, ARTEFACT = 16, KNOCK = 32, TAP = 64 };

#define SIGN(row) signs[(row) * channels + channel]
#define LIMIT(row) limits[(row) * channels + channel]

double kernel_check_limits(Call *call) {
    int64_t *alarms = output(call, 0), any = 0;
    size channels = values_in(call);
    const double *signs = input(call, SIGN_ROWS * channels), *limits = input(call, LIMIT_ROWS * channels);
    double hum_share = real_number(call), swing_floor = real_number(call), gross_swing = real_number(call);
    if (call->failed) return 0;
    for (size channel = 0; channel < channels; channel++) {
        double slope = sqrt(SIGN(SLOPE_POWER));
        double swing = SIGN(SWING) / fmax(LIMIT(MOST_SWING) * (slope + swing_floor), LIMIT(MOST_BARE_SWING) * slope);
        any |= alarms[channel] =
            SATURATION * (SIGN(CLIPPED_SHARE) > LIMIT(MOST_CLIPPED)) |
            FLAT * (SIGN(LONGEST_RUN) > LIMIT(MOST_RUN) || SIGN(QUIETEST_POWER) < LIMIT(LEAST_POWER)) |
            HUM * (SIGN(HUM_POWER) > LIMIT(MOST_HUM) && SIGN(HUM_POWER) > hum_share * SIGN(POWER)) |
            NOISE * (SIGN(BEND_POWER) - LIMIT(WHITENESS) * SIGN(SLOPE_POWER) > LIMIT(MOST_HISS)) |
            ARTEFACT * (swing > gross_swing) | KNOCK * (swing > 1);
    }
    return any;
}

double kernel_cusum(Call *call) {
    int64_t *alarms = output(call, 0), any = 0;
    size channels = values_in(call);
    const double *signs = input(call, SIGN_ROWS * channels), *limits = input(call, LIMIT_ROWS * channels);
    double(*sums)[2] = output(call, 2 * channels);
    double weight = real_number(call), allowance = real_number(call), threshold = real_number(call);
    if (call->failed) return 0;
    for (size channel = 0; channel < channels; channel++) {
        double *sum = sums[channel], changes[2] = {
            SIGN(AMPLITUDE) / LIMIT(MOST_AMPLITUDE) - 1,
            1 - (SIGN(CROSSING_SHARE) + 1e-3) / (LIMIT(LEAST_CROSSINGS) + 1e-3),
        };
        /* Capped, so that a long contraction does not leave one sum armed long after it. */
        for (int k = 0; k < 2; k++) sum[k] = fmin(fmax(sum[k] + weight * (changes[k] - allowance), 0), 2 * threshold);
        if (sum[0] > threshold && sum[1] > threshold) {
            sum[0] = sum[1] = 0;
            alarms[channel] |= any = TAP;
        }
    }
    return any;
}

double kernel_describe(Call *call) {
    size count = whole_number(call), channels = whole_number(call), pair_count = whole_number(call);
    size powers = (RAW_POWER + 1) * channels, stride = SIGN_ROWS * channels + pair_count;
    const double *signs = input(call, count * stride);
    double *description = output(call, count * (powers + pair_count));
    if (call->failed) return 0;
    for (; count--; signs += stride) {
        for (size index = 0; index < powers; index++) *description++ = log(signs[index] + 1e-6);
        for (size index = stride - pair_count; index < stride; index++) *description++ = atanh(0.999 * signs[index]);
    }
    return 0;
}

VECTORISED double kernel_anomaly_scores(Call *call) {
    const double *norms = input(call, WIDTH);
    size patterns = values_in(call);
    double *anomaly_scores = output(call, 0);
    size probes = values_in(call);
    const double *pattern_offsets = input(call, probes * patterns);
    double *distances = output(call, patterns + probes), nearest = INFINITY;
    if (call->failed) return 0;
    for (size pattern = 0; pattern < patterns; pattern++) {
        distances[pattern] = norms[pattern] - 2 * distances[pattern];
        if (distances[pattern] < nearest) nearest = distances[pattern];
    }
    for (size probe = 0; probe < probes; probe++, pattern_offsets += patterns) {
        lanes least = ALL(INFINITY);
        for (size next = 0; next < patterns; next += WIDTH) {
            size first = next + WIDTH > patterns ? patterns - WIDTH : next;
            lanes offset = distances[patterns + probe] - LANES_AT(pattern_offsets + first);
            offset = MOST(offset, ALL(0));
            lanes distance = LANES_AT(distances + first) - offset * offset;
            least = LEAST(distance, least);
        }
        EACH_LANE if (least[lane] < least[0]) least[0] = least[lane];
        anomaly_scores[probe] = nearest - least[0];
    }
    return nearest;
}

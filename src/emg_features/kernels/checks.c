/* Judges the signs of each channel. The modules in health/ explain each check, and hold its constants. */
#include "kernels.h"
#include "signs.h"

/* As the fields of `Limits`. */
enum {
    MOST_RUN, LEAST_POWER, MOST_CLIPPED, MOST_HUM, WHITENESS, MOST_HISS, MOST_SWING, MOST_BARE_SWING, MOST_AMPLITUDE,
    LEAST_CROSSINGS, LIMIT_ROWS
};

#define LIMIT(row) limits[(row) * channels + channel]

/* As `ChannelChecks` passes them. */
typedef struct {
    double hum_share, swing_floor, gross_swing, cusum_weight, allowance, threshold;
} Constants;

INLINE int64_t past_limits(const double *signs, const double *limits, size channels, size channel, const Constants *k) {
    double slope = sqrt(SIGN(SLOPE_POWER));
    double floored = LIMIT(MOST_SWING) * (slope + k->swing_floor), bare = LIMIT(MOST_BARE_SWING) * slope;
    double most_swing = floored > bare ? floored : bare;
    return SATURATION * (SIGN(CLIPPED_SHARE) > LIMIT(MOST_CLIPPED)) |
           FLAT * (SIGN(LONGEST_RUN) > LIMIT(MOST_RUN) || SIGN(QUIETEST_POWER) < LIMIT(LEAST_POWER)) |
           HUM * (SIGN(HUM_POWER) > LIMIT(MOST_HUM) && SIGN(HUM_POWER) > k->hum_share * SIGN(POWER)) |
           NOISE * (SIGN(BEND_POWER) - LIMIT(WHITENESS) * SIGN(SLOPE_POWER) > LIMIT(MOST_HISS)) |
           ARTEFACT * (SIGN(SWING) > k->gross_swing * most_swing) | KNOCK * (SIGN(SWING) > most_swing);
}

INLINE int64_t cusum(
    const double *signs, const double *limits, size channels, size channel, const Constants *k, double *sums
) {
    double changes[2] = {
        SIGN(AMPLITUDE) / LIMIT(MOST_AMPLITUDE) - 1,
        1 - (SIGN(CROSSING_SHARE) + 1e-3) / (LIMIT(LEAST_CROSSINGS) + 1e-3),
    };
    /* Capped, so that a long contraction does not leave one sum armed long after it. */
    for (int side = 0; side < 2; side++)
        sums[side] = clamped(sums[side] + k->cusum_weight * (changes[side] - k->allowance), 0, 2 * k->threshold);
    if (sums[0] <= k->threshold || sums[1] <= k->threshold) return 0;
    sums[0] = sums[1] = 0;
    return TAP;
}

double kernel_check_channels(Call *call) {
    size count = whole_number(call), stride = whole_number(call);
    const double *signs = input(call, count * stride), *limits = input(call, LIMIT_ROWS);
    size channels = values_in(call) / LIMIT_ROWS;
    require(call, stride >= SIGN_ROWS * channels);
    const Constants *constants = input(call, sizeof(Constants) / 8);
    double(*sums)[2] = output(call, 2 * channels);
    int64_t *alarms = output(call, count * channels), any = 0;
    if (call->failed) return 0;
    for (; count--; signs += stride)
        for (size channel = 0; channel < channels; channel++)
            any |= *alarms++ = past_limits(signs, limits, channels, channel, constants) |
                               cusum(signs, limits, channels, channel, constants, sums[channel]);
    return any;
}

double kernel_describe(Call *call) {
    size count = whole_number(call), channels = whole_number(call), pair_count = whole_number(call);
    size powers = POWERS * channels, stride = SIGN_ROWS * channels + pair_count;
    const double *signs = input(call, count * stride);
    double *description = output(call, count * (powers + pair_count));
    if (call->failed) return 0;
    for (; count--; signs += stride) {
        for (size index = 0; index < powers; index++) *description++ = log(signs[index] + FLOOR);
        /* Fisher's scale is atanh, which the C library computes three times as slowly. */
        for (size index = stride - pair_count; index < stride; index++)
            *description++ = 0.5 * log((1 + 0.999 * signs[index]) / (1 - 0.999 * signs[index]));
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

#define SINGLES 8
#define BLOCK (4 * SINGLES) /* the patterns, and the probes, are padded to a multiple of this */
typedef float singles __attribute__((vector_size(4 * SINGLES), aligned(4), may_alias));

/* Flags the windows in which an anomaly score may pass its limit. It works as `kernel_anomaly_scores` does, but in
 * single precision, which is enough to tell that most windows need no closer look. */
VECTORISED double kernel_screen_patterns(Call *call) {
    size count = whole_number(call), patterns = whole_number(call), probes = whole_number(call);
    const double *centre = input(call, 1);
    size length = values_in(call), products = patterns + probes;
    require(call, patterns && probes && patterns % BLOCK == 0 && probes % BLOCK == 0 && products < 1 << 16);
    const double *description = input(call, count * length);
    const singles *weights = input(call, length * products / 2); /* (blocks, length, BLOCK) */
    const float *norms_and_limits = input(call, products / 2);
    const singles *pattern_offsets = input(call, patterns * probes / 2); /* (blocks, patterns, BLOCK) */
    int64_t *flags = output(call, count), any = 0;
    if (call->failed) return 0;
    float found[products];
    for (; count--; description += length) {
        for (size block = 0; block < products / BLOCK; block++) {
            singles sums[4] = {0};
            for (size index = 0; index < length; index++) {
                float value = description[index] - centre[index];
                for (int part = 0; part < 4; part++) sums[part] += weights[(block * length + index) * 4 + part] * value;
            }
            memcpy(found + block * BLOCK, sums, sizeof sums);
        }
        float nearest = INFINITY;
        for (size pattern = 0; pattern < patterns; pattern++) {
            found[pattern] = norms_and_limits[pattern] - 2 * found[pattern];
            nearest = found[pattern] < nearest ? found[pattern] : nearest;
        }
        typedef int32_t bits __attribute__((vector_size(4 * SINGLES)));
        bits passed = {0};
        for (size block = 0; block < probes / BLOCK; block++) {
            const singles *own = (const singles *)(found + patterns) + block * 4;
            const singles *limits = (const singles *)(norms_and_limits + patterns) + block * 4;
            for (size pattern = 0; pattern < patterns; pattern++) {
                float farther = found[pattern] - nearest;
                for (int part = 0; part < 4; part++) {
                    singles offset = own[part] - pattern_offsets[(block * patterns + pattern) * 4 + part];
                    /* Only the sign bits count: the offset is positive, and it gains more than the limit. */
                    passed |= ~(bits)offset & (bits)(limits[part] + farther - offset * offset);
                }
            }
        }
        /* Far from every pattern, single precision is too coarse. */
        int64_t flag = !(fabsf(nearest) < 1e5f);
        for (int lane = 0; lane < SINGLES; lane++) flag |= passed[lane] < 0;
        any |= *flags++ = flag;
    }
    return any;
}

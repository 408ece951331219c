/* Measures the signs of a fault. */
#include "kernels.h"
#include "signs.h"

#define MAINS 2
#define WAVES 6 /* of each: the cosine and the sine of three harmonics */
#define NEIGHBOURS 4
/* A quiet, coarsely quantised channel sits on its extremes too, without clipping. */
#define FEWEST_CLIPPED_LEVELS 15.5

/* In samples, as `SignMeter` passes them. */
typedef struct {
    int64_t whole, artefact, quiet, swing, swings;
} Spans;

INLINE void filtered_signs(const lanes *x, size n, const double (*waves)[MAINS][WAVES], lanes *rows) {
    lanes mean;
    find_mean(&mean, x, n);
    rows[HUM_POWER] = ALL(0);
    for (int mains = 0; mains < MAINS; mains++) {
        lanes lines[WAVES] = {ALL(0)}, squares = ALL(0), hum = ALL(0);
        for (size t = 0; t < n; t++) {
            lanes centred = x[t] - mean;
            squares += centred * centred;
            for (int wave = 0; wave < WAVES; wave++) lines[wave] += centred * waves[t][mains][wave];
        }
        for (int wave = 0; wave < WAVES; wave++) hum += lines[wave] * lines[wave];
        rows[POWER] = squares / (double)n;
        rows[HUM_POWER] = MOST(hum, rows[HUM_POWER]);
    }
}

INLINE void slope_signs(const lanes *x, const Spans *spans, lanes *rows, lanes *finest_step) {
    size n = spans->whole, until_stretch = (n - 1) % spans->quiet;
    lanes squares = ALL(0), bends = ALL(0), before = x[1] - x[0], run = ALL(0), longest = ALL(0);
    lanes finest = ALL(INFINITY), quietest = ALL(INFINITY);
    for (size start = 1, end = 1 + until_stretch; start < n; start = end, end += spans->quiet) {
        lanes stretch = ALL(0);
        for (size t = start; t < end; t++) {
            lanes slope = x[t] - x[t - 1], magnitude = ABS(slope);
            masks moves = slope != 0;
            stretch += slope * slope;
            bends += (slope - before) * (slope - before);
            run = CHOOSE(moves, ALL(0), run + 1);
            longest = MOST(run, longest);
            finest = CHOOSE(moves & (magnitude < finest), magnitude, finest);
            before = slope;
        }
        squares += stretch;
        if (end - start == spans->quiet) quietest = LEAST(stretch, quietest);
    }
    rows[SLOPE_POWER] = squares / (double)(n - 1);
    rows[BEND_POWER] = bends / (double)(n - 2);
    rows[QUIETEST_POWER] = quietest / (double)spans->quiet;
    rows[LONGEST_RUN] = longest + 1;
    *finest_step = LEAST(finest, *finest_step);
}

INLINE void level_signs(const lanes *x, const Spans *spans, const lanes *finest_step, lanes *rows) {
    size n = spans->whole;
    lanes mean, squares = ALL(0), lowest = x[0], highest = x[0];
    masks extremes = {0};
    find_mean(&mean, x, n);
    for (size t = 0; t < n; t++) {
        squares += (x[t] - mean) * (x[t] - mean);
        lowest = LEAST(x[t], lowest);
        highest = MOST(x[t], highest);
    }
    for (size t = 0; t < n; t++) extremes -= (x[t] == lowest) | (x[t] == highest);
    masks is_fine = highest - lowest > FEWEST_CLIPPED_LEVELS * *finest_step;
    rows[RAW_POWER] = squares / (double)n;
    rows[CLIPPED_SHARE] = CHOOSE(is_fine, (AS_NUMBERS(extremes) - 2) / (double)n, ALL(0));

    size first = n > spans->swing + spans->swings ? n - spans->swing - spans->swings + 1 : 1;
    lanes sum = ALL(0), swing = ALL(0);
    for (size t = first; t < n; t++) {
        sum += t - first < spans->swing ? x[t] - mean : x[t] - x[t - spans->swing];
        if (t - first + 1 >= spans->swing) swing = MOST(ABS(sum), swing);
    }
    rows[SWING] = swing / (double)spans->swing;
}

INLINE void newest_signs(const lanes *x, size n, lanes *rows) {
    lanes mean, before = ALL(0), magnitudes = ALL(0);
    masks crossings = {0};
    find_mean(&mean, x, n);
    for (size t = 0; t < n; t++) {
        lanes now = x[t] - mean;
        magnitudes += ABS(now);
        crossings -= now * before < 0;
        before = now;
    }
    rows[AMPLITUDE] = magnitudes / (double)n;
    rows[CROSSING_SHARE] = AS_NUMBERS(crossings) / (double)n;
}

/* The sums of each lane's slope times those of the next four channels. `next` goes on where `x` ends. */
INLINE void neighbour_products(const lanes *x, const double *const *next, size n, lanes *products) {
    lanes sums[NEIGHBOURS] = {ALL(0)}, before = {next[0][0], next[1][0], next[2][0], next[3][0]};
    for (size t = 1; t < n; t++) {
        lanes now = {next[0][t * WIDTH], next[1][t * WIDTH], next[2][t * WIDTH], next[3][t * WIDTH]};
        lanes a = x[t] - x[t - 1], b = now - before;
        sums[0] += a * (lanes){a[1], a[2], a[3], b[0]};
        sums[1] += a * (lanes){a[2], a[3], b[0], b[1]};
        sums[2] += a * (lanes){a[3], b[0], b[1], b[2]};
        sums[3] += a * b;
        before = now;
    }
    memcpy(products, sums, sizeof sums);
}

VECTORISED double kernel_signs(Call *call) {
    WindowViews raw = frames_from(call), filtered = frames_from(call);
    size channels = raw.channels;
    const Spans *spans = input(call, 5);
    require(call, spans && !call->failed && channels && filtered.channels == channels && filtered.count == raw.count);
    size n = call->failed ? 0 : spans->whole;
    require(call, n >= 3 && n <= raw.length && n <= filtered.length && spans->artefact > 0 && spans->artefact <= n &&
                      spans->quiet > 0 && spans->swing > 0 && spans->swings > 0);
    const double(*waves)[MAINS][WAVES] = input(call, n * MAINS * WAVES);
    const double *scales = input(call, channels), *rest_deviations = input(call, channels);
    const int64_t(*pairs)[2] = input(call, 0);
    size pair_count = values_in(call) / 2, stride = SIGN_ROWS * channels + pair_count;
    for (size p = 0; p < pair_count; p++) {
        size apart = pairs[p][1] - pairs[p][0];
        require(call, pairs[p][0] >= 0 && apart > 0 && pairs[p][1] < channels &&
                          (apart <= NEIGHBOURS || channels - apart <= NEIGHBOURS));
    }
    double *all_signs = output(call, raw.count * stride);
    lanes(*products)[NEIGHBOURS] = output(call, raw.groups * WIDTH * NEIGHBOURS);
    if (call->failed) return 0;

    for (size window = 0; window < raw.count; window++) {
        double *signs = all_signs + window * stride;
        for (size group = 0; group < raw.groups; group++) {
            const lanes *x = window_of(&raw, window, group) + raw.length - n;
            lanes rows[SIGN_ROWS], scale, finest_step;
            load_channels(&scale, scales, group, channels);
            load_channels(&finest_step, rest_deviations, group, channels);
            filtered_signs(window_of(&filtered, window, group) + filtered.length - n, n, waves, rows);
            slope_signs(x, spans, rows, &finest_step);
            level_signs(x, spans, &finest_step, rows);
            newest_signs(x + n - spans->artefact, spans->artefact, rows);
            for (int row = 0; row < SIGN_ROWS; row++) {
                if (row <= QUIETEST_POWER || row == HUM_POWER) rows[row] /= scale * scale;
                if (row == SWING || row == AMPLITUDE) rows[row] /= scale;
                store_channels(signs + row * channels, rows + row, group, channels);
            }
            const double *next[WIDTH];
            EACH_LANE {
                size channel = ((group + 1) * WIDTH + lane) % channels;
                const lanes *its = window_of(&raw, window, channel / WIDTH) + raw.length - n;
                next[lane] = (const double *)its + channel % WIDTH;
            }
            neighbour_products(x, next, n, products[group]);
        }
        const double *slope_powers = signs + SLOPE_POWER * channels;
        for (size p = 0; p < pair_count; p++) {
            size a = pairs[p][0], b = pairs[p][1], from = b - a <= NEIGHBOURS ? a : b;
            double sum = products[from / WIDTH][(from == a ? b - a : channels - (b - a)) - 1][from % WIDTH];
            double spreads = scales[a] * scales[b] * sqrt((slope_powers[a] + 1e-6) * (slope_powers[b] + 1e-6));
            signs[SIGN_ROWS * channels + p] = sum / ((n - 1) * spreads);
        }
    }
    return 0;
}

/* The features of the presets. docs/decoders.md defines them. */
#include "kernels.h"

#define ORDER 4
/* As `ROWS` in features/compiled.py. Each pass fills neighbouring rows. */
enum {
    LEVEL, MEAN_ABSOLUTE_VALUE, WAVEFORM_LENGTH, ZERO_CROSSINGS, SLOPE_SIGN_CHANGES, LOG_AMPLITUDE,
    AUTOREGRESSION = LOG_AMPLITUDE + 2, SKEWNESS = AUTOREGRESSION + ORDER,
    MEAN = SKEWNESS + 2, DEVIATION, MINIMUM, MAXIMUM, ROWS
};
/* Far below any signal, as a share of the usual amplitude. It keeps logarithms and ratios of a flat channel finite. */
#define FLOOR 1e-3

typedef struct {
    const lanes *x;
    size n;
    lanes offset, scale, threshold;
} Window;

/* These sums do not depend on a window's mean, so windows that overlap can share them, one step at a time. */
typedef struct {
    lanes total, length;
    masks turns;
} StepSums;
#define MOST_STEPS 32

/* Sums over the samples from `start` to before `end`. The two samples before `start` must exist. */
INLINE void step_sums(StepSums *found, const lanes *x, size start, size end, const lanes *least) {
    StepSums sums = {ALL(0), ALL(0), {0}};
    lanes slope_before = x[start - 1] - x[start - 2];
    for (size t = start; t < end; t++) {
        lanes slope = x[t] - x[t - 1];
        sums.total += x[t];
        sums.length += ABS(slope);
        sums.turns -= slope * slope_before < *least;
        slope_before = slope;
    }
    *found = sums;
}

/* Also sets the window's offset. If `follows`, then `steps` holds the sums of the window that is one step older. */
INLINE void hudgins(Window *w, int remove_mean, size step, int follows, StepSums *steps, lanes *rows) {
    /* A sample that is zero in counts is a rounding error in volts, and must not count there either. */
    lanes least = -(1e-6 * w->threshold) * (1e-6 * w->threshold);
    const lanes *x = w->x;
    size n = w->n, count = (n - 2) / step > MOST_STEPS ? 0 : (n - 2) / step, head = n - count * step;
    StepSums all;
    step_sums(&all, x, 2, head, &least);
    all.total += x[0] + x[1];
    all.length += ABS(x[1] - x[0]);
    for (size k = 0; k < count; k++) {
        if (follows && k + 1 < count) steps[k] = steps[k + 1];
        else step_sums(steps + k, x, head + k * step, head + (k + 1) * step, &least);
        all.total += steps[k].total;
        all.length += steps[k].length;
        all.turns += steps[k].turns;
    }
    w->offset = ALL(0);
    if (remove_mean) w->offset = all.total / (double)n;
    lanes offset = w->offset, before = x[0] - offset;
    lanes magnitudes[3] = {ABS(before), ALL(0), ALL(0)}; /* so that no addition waits for the one before */
    masks crossings = {0};
    size t = 1;
    for (; t + 3 <= n; t += 3)
        for (int part = 0; part < 3; part++) {
            lanes now = x[t + part] - offset;
            magnitudes[part] += ABS(now);
            crossings -= now * before < least;
            before = now;
        }
    for (; t < n; t++) {
        magnitudes[0] += ABS(x[t] - offset);
        crossings -= (x[t] - offset) * (x[t - 1] - offset) < least;
    }
    rows[LEVEL] = rows[MEAN_ABSOLUTE_VALUE] = (magnitudes[0] + magnitudes[1] + magnitudes[2]) / (double)n;
    rows[WAVEFORM_LENGTH] = all.length;
    rows[ZERO_CROSSINGS] = AS_NUMBERS(crossings);
    rows[SLOPE_SIGN_CHANGES] = AS_NUMBERS(all.turns);
}

INLINE void log_amplitude(const Window *w, lanes *rows) {
    lanes amplitudes[2] = {rows[MEAN_ABSOLUTE_VALUE], rows[WAVEFORM_LENGTH] / (double)(w->n - 1)};
    for (int part = 0; part < 2; part++)
        EACH_LANE rows[LOG_AMPLITUDE + part][lane] = log(amplitudes[part][lane] / w->scale[lane] + FLOOR);
}

/* The Yule-Walker equations, by Levinson's recursion. */
INLINE void autoregression(const Window *w, lanes *rows) {
    lanes r[ORDER + 1] = {ALL(0)}, past[ORDER + 1] = {ALL(0)}, a[ORDER + 1] = {ALL(1)}, floor = FLOOR * w->scale;
    for (size t = 0; t < w->n; t++) {
        past[0] = w->x[t] - w->offset;
        for (int lag = 0; lag <= ORDER; lag++) r[lag] += past[0] * past[lag];
        for (int lag = ORDER; lag > 0; lag--) past[lag] = past[lag - 1];
    }
    lanes error = r[0] + (double)w->n * floor * floor;
    for (int order = 1; order <= ORDER; order++) {
        lanes sum = ALL(0), earlier[ORDER + 1];
        for (int k = 0; k < order; k++) sum += a[k] * r[order - k];
        lanes reflection = -sum / error;
        memcpy(earlier, a, sizeof a);
        for (int k = 1; k <= order; k++) a[k] += reflection * earlier[order - k];
        error *= 1 - reflection * reflection;
    }
    memcpy(rows + AUTOREGRESSION, a + 1, ORDER * sizeof *a);
}

INLINE void skewness(const Window *w, lanes *rows) {
    lanes before = w->x[0] - w->offset, floor = FLOOR * w->scale;
    lanes squares[2] = {before * before, ALL(0)}, cubes[2] = {before * before * before, ALL(0)};
    for (size t = 1; t < w->n; t++) {
        lanes now = w->x[t] - w->offset, parts[2] = {now, now - before};
        for (int part = 0; part < 2; part++) {
            squares[part] += parts[part] * parts[part];
            cubes[part] += parts[part] * parts[part] * parts[part];
        }
        before = now;
    }
    for (int part = 0; part < 2; part++) {
        lanes power = squares[part] / (double)(w->n - part) + floor * floor;
        EACH_LANE rows[SKEWNESS + part][lane] = cubes[part][lane] / ((w->n - part) * power[lane] * sqrt(power[lane]));
    }
}

INLINE void statistics(const Window *w, lanes *rows) {
    lanes mean, squares = ALL(0), lowest = w->x[0], highest = w->x[0];
    find_mean(&mean, w->x, w->n);
    for (size t = 0; t < w->n; t++) {
        squares += (w->x[t] - mean) * (w->x[t] - mean);
        lowest = LEAST(lowest, w->x[t]);
        highest = MOST(highest, w->x[t]);
    }
    rows[MEAN] = mean - w->offset;
    EACH_LANE rows[DEVIATION][lane] = sqrt(squares[lane] / w->n);
    rows[MINIMUM] = lowest - w->offset;
    rows[MAXIMUM] = highest - w->offset;
}

VECTORISED double kernel_time_features(Call *call) {
    WindowViews frames = frames_from(call);
    const double *thresholds = input(call, frames.channels), *scales = input(call, frames.channels);
    const int64_t *places = input(call, ROWS);
    size step = whole_number(call), stride = whole_number(call);
    require(call, step > 0 && frames.length > 1);
    double *values = output(call, frames.count * stride);
    double *levels = output(call, frames.count * frames.channels);
    unsigned wanted = 0;
    for (int row = LEVEL + 1; row < ROWS && !call->failed; row++) {
        require(call, places[row] < 0 || places[row] + frames.channels <= stride);
        wanted |= (unsigned)(places[row] >= 0) << row;
    }
    if (call->failed) return 0;

    masks finite = ~(masks){0};
    for (size group = 0; group < frames.groups; group++) {
        StepSums steps[MOST_STEPS];
        Window w = {.n = frames.length};
        load_channels(&w.scale, scales, group, frames.channels);
        load_channels(&w.threshold, thresholds, group, frames.channels);
        for (size window = 0; window < frames.count; window++) {
            lanes rows[ROWS];
            const lanes *older = w.x;
            w.x = window_of(&frames, window, group);
            hudgins(&w, frames.remove_mean, step, older && w.x - older == step, steps, rows);
            if (wanted & 1 << LOG_AMPLITUDE) log_amplitude(&w, rows);
            if (wanted & 1 << AUTOREGRESSION) autoregression(&w, rows);
            if (wanted & 1 << SKEWNESS) skewness(&w, rows);
            if (wanted >> MEAN) statistics(&w, rows);
            store_channels(levels + window * frames.channels, rows + LEVEL, group, frames.channels);
            for (unsigned left = wanted; left; left &= left - 1) {
                int row = __builtin_ctz(left);
                finite &= rows[row] - rows[row] == 0;
                store_channels(values + window * stride + places[row], rows + row, group, frames.channels);
            }
        }
    }
    return (finite[0] & finite[1] & finite[2] & finite[3]) != 0;
}

/* sums[part][k] pairs each lane of `a` with lane k of `b`, for the signal and for its difference. */
INLINE void products(const WindowViews *frames, const lanes *a, const lanes *b, lanes sums[2][WIDTH]) {
    lanes offset_a, offset_b, own[2][WIDTH] = {{ALL(0)}};
    find_offset(&offset_a, frames, a);
    find_offset(&offset_b, frames, b);
    for (size t = 0; t < frames->length; t++) {
        size before = t ? t - 1 : 0;
        lanes now_a = a[t] - offset_a, slope_a = a[t] - a[before], now_b = b[t] - offset_b, slope_b = b[t] - b[before];
        EACH_LANE {
            own[0][lane] += now_a * now_b[lane];
            own[1][lane] += slope_a * slope_b[lane];
        }
    }
    memcpy(sums, own, sizeof own);
}

VECTORISED double kernel_covariances(Call *call) {
    WindowViews frames = frames_from(call);
    const double *scales = input(call, frames.channels);
    size first = whole_number(call), end = whole_number(call), count = end - first;
    require(call, first < end && end <= frames.channels && frames.length > 1);
    double *matrices = output(call, frames.count * 2 * count * count);
    if (call->failed) return 0;
    for (size window = 0; window < frames.count; window++)
        for (size a = first / WIDTH; a * WIDTH < end; a++)
            for (size b = a; b * WIDTH < end; b++) {
                lanes sums[2][WIDTH];
                products(&frames, window_of(&frames, window, a), window_of(&frames, window, b), sums);
                for (int index = 0; index < 2 * WIDTH * WIDTH; index++) {
                    int part = index / (WIDTH * WIDTH), k = index / WIDTH % WIDTH, lane = index % WIDTH;
                    size i = a * WIDTH + lane, j = b * WIDTH + k;
                    if (i < first || i > j || j >= end) continue;
                    double value = sums[part][k][lane] / ((frames.length - part) * scales[i] * scales[j]);
                    /* Keeps the matrix invertible when a channel is flat, or a copy of another. */
                    if (i == j) value += 1e-4 * value + 1e-6;
                    double *matrix = matrices + (2 * window + part) * count * count;
                    matrix[(i - first) * count + j - first] = matrix[(j - first) * count + i - first] = value;
                }
            }
    return 0;
}

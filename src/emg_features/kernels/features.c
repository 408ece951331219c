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

INLINE void hudgins(const Window *w, lanes *rows) {
    /* A sample that is zero in counts is a rounding error in volts, and must not count there either. */
    lanes least = -(1e-6 * w->threshold) * (1e-6 * w->threshold), offset = w->offset;
    lanes before = w->x[0] - offset, slope_before = ALL(0), magnitudes = ABS(before), length = ALL(0);
    masks crossings = {0}, turns = {0};
    for (size t = 1; t < w->n; t++) {
        lanes now = w->x[t] - offset, slope = now - before;
        magnitudes += ABS(now);
        length += ABS(slope);
        crossings -= now * before < least;
        turns -= slope * slope_before < least;
        before = now;
        slope_before = slope;
    }
    rows[LEVEL] = rows[MEAN_ABSOLUTE_VALUE] = magnitudes / (double)w->n;
    rows[WAVEFORM_LENGTH] = length;
    rows[ZERO_CROSSINGS] = AS_NUMBERS(crossings);
    rows[SLOPE_SIGN_CHANGES] = AS_NUMBERS(turns);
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
    size stride = whole_number(call);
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
        Window w = {.n = frames.length};
        load_channels(&w.scale, scales, group, frames.channels);
        load_channels(&w.threshold, thresholds, group, frames.channels);
        for (size window = 0; window < frames.count; window++) {
            lanes rows[ROWS];
            w.x = window_of(&frames, window, group);
            find_offset(&w.offset, &frames, w.x);
            hudgins(&w, rows);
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

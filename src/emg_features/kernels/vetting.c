/* Measures what the quick tests of amplitude/vetting.py compare: for each test, a sign and a measure of the signal. */
#include "kernels.h"

enum { SHORT_HUM, LONG_HUM, SHORT_HISS, LONG_HISS, SWING, CLIPPING, TESTS };
#define WAVES 4 /* two orthonormal ones for each mains */

/* The power at the likelier mains, against the whole power. */
INLINE void test_hum(const lanes *x, size n, const double (*waves)[WAVES], lanes *sign, lanes *measure) {
    lanes lines[WAVES] = {ALL(0)}, squares = ALL(0);
    for (size t = 0; t < n; t++) {
        squares += x[t] * x[t];
        for (int wave = 0; wave < WAVES; wave++) lines[wave] += x[t] * waves[t][wave];
    }
    lanes first = lines[0] * lines[0] + lines[1] * lines[1], second = lines[2] * lines[2] + lines[3] * lines[3];
    *sign = MOST(first, second) / (double)n, *measure = squares / (double)n;
}

/* The bend against the slope. They are absolute values, so that the corner of an abrupt onset counts for little. */
INLINE void test_hiss(const lanes *x, size n, lanes *sign, lanes *measure) {
    lanes bends = ALL(0), slopes = ALL(0);
    for (size t = 2; t < n; t++) {
        lanes slope = x[t] - x[t - 1];
        slopes += ABS(slope), bends += ABS(slope - (x[t - 1] - x[t - 2]));
    }
    *sign = bends / (double)(n - 2), *measure = slopes / (double)(n - 2);
}

/* The signal's size against its change over `lag` samples. */
INLINE void test_swing(const lanes *x, size n, size lag, lanes *sign, lanes *measure) {
    lanes sizes = ALL(0), changes = ALL(0);
    for (size t = lag; t < n; t++) sizes += ABS(x[t]), changes += ABS(x[t] - x[t - lag]);
    *sign = sizes / (double)(n - lag), *measure = changes / (double)(n - lag);
}

/* The number of samples that lie on an extreme. */
INLINE void test_clipping(const lanes *x, size n, lanes *sign, lanes *measure) {
    lanes lowest = x[0], highest = x[0];
    masks extremes = {0};
    for (size t = 0; t < n; t++) lowest = LEAST(x[t], lowest), highest = MOST(x[t], highest);
    for (size t = 0; t < n; t++) extremes -= (x[t] == lowest) | (x[t] == highest);
    *sign = AS_NUMBERS(extremes), *measure = ALL(1);
}

VECTORISED double kernel_quick_tests(Call *call) {
    WindowViews raw = frames_from(call), filtered = frames_from(call);
    size brief = whole_number(call), whole = whole_number(call), lag = whole_number(call), channels = raw.channels;
    require(call, filtered.channels == channels && filtered.count == raw.count && brief >= 3 && brief <= whole &&
                      whole <= raw.length && whole <= filtered.length);
    const double(*waves)[WAVES] = input(call, (brief + whole) * WAVES);
    double *results = output(call, raw.count * 2 * TESTS * channels);
    size swung = brief + lag < whole ? brief + lag : whole;
    require(call, lag < swung);
    if (call->failed) return 0;
    for (size window = 0; window < raw.count; window++, results += 2 * TESTS * channels)
        for (size group = 0; group < raw.groups; group++) {
            const lanes *end = window_of(&filtered, window, group) + filtered.length;
            const lanes *raw_end = window_of(&raw, window, group) + raw.length;
            lanes rows[2 * TESTS], *signs = rows, *measures = rows + TESTS;
            test_hum(end - brief, brief, waves, signs + SHORT_HUM, measures + SHORT_HUM);
            test_hum(end - whole, whole, waves + brief, signs + LONG_HUM, measures + LONG_HUM);
            test_hiss(end - brief, brief, signs + SHORT_HISS, measures + SHORT_HISS);
            test_hiss(end - whole, whole, signs + LONG_HISS, measures + LONG_HISS);
            test_swing(end - swung, swung, lag, signs + SWING, measures + SWING);
            test_clipping(raw_end - brief, brief, signs + CLIPPING, measures + CLIPPING);
            for (int row = 0; row < 2 * TESTS; row++)
                store_channels(results + row * channels, rows + row, group, channels);
        }
    return 0;
}

/* Linear decisions. BLAS rounds one window differently from many, and these do not. */
#include "kernels.h"

INLINE double centred_dot(const double *values, const double *centre, const double *weights, size count) {
    lanes sums = ALL(0);
    size index = 0;
    for (; index + WIDTH <= count; index += WIDTH)
        sums += (LANES_AT(values + index) - LANES_AT(centre + index)) * LANES_AT(weights + index);
    for (; index < count; index++) sums[0] += (values[index] - centre[index]) * weights[index];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* As `centred_dot` for each row of weights. Four rows go side by side, so that no addition waits for the one before. */
INLINE void centred_dots(const double *values, const double *centre, const double *weights, size length, size rows,
                         const double *biases, double *scores) {
    size row = 0;
    for (; row + 4 <= rows; row += 4) {
        const double *own = weights + row * length;
        lanes sums[4] = {ALL(0), ALL(0), ALL(0), ALL(0)};
        size whole = length - length % WIDTH;
        for (size index = 0; index < whole; index += WIDTH) {
            lanes centred = LANES_AT(values + index) - LANES_AT(centre + index);
            for (int k = 0; k < 4; k++) sums[k] += centred * LANES_AT(own + k * length + index);
        }
        for (int k = 0; k < 4; k++) {
            double first = sums[k][0];
            for (size index = whole; index < length; index++)
                first += (values[index] - centre[index]) * own[k * length + index];
            scores[row + k] = (first + sums[k][1]) + (sums[k][2] + sums[k][3]) + biases[row + k];
        }
    }
    for (; row < rows; row++) scores[row] = centred_dot(values, centre, weights + row * length, length) + biases[row];
}

VECTORISED double kernel_linear_scores(Call *call) {
    const double *centre = input(call, 1);
    size length = values_in(call);
    const double *biases = input(call, 1);
    size classes = values_in(call), best = 0;
    const double *weights = input(call, classes * length);
    double temperature = real_number(call);
    const double *values = input(call, length);
    size count = call->failed ? 0 : values_in(call) / length;
    double *scores = output(call, count * classes);
    if (call->failed) return 0;
    for (; count--; values += length, scores += classes) {
        centred_dots(values, centre, weights, length, classes, biases, scores);
        if (!temperature) continue;
        best = 0;
        for (size k = 1; k < classes; k++)
            if (scores[k] > scores[best]) best = k;
        double top = scores[best], total = 0;
        for (size k = 0; k < classes; k++) total += scores[k] = exp((scores[k] - top) / temperature);
        for (size k = 0; k < classes; k++) scores[k] /= total;
    }
    return best;
}

VECTORISED double kernel_running_mean(Call *call) {
    double *mean = output(call, 1);
    size length = values_in(call);
    const double *shares = input(call, 1);
    size count = values_in(call);
    double *values = output(call, count * length);
    if (call->failed) return 0;
    for (size row = 0; row < count; row++, values += length)
        for (size index = 0; index < length; index++)
            values[index] = mean[index] =
                shares[row] < 1 ? mean[index] + shares[row] * (values[index] - mean[index]) : values[index];
    return 0;
}

VECTORISED double kernel_project(Call *call) {
    const double *origin = input(call, 1);
    size length = values_in(call);
    const double *direction = input(call, length);
    double least = real_number(call);
    const double *points = input(call, length);
    size count = call->failed ? 0 : values_in(call) / length, start = whole_number(call), end = whole_number(call);
    require(call, end <= count);
    double *shares = output(call, count);
    if (call->failed) return 0;
    for (size index = start; index < end; index++) {
        double share = centred_dot(points + index * length, origin, direction, length);
        shares[index] = share > 1 ? 1 : share > least ? share : 0;
    }
    return 0;
}

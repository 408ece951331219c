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

VECTORISED double kernel_linear_probabilities(Call *call) {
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
        best = 0;
        for (size k = 0; k < classes; k++) {
            scores[k] = centred_dot(values, centre, weights + k * length, length) + biases[k];
            if (scores[k] > scores[best]) best = k;
        }
        double top = scores[best], total = 0;
        for (size k = 0; k < classes; k++) total += scores[k] = exp((scores[k] - top) / temperature);
        for (size k = 0; k < classes; k++) scores[k] /= total;
    }
    return best;
}

VECTORISED double kernel_project(Call *call) {
    const double *origin = input(call, 1);
    size length = values_in(call);
    const double *direction = input(call, length), *points = input(call, length);
    size count = call->failed ? 0 : values_in(call) / length;
    double *shares = output(call, count), share = 0;
    if (call->failed) return 0;
    for (size index = 0; index < count; index++)
        shares[index] = share = fmin(1, fmax(0, centred_dot(points + index * length, origin, direction, length)));
    return share;
}

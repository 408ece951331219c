/* Filters samples into a buffer, and copies windows out of it. */
#include "kernels.h"

#define MOST_SECTIONS 12
/* The rows of a group's state. Two of each section follow. */
enum { LAST_VALID, OFFSET, SECTION_STATES };

VECTORISED double kernel_append(Call *call) {
    size count = whole_number(call), stride = whole_number(call);
    const double *samples = input(call, count * stride);
    const int64_t *columns = input(call, 0);
    size groups = values_in(call) / WIDTH;
    const lanes *factors = input(call, groups * WIDTH);
    double largest = real_number(call);
    const double(*sections)[5] = input(call, 0);
    size section_count = values_in(call) / 5, state_rows = SECTION_STATES + 2 * section_count;
    size passes_offset = whole_number(call);
    lanes *states = output(call, groups * WIDTH * state_rows);
    size at = whole_number(call);
    lanes *raws = output(call, groups * WIDTH * (at + count));
    size capacity = groups ? values_in(call) / (groups * WIDTH) : 0;
    lanes *filtereds = output(call, groups * WIDTH * capacity);
    require(call, section_count <= MOST_SECTIONS);
    for (size lane = 0; lane < groups * WIDTH; lane++) require(call, columns[lane] >= 0 && columns[lane] < stride);
    if (call->failed) return 0;

    masks any_invalid = {0};
    for (size group = 0; group < groups; group++) {
        const int64_t *own = columns + group * WIDTH;
        lanes *state = states + group * state_rows, *delays = state + SECTION_STATES;
        lanes *raw = raws + group * capacity + at, *filtered = filtereds + group * capacity + at;
        lanes last = state[LAST_VALID], offset = state[OFFSET], factor = factors[group];
        for (size t = 0; t < count; t++) {
            const double *row = samples + t * stride;
            lanes x = (lanes){row[own[0]], row[own[1]], row[own[2]], row[own[3]]} * factor;
            masks valid = ABS(x) < largest;
            any_invalid |= ~valid;
            last = CHOOSE(valid, x, last);
            masks begun = last == last; /* NaN until a channel's first valid sample */
            raw[t] = CHOOSE(begun, last, ALL(0));
            if (!section_count) continue;
            offset = CHOOSE(offset == offset, offset, last);
            x = CHOOSE(begun, last - offset, ALL(0));
            for (size index = 0; index < section_count; index++) { /* transposed direct form II */
                const double *b = sections[index], *a = b + 2;
                lanes y = b[0] * x + delays[2 * index];
                delays[2 * index] = b[1] * x - a[1] * y + delays[2 * index + 1];
                delays[2 * index + 1] = b[2] * x - a[2] * y;
                x = y;
            }
            filtered[t] = passes_offset ? CHOOSE(begun, x + offset, ALL(0)) : x;
        }
        state[LAST_VALID] = last;
        state[OFFSET] = offset;
    }
    return (any_invalid[0] | any_invalid[1] | any_invalid[2] | any_invalid[3]) != 0;
}

VECTORISED double kernel_copy_windows(Call *call) {
    WindowViews frames = frames_from(call);
    double *windows = output(call, frames.count * frames.channels * frames.length);
    if (call->failed) return 0;
    for (size window = 0; window < frames.count; window++)
        for (size group = 0; group < frames.groups; group++) {
            const lanes *x = window_of(&frames, window, group);
            lanes offset;
            find_offset(&offset, &frames, x);
            for (size lane = 0; lane < WIDTH && group * WIDTH + lane < frames.channels; lane++) {
                double *copy = windows + (window * frames.channels + group * WIDTH + lane) * frames.length;
                for (size t = 0; t < frames.length; t++) copy[t] = x[t][lane] - offset[lane];
            }
        }
    return 0;
}

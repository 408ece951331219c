/* Measures the signs of a fault.
 *
 * Consecutive windows share all but one step of their samples. So a window is summed up from pieces of one step each,
 * and the caller keeps the pieces for the next window. A piece is the same whether it was kept or made anew. */
#include "kernels.h"
#include "signs.h"

#define MAINS 2
#define WAVES 6 /* of each: the cosine and the sine of three harmonics */
#define NEIGHBOURS 4
/* A quiet, coarsely quantised channel sits on its extremes too, without clipping. */
#define FEWEST_CLIPPED_LEVELS 15.5

/* In samples, as `SignMeter` passes them. `pieces` counts the whole steps that end a window, and may be 0. */
typedef struct {
    int64_t whole, artefact, quiet, swing, swings, step, pieces;
} Spans;

typedef struct {
    lanes mean, squares; /* about the mean */
} Moments;

/* The sums over two samples or more. Slopes are those within the piece; the seam joins it to the piece before. */
typedef struct {
    Moments raw, filtered;
    lanes lines[MAINS][WAVES];
    lanes lowest, highest, lows, highs; /* the extremes, and how many samples lie on each */
    lanes slopes, bends, finest_step;
    lanes first_run, longest_run, last_run; /* of slopes that are zero */
    lanes products[NEIGHBOURS], seam_products[NEIGHBOURS];
} Piece;

/* One window of four channels. `next` holds the four channels that follow them. */
typedef struct {
    const lanes *raw, *filtered;
    const double *next[WIDTH];
} Group;

typedef double Waves[MAINS][WAVES];

#define ONE_IF(mask) ((lanes)((mask) & (masks)ALL(1)))
#define ONLY_IF(mask, x) ((lanes)((mask) & (masks)(x)))

INLINE void find_moments(Moments *moments, const lanes *x, size n) {
    lanes mean, squares = ALL(0);
    find_mean(&mean, x, n);
    for (size t = 0; t < n; t++) squares += (x[t] - mean) * (x[t] - mean);
    *moments = (Moments){mean, squares};
}

/* The sums of each lane's slope times those of the next four channels, over the slopes that end in [start, end). */
INLINE void neighbour_products(const Group *group, size start, size end, lanes *products) {
    const double *const *next = group->next;
    const lanes *x = group->raw;
    size at = (start - 1) * WIDTH;
    lanes sums[NEIGHBOURS] = {ALL(0)}, before = {next[0][at], next[1][at], next[2][at], next[3][at]};
    for (size t = start; t < end; t++) {
        lanes now = {next[0][t * WIDTH], next[1][t * WIDTH], next[2][t * WIDTH], next[3][t * WIDTH]};
        lanes a = x[t] - x[t - 1], b = now - before;
        sums[0] += a * (lanes){a[1], a[2], a[3], b[0]};
        sums[1] += a * (lanes){a[2], a[3], b[0], b[1]};
        sums[2] += a * (lanes){a[3], b[0], b[1], b[2]};
        sums[3] += a * b;
        before = now;
    }
    for (int apart = 0; apart < NEIGHBOURS; apart++) products[apart] = sums[apart];
}

INLINE void sum_piece(Piece *piece, const Group *group, size start, size n, const Waves *waves) {
    const lanes *x = group->raw + start, *filtered = group->filtered + start;
    find_moments(&piece->raw, x, n);
    find_moments(&piece->filtered, filtered, n);
    for (int mains = 0; mains < MAINS; mains++) {
        lanes lines[WAVES] = {ALL(0)};
        for (size t = 0; t < n; t++)
            for (int wave = 0; wave < WAVES; wave++) lines[wave] += filtered[t] * waves[t][mains][wave];
        for (int wave = 0; wave < WAVES; wave++) piece->lines[mains][wave] = lines[wave];
    }

    lanes slopes = ALL(0), bends = ALL(0), before = x[1] - x[0], finest = ALL(INFINITY), lowest = x[0], highest = x[0];
    lanes run = ALL(0), longest = ALL(0), lows = ALL(0), highs = ALL(0);
    masks has_moved = {0}, first_run = {0};
    for (size t = 1; t < n; t++) {
        lanes slope = x[t] - x[t - 1], magnitude = ABS(slope);
        masks moves = slope != 0;
        slopes += slope * slope;
        bends += (slope - before) * (slope - before);
        run = ONLY_IF(~moves, run + 1);
        longest = MOST(run, longest);
        first_run -= ~(has_moved |= moves);
        finest = CHOOSE(moves & (magnitude < finest), magnitude, finest);
        lowest = LEAST(x[t], lowest);
        highest = MOST(x[t], highest);
        before = slope;
    }
    for (size t = 0; t < n; t++) lows += ONE_IF(x[t] == lowest), highs += ONE_IF(x[t] == highest);
    piece->lowest = lowest, piece->highest = highest, piece->lows = lows, piece->highs = highs;
    piece->slopes = slopes, piece->bends = bends, piece->finest_step = finest;
    piece->first_run = AS_NUMBERS(first_run), piece->longest_run = longest, piece->last_run = run;

    neighbour_products(group, start + 1, start + n, piece->products);
    if (start) neighbour_products(group, start, start + 1, piece->seam_products);
}

INLINE void join_moments(Moments *whole, const Moments *piece, double start, double share) {
    lanes apart = piece->mean - whole->mean;
    whole->mean += apart * share;
    whole->squares += piece->squares + apart * apart * (start * share);
}

/* Extends the sums over the first `start` samples of `x` by a piece of `n` samples. */
INLINE void join(Piece *whole, const Piece *piece, const lanes *x, size start, size n, const Waves *waves) {
    double share = (double)n / (start + n);
    join_moments(&whole->raw, &piece->raw, start, share);
    join_moments(&whole->filtered, &piece->filtered, start, share);
    for (int mains = 0; mains < MAINS; mains++)
        for (int wave = 0; wave < WAVES; wave += 2) { /* turned by the phase at which the piece starts */
            const double *turn = waves[start][mains] + wave;
            const lanes *line = piece->lines[mains] + wave;
            whole->lines[mains][wave] += line[0] * turn[0] - line[1] * turn[1];
            whole->lines[mains][wave + 1] += line[0] * turn[1] + line[1] * turn[0];
        }
    lanes lowest = LEAST(piece->lowest, whole->lowest), highest = MOST(piece->highest, whole->highest);
    whole->lows = ONLY_IF(whole->lowest == lowest, whole->lows) + ONLY_IF(piece->lowest == lowest, piece->lows);
    whole->highs = ONLY_IF(whole->highest == highest, whole->highs) + ONLY_IF(piece->highest == highest, piece->highs);
    whole->lowest = lowest, whole->highest = highest;

    x += start;
    lanes seam = x[0] - x[-1], into = seam - (x[-1] - x[-2]), out = x[1] - x[0] - seam;
    masks moves = seam != 0;
    lanes finest = CHOOSE(moves & (ABS(seam) < piece->finest_step), ABS(seam), piece->finest_step);
    whole->slopes += seam * seam + piece->slopes;
    whole->bends += into * into + out * out + piece->bends;
    whole->finest_step = LEAST(finest, whole->finest_step);
    lanes run = ONLY_IF(~moves, whole->last_run + 1) + piece->first_run, longest = MOST(run, piece->longest_run);
    whole->longest_run = MOST(longest, whole->longest_run);
    whole->last_run = CHOOSE(piece->first_run == (double)(n - 1), run, piece->last_run);
    for (int apart = 0; apart < NEIGHBOURS; apart++)
        whole->products[apart] += piece->seam_products[apart] + piece->products[apart];
}

/* `waves[n]` holds the sum of each wave, which is what an offset adds to its line. */
INLINE void summed_signs(const Piece *whole, size n, const Waves *waves, const lanes *rest_deviation, lanes *rows) {
    rows[HUM_POWER] = ALL(0);
    for (int mains = 0; mains < MAINS; mains++) {
        lanes hum = ALL(0);
        for (int wave = 0; wave < WAVES; wave++) {
            lanes line = whole->lines[mains][wave] - whole->filtered.mean * waves[n][mains][wave];
            hum += line * line;
        }
        rows[HUM_POWER] = MOST(hum, rows[HUM_POWER]);
    }
    rows[HUM_POWER] *= 2.0 / (n * n);
    rows[POWER] = whole->filtered.squares * (1.0 / n);
    rows[RAW_POWER] = whole->raw.squares * (1.0 / n);
    rows[SLOPE_POWER] = whole->slopes * (1.0 / (n - 1));
    rows[BEND_POWER] = whole->bends * (1.0 / (n - 2));
    rows[LONGEST_RUN] = whole->longest_run + 1;
    masks is_fine = whole->highest - whole->lowest > FEWEST_CLIPPED_LEVELS * LEAST(whole->finest_step, *rest_deviation);
    rows[CLIPPED_SHARE] = ONLY_IF(is_fine, (whole->lows + whole->highs - 2) / (double)n);
}

INLINE void quietest_sign(const lanes *x, const Spans *spans, lanes *rows) {
    lanes quietest = ALL(INFINITY);
    for (size end = spans->whole; end > spans->quiet; end -= spans->quiet) {
        lanes sums[4] = {ALL(0)}; /* so that no addition waits for the one before */
        size t = end - spans->quiet;
        for (; t + 4 <= end; t += 4)
            for (int part = 0; part < 4; part++) {
                lanes slope = x[t + part] - x[t + part - 1];
                sums[part] += slope * slope;
            }
        for (; t < end; t++) sums[0] += (x[t] - x[t - 1]) * (x[t] - x[t - 1]);
        lanes stretch = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        quietest = LEAST(stretch, quietest);
    }
    rows[QUIETEST_POWER] = quietest / (double)spans->quiet;
}

INLINE void swing_sign(const lanes *x, const Spans *spans, const lanes *mean, lanes *rows) {
    size n = spans->whole, t = n > spans->swing + spans->swings ? n - spans->swing - spans->swings + 1 : 1;
    lanes sum = ALL(0);
    for (size end = t + spans->swing; t < end; t++) sum += x[t] - *mean;
    lanes swing = ABS(sum);
    for (; t < n; t++) {
        sum += x[t] - x[t - spans->swing];
        swing = MOST(ABS(sum), swing);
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

/* `kept` is a ring of pieces whose oldest is at `oldest`. The newest `missing` of them are made now. */
INLINE void sum_window(
    Piece *whole, const Group *group, const Spans *spans, const Waves *waves, Piece *kept, size oldest, size missing
) {
    size start = spans->whole - spans->pieces * spans->step;
    if (start) sum_piece(whole, group, 0, start, waves);
    for (size index = 0; index < spans->pieces; index++, start += spans->step) {
        Piece *piece = kept + (oldest + index < spans->pieces ? oldest + index : oldest + index - spans->pieces);
        if (index >= spans->pieces - missing) sum_piece(piece, group, start, spans->step, waves);
        if (start) join(whole, piece, group->raw, start, spans->step, waves);
        else *whole = *piece;
    }
}

VECTORISED double kernel_signs(Call *call) {
    WindowViews raw = frames_from(call), filtered = frames_from(call);
    size channels = raw.channels;
    const Spans *spans = input(call, sizeof(Spans) / 8);
    require(call, spans && !call->failed && channels && filtered.channels == channels && filtered.count == raw.count);
    if (call->failed) return 0;
    size n = spans->whole, pieces = spans->pieces;
    require(call, n >= 3 && n <= raw.length && n <= filtered.length && spans->artefact > 0 && spans->artefact <= n &&
                      spans->quiet > 0 && spans->swing > 0 && spans->swing < n && spans->swings > 0);
    require(call, !pieces || (pieces > 0 && spans->step >= 2 && pieces <= n / spans->step &&
                              n - pieces * spans->step != 1));
    const Waves *waves = input(call, (n + 1) * MAINS * WAVES);
    const double *scales = input(call, channels), *rest_deviations = input(call, channels);
    const int64_t(*pairs)[2] = input(call, 0);
    size pair_count = values_in(call) / 2, stride = SIGN_ROWS * channels + pair_count;
    for (size p = 0; p < pair_count; p++) {
        size apart = pairs[p][1] - pairs[p][0];
        require(call, pairs[p][0] >= 0 && apart > 0 && pairs[p][1] < channels &&
                          (apart <= NEIGHBOURS || channels - apart <= NEIGHBOURS));
    }
    double *all_signs = output(call, raw.count * stride);
    /* For each group, the sums of the latest window and then its pieces. */
    Piece *sums = output(call, raw.groups * (1 + pieces) * sizeof(Piece) / 8);
    size earlier = whole_number(call);
    if (call->failed) return 0;

    for (size window = 0; window < raw.count; window++, earlier++) {
        if (window && window_of(&raw, window, 0) - window_of(&raw, window - 1, 0) != spans->step) earlier = 0;
        double *signs = all_signs + window * stride, gains[raw.groups * WIDTH];
        for (size index = 0; index < raw.groups; index++) {
            const lanes *x = window_of(&raw, window, index) + raw.length - n;
            Group group = {x, window_of(&filtered, window, index) + filtered.length - n, {0}};
            EACH_LANE {
                size channel = (unsigned)((index + 1) * WIDTH + lane) % (unsigned)channels;
                group.next[lane] = (const double *)(x + (channel / WIDTH - index) * raw.capacity) + channel % WIDTH;
            }
            Piece whole, *own = sums + index * (1 + pieces);
            sum_window(&whole, &group, spans, waves, own + 1, pieces ? earlier % pieces : 0, earlier ? 1 : pieces);
            memcpy(own->products, whole.products, sizeof whole.products);

            lanes rows[SIGN_ROWS], scale, rest_deviation;
            load_channels(&scale, scales, index, channels);
            load_channels(&rest_deviation, rest_deviations, index, channels);
            summed_signs(&whole, n, waves, &rest_deviation, rows);
            quietest_sign(x, spans, rows);
            swing_sign(x, spans, &whole.raw.mean, rows);
            newest_signs(x + n - spans->artefact, spans->artefact, rows);
            lanes per_scale = 1 / scale;
            for (int row = 0; row < SIGN_ROWS; row++) {
                if (row <= QUIETEST_POWER || row == HUM_POWER) rows[row] *= per_scale * per_scale;
                if (row == SWING || row == AMPLITUDE) rows[row] *= per_scale;
                store_channels(signs + row * channels, rows + row, index, channels);
            }
            EACH_LANE gains[index * WIDTH + lane] = per_scale[lane] / sqrt((n - 1) * (rows[SLOPE_POWER][lane] + FLOOR));
        }
        for (size p = 0; p < pair_count; p++) {
            size a = pairs[p][0], b = pairs[p][1], from = b - a <= NEIGHBOURS ? a : b;
            const lanes *products = sums[from / WIDTH * (1 + pieces)].products;
            double sum = products[(from == a ? b - a : channels - (b - a)) - 1][from % WIDTH];
            signs[SIGN_ROWS * channels + p] = sum * gains[a] * gains[b];
        }
    }
    return earlier;
}

/* Weighs whether all channels together are the wearer's EMG. health/whole_signal.py explains the method. */
#include "kernels.h"
#include "signs.h"

/* The columns of a window's result, and what its signal looks like, as in health/whole_signal.py. */
enum {
    CONTRAST, COHERENCE, SCATTER, COLOUR, SPREAD, HUM_SHARE, CUES,
    LEVEL = CUES, MEDIAN_LEVEL, LIKENESS, ODDS, EVIDENCE, LOOK, COLUMNS
};
enum { LIKE_EMG, PERHAPS_NOISE, LIKE_NOISE, LIKE_HUM, LIKE_OTHER_UNIT };

/* As `WholeSignal` passes them. Levels are logarithms of power, in multiples of the power at rest. */
typedef struct {
    double span, lowest, highest, faintest, loudest, most_likeness, allowance, quiet_allowance, holds_at_rest;
} Range;

/* Each cue's mean and deviation in training, at one of evenly spaced levels from `lowest` to `highest`. */
typedef double Knot[2][CUES];
#define KNOTS 6

#define PLAIN 12.0      /* the evidence of what needs no weighing, and the most that any window gives */
#define PASSING 1.3     /* that of what must last to count: hum as quiet as rest, or any look of a few samples */
#define FEW_SAMPLES 16
#define AGAINST 8.0     /* the most that a window counts against */
#define AT_REST 3.0     /* the most that a window as quiet as rest counts against, since it tells little */
#define MOST_OF_A_CUE 150.0 /* as a ratio of likelihoods */
#define QUIET 0.94      /* no channel has over 1.6 times its amplitude at rest */
#define WEAK 2.0        /* below this level, odd noise is more likely a weak muscle or a moving electrode */
#define REGAIN 2.8      /* an amplitude of 4 times, by which a contraction or a gain may exceed the training */
#define THOUSAND 13.8155 /* times the amplitude */
#define WIDER 1.3       /* than the deviations in training, for other days and postures */
#define WHITE 0.693     /* the colour of white noise */
#define LEAST_HUM 0.25  /* of the power */
#define RAILING 0.6     /* of the samples */

/* What a window shows beside its cues. */
typedef struct {
    double error;       /* the standard error of a correlation between unrelated channels */
    double kept;        /* the part of the trained contrast that lies in the pairs that were used */
    double rest_spread; /* as `SPREAD`, of the levels */
    double channels, pairs, bend; /* how many were used, and their mean bend power over slope power */
    double lower, upper, top;     /* the two middle levels of the channels, and the highest */
    size dead, still, hissing;    /* how many channels are so */
} Sample;

INLINE double square(double x) { return x * x; }
INLINE double larger(double a, double b) { return a > b ? a : b; }
INLINE double hypotenuse(double a, double b) { return sqrt(a * a + b * b); }

/* Two densities, less their common factor. The second is Student's, whose tails forgive what was not foreseen. */
INLINE double normal(double x, double deviation) {
    return exp(-0.5 * clamped(square(x / deviation), 0, 200)) / deviation;
}
INLINE double student(double x, double deviation) {
    double base = 1 + square(x / deviation) / 6;
    return 1 / (base * base * base * sqrt(base) * deviation);
}

static void trained_at(Knot found, const Knot *knots, const Range *range, double level) {
    double place = clamped((level - range->lowest) / (range->highest - range->lowest), 0, 1) * (KNOTS - 1);
    int below = place < KNOTS - 2 ? (int)place : KNOTS - 2;
    for (int row = 0; row < 2; row++)
        for (int cue = 0; cue < CUES; cue++) {
            double from = knots[below][row][cue];
            found[row][cue] = (from + (place - below) * (knots[below + 1][row][cue] - from)) * (row ? WIDER : 1);
        }
}

/* The logarithm of how much likelier the cues are in noise than in the wearer's EMG of this level. */
static double odds_of_noise(
    const double *cues, const Sample *sample, const Knot *knots, const Range *range, double level
) {
    Knot trained;
    trained_at(trained, knots, range, level);
    const double *mean = trained[0], *deviation = trained[1];
    double error = sample->error, ratios[CUES] = {1, 1, 1, 1, 1, 1}, emg, width;
    double strong = exp(-1.5 * larger(WEAK - level, 0));
    if (sample->pairs >= 3) {
        double contrast = mean[CONTRAST] * sample->kept;
        width = larger(deviation[CONTRAST], hypotenuse(error, 0.25 * contrast));
        ratios[CONTRAST] = student(cues[CONTRAST], error) / student(cues[CONTRAST] - contrast, width);

        double least = log(error), scatter = larger(cues[SCATTER], least);
        width = sqrt(square(0.15) + 0.5 / sample->pairs);
        emg = student(scatter - larger(mean[SCATTER], least), hypotenuse(deviation[SCATTER], width));
        ratios[SCATTER] = student(scatter - least, width) / emg;

        /* Noise is equally strong on all channels, or in proportion to their rest, or in no order. */
        least = log(1.15 * error);
        double spread = larger(cues[SPREAD], least), rest_spread = larger(sample->rest_spread, least);
        emg = student(spread - larger(mean[SPREAD], least), larger(deviation[SPREAD], 0.5));
        ratios[SPREAD] = (0.4 * normal(spread - least, 0.4) + 0.1 * normal(rest_spread - least, 0.4)) / emg;
        ratios[SPREAD] += 0.5 * strong;
    }
    if (sample->pairs >= 1) { /* the channels share no noise, or any part of it */
        width = 1.2 * error / sqrt(sample->pairs);
        double emg_width = larger(deviation[COHERENCE], hypotenuse(width, 0.5 * mean[COHERENCE]));
        emg = student(cues[COHERENCE] - mean[COHERENCE], emg_width);
        ratios[COHERENCE] = (0.6 * normal(cues[COHERENCE], width) + 0.4 * larger(emg, 0.5)) / emg;
    }
    /* Noise is white, or coloured like the EMG, or of any colour. Fatigue moves EMG away from white. */
    width = sqrt(square(0.02) + 1.2 / (range->span * sample->channels));
    double least_width = hypotenuse(width, (mean[COLOUR] - WHITE) / 4), any_colour = range->holds_at_rest ? 1 : strong;
    emg = student(cues[COLOUR] - mean[COLOUR], larger(deviation[COLOUR], least_width));
    ratios[COLOUR] = (0.4 * normal(cues[COLOUR] - WHITE, width) + 0.2 * any_colour) / emg + 0.3;

    double product = 1;
    for (int cue = 0; cue < CUES; cue++) product *= clamped(ratios[cue], 1e-9, MOST_OF_A_CUE);
    return log(product);
}

static void sort(double *values, size count) {
    for (size next = 1; next < count; next++) {
        double value = values[next];
        size place = next;
        for (; place && values[place - 1] > value; place--) values[place] = values[place - 1];
        values[place] = value;
    }
}

INLINE double log_deviation(double sum, double squares, double count) {
    return 0.5 * log(larger(squares / count - square(sum / count), 1e-6));
}

/* Finds the cues that lie in single channels, and which channels are `used` for all cues. `alarms` may be NULL. */
static void channel_cues(
    double *result, Sample *sample, char *used, size channels, const double *signs, const double *description,
    const int64_t *alarms, const double (*offsets)[2], double span
) {
    size faulty = 0;
    for (size channel = 0; channel < channels; channel++) {
        int64_t bits = alarms ? alarms[channel] : 0;
        faulty += !(used[channel] = !bits);
        sample->dead += bits & FLAT || (bits & SATURATION && SIGN(CLIPPED_SHARE) > RAILING);
        sample->hissing += (bits & NOISE) > 0;
        sample->still += 2 * SIGN(LONGEST_RUN) > span;
    }
    /* A few faulty electrodes are left out, and say nothing about the others. */
    if (2 * faulty > channels) memset(used, 1, channels);

    double levels[channels], hum_shares[channels], level = 0, level_squares = 0, power = 0, power_squares = 0;
    double colour = 0, bend = 0;
    sample->top = -INFINITY;
    for (size channel = 0; channel < channels; channel++) {
        double own = SIGN(POWER) > 1000 * FLOOR ? description[channel] : log(SIGN(POWER) + 1e-30);
        levels[channel] = own + offsets[channel][0];
        hum_shares[channel] = SIGN(HUM_POWER) / (SIGN(POWER) + 1e-30);
        if (!used[channel]) continue;
        sample->channels++;
        level += levels[channel], level_squares += square(levels[channel]);
        power += own + offsets[channel][1], power_squares += square(own + offsets[channel][1]);
        colour += description[SLOPE_POWER * channels + channel] - description[channel];
        bend += SIGN(BEND_POWER) / (SIGN(SLOPE_POWER) + 1e-30);
        sample->top = larger(sample->top, levels[channel]);
    }
    sort(levels, channels), sort(hum_shares, channels);
    sample->lower = levels[(channels - 1) / 2], sample->upper = levels[channels / 2];
    sample->bend = bend / sample->channels;
    sample->rest_spread = log_deviation(level, level_squares, sample->channels);
    result[LEVEL] = level / sample->channels;
    result[MEDIAN_LEVEL] = (sample->lower + sample->upper) / 2;
    result[COLOUR] = colour / sample->channels;
    result[SPREAD] = log_deviation(power, power_squares, sample->channels);
    result[HUM_SHARE] = hum_shares[(channels - 1) / 2];
}

/* Finds the cues that lie in the correlations, which are on Fisher's scale. */
static void pair_cues(
    double *result, Sample *sample, const char *used, size count, const int64_t (*pairs)[2], const double *weights,
    const double *correlations
) {
    double sum = 0, squares = 0, weighted = 0, weight = 0, weight_squares = 0, pairs_used = 0;
    for (size p = 0; p < count; p++) {
        double kept = used[pairs[p][0]] & used[pairs[p][1]], z = kept * correlations[p];
        pairs_used += kept, sum += z, squares += z * z, weighted += weights[p] * z;
        weight += kept * weights[p], weight_squares += kept * square(weights[p]);
    }
    sample->pairs = pairs_used, pairs_used = larger(pairs_used, 1);
    sample->kept = sqrt(larger(weight_squares, 1e-6));
    result[COHERENCE] = sum / pairs_used;
    result[CONTRAST] = (weighted - weight * result[COHERENCE]) / sample->kept;
    result[SCATTER] = log_deviation(sum, squares, pairs_used);
    result[LIKENESS] = sqrt(squares / pairs_used);
}

/* The share of hum that a window of this level may have. */
static double most_hum(const Knot *knots, const Range *range, double level) {
    Knot weaker;
    trained_at(weaker, knots, range, level - REGAIN);
    double usual = weaker[0][HUM_SHARE], margin = larger(3 * weaker[1][HUM_SHARE], clamped(5 * usual, LEAST_HUM, 0.4));
    /* Two waves explain more than the lower bound of a short window of noise once in 10000 times. */
    return fmin(larger(usual + margin, 1 - exp(-18 / range->span)), 0.9);
}

/* Sets the odds, the evidence and the look, from the cues. */
static void decide(double *result, Sample *sample, size channels, const Knot *knots, const Range *range) {
    /* Bartlett's formula for a first-order process. Hum whose phase differs between channels adds to it. */
    double lag = square(clamped(1 - sample->bend / 2, -0.9, 0.9));
    double hum = larger(result[HUM_SHARE] - knots[KNOTS - 1][0][HUM_SHARE], 0), level = result[LEVEL];
    sample->error = sqrt((1 + lag) / (1 - lag) / range->span + square(hum) / 2);

    int is_loud = sample->lower > range->loudest, is_quiet = sample->top < QUIET, look = LIKE_EMG;
    if (is_loud) { /* it is judged as it would be in the right unit */
        double thousands = larger(1, round((level - (range->lowest + range->highest) / 2) / THOUSAND));
        if (level - thousands * THOUSAND > range->lowest - REGAIN) level -= thousands * THOUSAND;
    }
    result[ODDS] = odds_of_noise(result, sample, knots, range, level);
    double evidence = result[ODDS] - (is_quiet ? range->quiet_allowance : range->allowance);
    evidence = clamped(evidence, is_quiet ? -AT_REST : -AGAINST, PLAIN);

    int may_be_rest = is_quiet && !range->holds_at_rest;
    /* A single sharp muscle can pass for hiss, but not on many channels. */
    int is_hissing = !is_loud && sample->hissing >= 3 && 4 * sample->hissing >= 3 * channels;
    int has_hum = !may_be_rest && result[HUM_SHARE] > LEAST_HUM && result[HUM_SHARE] > most_hum(knots, range, level);
    if (sample->upper < range->faintest) look = 2 * sample->still > channels ? LIKE_NOISE : LIKE_OTHER_UNIT;
    else if (has_hum) look = LIKE_HUM;
    else if (4 * sample->dead >= 3 * channels || is_hissing) look = LIKE_NOISE;
    else if (!may_be_rest && result[LIKENESS] > range->most_likeness) look = is_quiet ? PERHAPS_NOISE : LIKE_NOISE;
    else if (is_loud && evidence <= 0) look = LIKE_OTHER_UNIT;
    if (look || is_loud) {
        int may_pass = (look == LIKE_HUM && is_quiet) || (range->span < FEW_SAMPLES && !is_loud);
        evidence = may_pass ? PASSING : PLAIN;
    }
    if (!look && evidence > 0) {
        double odds = odds_of_noise(result, sample, knots, range, level - REGAIN);
        look = level > WEAK / 2 && odds > range->allowance ? LIKE_NOISE : PERHAPS_NOISE;
    }
    result[EVIDENCE] = evidence, result[LOOK] = look;
}

double kernel_whole_signal(Call *call) {
    size count = whole_number(call);
    const double(*offsets)[2] = input(call, 2); /* from a log power to the level, and to the recording's own unit */
    size channels = values_in(call) / 2;
    const int64_t(*pairs)[2] = input(call, 0);
    size pair_count = values_in(call) / 2;
    for (size p = 0; p < 2 * pair_count; p++) require(call, (uint64_t)pairs[p / 2][p % 2] < (uint64_t)channels);
    const double *weights = input(call, pair_count);
    const Knot *knots = input(call, KNOTS * 2 * CUES);
    const Range *range = input(call, sizeof(Range) / 8);
    size stride = SIGN_ROWS * channels + pair_count, length = POWERS * channels + pair_count;
    const double *signs = input(call, count * stride), *description = input(call, count * length);
    const int64_t *alarms = input(call, 0); /* empty if there is none */
    int has_alarms = values_in(call) > 0, any = 0;
    require(call, !has_alarms || values_in(call) >= count * channels);
    double *result = output(call, count * COLUMNS);
    if (call->failed) return 0;

    char used[channels];
    for (size window = 0; window < count; window++, signs += stride, description += length, result += COLUMNS) {
        Sample sample = {0};
        const int64_t *own = has_alarms ? alarms + window * channels : NULL;
        channel_cues(result, &sample, used, channels, signs, description, own, offsets, range->span);
        pair_cues(result, &sample, used, pair_count, pairs, weights, description + POWERS * channels);
        decide(result, &sample, channels, knots, range);
        any |= result[LOOK] != LIKE_EMG;
    }
    return any;
}

/* What the kernels share. They keep no state: every array belongs to the caller.
 *
 * Four channels are worked on side by side, and each is summed in the order of time. So a result depends neither on
 * how the samples were cut into blocks nor on the processor's vector width. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdint.h>

#define WIDTH 4
typedef double lanes __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef int64_t masks __attribute__((vector_size(8 * WIDTH), aligned(8)));
typedef Py_ssize_t size;

/* The loader picks the copy that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif
#define INLINE static inline __attribute__((always_inline))

#define EACH_LANE for (int lane = 0; lane < WIDTH; lane++)
#define ALL(x) ((lanes){(x), (x), (x), (x)})
#define LANES_AT(doubles) (*(const lanes *)(doubles))
#define CHOOSE(mask, yes, no) ((lanes)(((mask) & (masks)(yes)) | (~(mask) & (masks)(no))))
#define ABS(x) ((lanes)((masks)(x) & INT64_MAX))
#define LEAST(a, b) CHOOSE((a) < (b), a, b)
#define MOST(a, b) CHOOSE((a) > (b), a, b)
/* A true comparison is -1, so masks are counted by subtracting them. */
#define AS_NUMBERS(counts) __builtin_convertvector(counts, lanes)

/* Windows of a signal, as `emg_features.window_views.WindowViews`. */
typedef struct {
    const lanes *signal; /* (groups, capacity) */
    size capacity, channels, groups, length, count;
    int remove_mean;
    PyObject *ends;
} WindowViews;

/* Reads a call's arguments in order. After the first mistake all else gives zeros, and `failed` is set. */
typedef struct {
    PyObject *const *items;
    size count, next;
    Py_buffer views[16];
    int view_count, failed;
} Call;

size whole_number(Call *call);
double real_number(Call *call);
/* A C-contiguous array of at least so many values of 8 bytes. */
const void *input(Call *call, size values);
void *output(Call *call, size values);
/* Of the array that was read last. */
size values_in(const Call *call);
WindowViews frames_from(Call *call);
void require(Call *call, int condition);

INLINE const lanes *window_of(const WindowViews *frames, size window, size group) {
    size end = PyLong_AsSsize_t(PyList_GET_ITEM(frames->ends, window));
    return frames->signal + group * frames->capacity + end - frames->length;
}

/* Lanes beyond the last channel repeat the first ones. */
INLINE void load_channels(lanes *values, const double *by_channel, size group, size channels) {
    double own[WIDTH];
    EACH_LANE own[lane] = by_channel[(group * WIDTH + lane) % channels];
    memcpy(values, own, sizeof own);
}

INLINE void store_channels(double *by_channel, const lanes *values, size group, size channels) {
    EACH_LANE if (group * WIDTH + lane < channels) by_channel[group * WIDTH + lane] = (*values)[lane];
}

INLINE void find_mean(lanes *mean, const lanes *x, size count) {
    lanes sums[4] = {ALL(0), ALL(0), ALL(0), ALL(0)}; /* so that no addition waits for the one before */
    size t = 0;
    for (; t + 4 <= count; t += 4)
        for (int part = 0; part < 4; part++) sums[part] += x[t + part];
    for (; t < count; t++) sums[0] += x[t];
    *mean = ((sums[0] + sums[1]) + (sums[2] + sums[3])) / (double)count;
}

/* What is to be taken from each sample of the window `x`. */
INLINE void find_offset(lanes *offset, const WindowViews *frames, const lanes *x) {
    *offset = ALL(0);
    if (frames->remove_mean) find_mean(offset, x, frames->length);
}

/* Each gives its result as a number. `_kernels.pyi` describes the arguments. */
#define KERNELS(X) \
    X(append) X(copy_windows) X(time_features) X(covariances) X(tangents) X(signs) X(check_channels) \
    X(screen_patterns) X(describe) X(whole_signal) X(quick_tests) X(anomaly_scores) X(linear_scores) \
    X(running_mean) X(project)
#define DECLARE(name) double kernel_##name(Call *call);
KERNELS(DECLARE)

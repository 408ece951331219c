/* The logarithm of small covariance matrices, by Jacobi's method. Each lane holds a matrix of its own, which makes this
 * several times as quick as LAPACK. A lane that has converged is left exactly as it is, so its neighbours never matter. */
#include "kernels.h"

#define MOST_SIZE 16
#define MOST_SWEEPS 30
#define LEAST_EIGENVALUE 1e-12
typedef lanes Matrix[MOST_SIZE][MOST_SIZE];

INLINE void take_root(lanes *x) { EACH_LANE(*x)[lane] = sqrt((*x)[lane]); }

INLINE void rotate(lanes *first, lanes *second, const lanes *cosine, const lanes *sine) {
    lanes a = *first, b = *second;
    *first = *cosine * a - *sine * b;
    *second = *sine * a + *cosine * b;
}

/* Makes the upper triangle of `a` diagonal, and applies the same rotations to the rows of `vectors`. */
INLINE void diagonalise(Matrix a, Matrix vectors, size n) {
    for (int sweep = 0, has_rotated = 1; has_rotated && sweep < MOST_SWEEPS; sweep++) {
        has_rotated = 0;
        /* Pairs with the same sum share no row, so the processor can work on several at once. */
        for (size sum = 1; sum < 2 * n - 2; sum++)
            for (size p = sum < n ? 0 : sum - n + 1, q = sum - p; p < q; p++, q--) {
                lanes off = a[p][q], half = (a[q][q] - a[p][p]) / 2;
                masks turns = off * off > 1e-26 * ABS(a[p][p] * a[q][q]);
                if (!(turns[0] | turns[1] | turns[2] | turns[3])) continue;
                has_rotated = 1;
                lanes radius = half * half + off * off;
                take_root(&radius);
                lanes tangent = CHOOSE(turns, off / (half + CHOOSE(half < 0, -radius, radius)), ALL(0));
                lanes secant = 1 + tangent * tangent;
                take_root(&secant);
                lanes cosine = 1 / secant, sine = tangent * cosine;
                a[p][p] -= tangent * off;
                a[q][q] += tangent * off;
                a[p][q] = CHOOSE(turns, ALL(0), off);
                for (size k = 0; k < p; k++) rotate(&a[k][p], &a[k][q], &cosine, &sine);
                for (size k = p + 1; k < q; k++) rotate(&a[p][k], &a[k][q], &cosine, &sine);
                for (size k = q + 1; k < n; k++) rotate(&a[p][k], &a[q][k], &cosine, &sine);
                for (size k = 0; k < n; k++) rotate(&vectors[p][k], &vectors[q][k], &cosine, &sine);
            }
    }
}

/* Writes the dot product of each row of `left` with each row of `right`; with `upper`, only on and above the diagonal. */
INLINE void multiply(Matrix product, Matrix left, Matrix right, size n, int upper) {
    for (size i = 0; i < n; i++)
        for (size j = upper ? i : 0; j < n; j++) {
            lanes sum = ALL(0);
            for (size k = 0; k < n; k++) sum += left[i][k] * right[j][k];
            product[i][j] = sum;
        }
}

VECTORISED double kernel_tangents(Call *call) {
    const double *covariances = input(call, 0);
    size values = values_in(call);
    const double *whiteners = input(call, 0);
    size whitener_values = values_in(call), n = whole_number(call);
    require(call, n > 0 && n <= MOST_SIZE && whitener_values == 2 * n * n);
    size count = call->failed ? 0 : values / (n * n), pairs = n * (n + 1) / 2;
    double *logarithms = output(call, count * pairs);
    if (call->failed) return 0;

    Matrix whitener, a, b, vectors;
    for (size i = 0; i < n * n; i++) EACH_LANE whitener[i / n][i % n][lane] = whiteners[lane % 2 * n * n + i];
    for (size first = 0; first < count; first += WIDTH) {
        size filled = count - first < WIDTH ? count - first : WIDTH;
        for (size i = 0; i < n; i++)
            for (size j = 0; j < n; j++) {
                EACH_LANE a[i][j][lane] = lane < filled ? covariances[((first + lane) * n + i) * n + j] : 0;
                vectors[i][j] = ALL(i == j);
            }
        multiply(b, whitener, a, n, 0);
        multiply(a, b, whitener, n, 1);
        diagonalise(a, vectors, n);
        lanes logs[MOST_SIZE] = {ALL(0)};
        for (size k = 0; k < n; k++)
            for (size lane = 0; lane < filled; lane++) logs[k][lane] = log(fmax(a[k][k][lane], LEAST_EIGENVALUE));
        for (size i = 0, pair = 0; i < n; i++)
            for (size j = i; j < n; j++, pair++) {
                lanes sum = ALL(0);
                for (size k = 0; k < n; k++) sum += logs[k] * vectors[k][i] * vectors[k][j];
                for (size lane = 0; lane < filled; lane++) logarithms[(first + lane) * pairs + pair] = sum[lane];
            }
    }
    return 0;
}

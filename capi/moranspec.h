/* Moran's I and Geary's c for firmware. MIT licence.
 *
 * No function allocates, panics or keeps state of its own. Each returns MORANSPEC_OK or an error
 * code, and on error leaves its results untouched. Units are numbered from 0.
 *
 * `values` has `units` elements. `valid` is NULL, or has as many and says which units reported;
 * the style is applied to those alone. Arrays that a function writes must not overlap others.
 */
#ifndef MORANSPEC_H
#define MORANSPEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    MORANSPEC_OK = 0,
    MORANSPEC_ERROR_LENGTH = 1,      /* `units` does not match the weights */
    MORANSPEC_ERROR_TOO_FEW = 2,     /* too few valid readings */
    MORANSPEC_ERROR_NOT_FINITE = 3,  /* a valid reading is NaN or infinite */
    MORANSPEC_ERROR_CONSTANT = 4,    /* all readings are equal */
    MORANSPEC_ERROR_NO_LINKS = 5,    /* no two valid units are linked */
    MORANSPEC_ERROR_LINK = 6,        /* a neighbour is out of range or order */
    MORANSPEC_ERROR_WEIGHT = 7,      /* a weight is not finite, or not 1 for int16_t readings */
    MORANSPEC_ERROR_OFFSETS = 8,     /* the row offsets are wrong */
    MORANSPEC_ERROR_UNTESTABLE = 10, /* the score cannot vary, so it has no p-value */
    MORANSPEC_ERROR_OVERFLOW = 11,   /* a sum left the range of float */
    MORANSPEC_ERROR_ASYMMETRIC = 12, /* the eigenvalues may be complex */
    MORANSPEC_ERROR_MESSAGE = 13,    /* a message is short, damaged or of an unknown version */
    MORANSPEC_ERROR_PARAMETER = 14   /* a null pointer, a bad option, or a mask byte above 1 */
};

enum { MORANSPEC_SPARSE, MORANSPEC_ROOK, MORANSPEC_QUEEN, MORANSPEC_HEX };
enum { MORANSPEC_BINARY, MORANSPEC_ROW_STANDARDISED, MORANSPEC_STABILISED, MORANSPEC_METROPOLIS };
enum { MORANSPEC_NORMALITY, MORANSPEC_RANDOMISATION };
/* GREATER means clustering, for both statistics. */
enum { MORANSPEC_GREATER, MORANSPEC_LESS, MORANSPEC_TWO_SIDED };

/* A grid of `rows` by `columns` cells stored row after row, or `rows` sparse rows. Sparse row i
 * holds neighbours[offsets[i]] up to neighbours[offsets[i + 1]], rising, of `columns` links in
 * all; `values` is NULL for binary weights. */
typedef struct {
    uint32_t kind, style, rows, columns;
    const uint32_t *offsets, *neighbours;
    const float *values;
} moranspec_weights;

typedef struct { float statistic, expectation, variance, z, p_value; } moranspec_test;
typedef struct { float statistic, p_value; } moranspec_outcome;

int moranspec_moran(const moranspec_weights *weights, const float *values, const bool *valid,
                    size_t units, float *statistic);
int moranspec_geary(const moranspec_weights *weights, const float *values, const bool *valid,
                    size_t units, float *statistic);

/* The same from exact integer sums. The weights must be binary. */
int moranspec_moran_i16(const moranspec_weights *weights, const int16_t *values, const bool *valid,
                        size_t units, float *statistic);
int moranspec_geary_i16(const moranspec_weights *weights, const int16_t *values, const bool *valid,
                        size_t units, float *statistic);

/* Tests by the normal approximation. */
int moranspec_moran_test(const moranspec_weights *weights, const float *values, const bool *valid,
                         size_t units, uint32_t null, uint32_t alternative, moranspec_test *test);
int moranspec_geary_test(const moranspec_weights *weights, const float *values, const bool *valid,
                         size_t units, uint32_t null, uint32_t alternative, moranspec_test *test);

/* Permutation tests, which shuffle `values` in place. */
int moranspec_moran_permutation(const moranspec_weights *weights, float *values, const bool *valid,
                                size_t units, uint32_t draws, uint32_t seed, uint32_t alternative,
                                moranspec_outcome *outcome);
int moranspec_geary_permutation(const moranspec_weights *weights, float *values, const bool *valid,
                                size_t units, uint32_t draws, uint32_t seed, uint32_t alternative,
                                moranspec_outcome *outcome);

/* Local Moran and its z for each unit; NaN where there is none. */
int moranspec_local_moran(const moranspec_weights *weights, const float *values, const bool *valid,
                          size_t units, float *statistics, float *z);

/* Local Geary for each unit; NaN where there is none. The largest marks a faulty sensor. */
int moranspec_local_geary(const moranspec_weights *weights, const float *values, const bool *valid,
                          size_t units, float *statistics);

/* Whether each unit and its neighbours lie above the mean (HOT), below it (COLD), or apart. */
enum { MORANSPEC_NO_QUADRANT, MORANSPEC_HOT, MORANSPEC_COLD, MORANSPEC_HIGH_LOW, MORANSPEC_LOW_HIGH };
int moranspec_local_quadrants(const moranspec_weights *weights, const float *values,
                              const bool *valid, size_t units, uint8_t *quadrants);

/* Counts the connected parts among the valid units, and labels each unit by the lowest of its part. */
int moranspec_components(const moranspec_weights *weights, const bool *valid, size_t units,
                         uint32_t *labels, size_t *count);

enum {
    MORANSPEC_SMALLEST_EIGENVALUE, MORANSPEC_LARGEST_EIGENVALUE, MORANSPEC_FIEDLER_VALUE,
    MORANSPEC_MORAN_MIN, MORANSPEC_MORAN_MAX
};

typedef struct { float value, residual; bool converged; } moranspec_estimate;
/* Filled by moranspec_search_start and changed by moranspec_search_advance alone. */
typedef struct { uint32_t state[8]; } moranspec_search;

/* Power iteration, `steps` products at a time. Keep `vector` between calls; `scratch` is free. */
int moranspec_search_start(moranspec_search *search, uint32_t quantity, float tolerance);
int moranspec_search_advance(moranspec_search *search, const moranspec_weights *weights,
                             const bool *valid, size_t units, float *vector, float *scratch,
                             uint32_t steps, moranspec_estimate *estimate);

#define MORANSPEC_MESSAGE_BYTES 60
typedef struct { double moran, geary; uint32_t nodes; } moranspec_scores;

/* A node summarises its own and its neighbours' readings, parents merge what they receive into
 * their own message, and the root reads the scores. */
int moranspec_summary_node(float own, const float *weights, const float *readings,
                           size_t neighbours, uint8_t message[MORANSPEC_MESSAGE_BYTES]);
int moranspec_summary_merge(uint8_t message[MORANSPEC_MESSAGE_BYTES], const uint8_t *received,
                            size_t length);
int moranspec_summary_scores(const uint8_t *message, size_t length, moranspec_scores *scores);

#ifdef __cplusplus
}
#endif

#endif

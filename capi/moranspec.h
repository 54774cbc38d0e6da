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
enum {
    MORANSPEC_ERROR_FULL = 9,  /* a node has more than 64 links or children */
    MORANSPEC_ERROR_ROUND = 16 /* two summaries belong to different rounds */
};

enum { MORANSPEC_SPARSE, MORANSPEC_ROOK, MORANSPEC_QUEEN, MORANSPEC_HEX };
enum { MORANSPEC_BINARY, MORANSPEC_ROW_STANDARDISED, MORANSPEC_STABILISED, MORANSPEC_METROPOLIS };
enum { MORANSPEC_NORMALITY, MORANSPEC_RANDOMISATION };
/* GREATER means clustering, for both statistics. */
enum { MORANSPEC_GREATER, MORANSPEC_LESS, MORANSPEC_TWO_SIDED };

typedef struct { float statistic, expectation, variance, z, p_value; } moranspec_test;

/* ---- A sensor array, prepared once. These are the fast calls. ---- */

enum { MORANSPEC_MORAN, MORANSPEC_GEARY };
typedef struct { uint64_t state[14]; } moranspec_grid;

/* A ROOK or QUEEN grid with BINARY or ROW_STANDARDISED weights, in which every pixel works. It keeps
 * `storage`, one byte a pixel. Frames, masks and results have rows * columns elements. */
int moranspec_grid_prepare(moranspec_grid *grid, uint32_t kind, uint32_t style, size_t rows,
                           size_t columns, uint8_t *storage);
/* Says which pixels work from now on. What the others hold does not matter. */
int moranspec_grid_mask(moranspec_grid *grid, const bool *valid);

int moranspec_grid_score_f32(const moranspec_grid *, uint32_t statistic, const float *frame, float *score);
int moranspec_grid_score_i16(const moranspec_grid *, uint32_t statistic, const int16_t *frame, float *score);
int moranspec_grid_score_u16(const moranspec_grid *, uint32_t statistic, const uint16_t *frame, float *score);
int moranspec_grid_score_u8(const moranspec_grid *, uint32_t statistic, const uint8_t *frame, float *score);

/* Tests by the normal approximation, whose null is that pixels are independent. */
int moranspec_grid_test_f32(const moranspec_grid *, uint32_t statistic, const float *frame,
                            uint32_t null, uint32_t alternative, moranspec_test *test);
int moranspec_grid_test_i16(const moranspec_grid *, uint32_t statistic, const int16_t *frame,
                            uint32_t null, uint32_t alternative, moranspec_test *test);
int moranspec_grid_test_u16(const moranspec_grid *, uint32_t statistic, const uint16_t *frame,
                            uint32_t null, uint32_t alternative, moranspec_test *test);
int moranspec_grid_test_u8(const moranspec_grid *, uint32_t statistic, const uint8_t *frame,
                           uint32_t null, uint32_t alternative, moranspec_test *test);

/* Every local value; NaN for a dead pixel. */
int moranspec_grid_local_f32(const moranspec_grid *, uint32_t statistic, const float *frame, float *results);
int moranspec_grid_local_i16(const moranspec_grid *, uint32_t statistic, const int16_t *frame, float *results);
int moranspec_grid_local_u16(const moranspec_grid *, uint32_t statistic, const uint16_t *frame, float *results);
int moranspec_grid_local_u8(const moranspec_grid *, uint32_t statistic, const uint8_t *frame, float *results);

/* ---- A detector of spots and stuck pixels, which learns from its first, quiet frames. ---- */

typedef struct {
    float false_alarm_rate;   /* the most share of quiet frames that report a spot: 1e-12 to 0.2 */
    uint32_t needed, among;   /* a spot must be seen in `needed` of the last `among` frames, up to 32 */
    uint32_t learning_frames; /* 64 to 65,536 */
    uint32_t memory;          /* the frames over which the background is a mean: 8 to 256 */
    float full_scale;         /* the largest size of a float reading */
} moranspec_settings;
#define MORANSPEC_SETTINGS(false_alarm_rate) {(false_alarm_rate), 1, 1, 256, 64, 4096.0f}

typedef struct { uint64_t state[20]; } moranspec_detector;
typedef struct { uint32_t state[3]; } moranspec_pixel;
typedef struct { uint32_t row, column; } moranspec_place;
typedef struct { moranspec_place place; float score; } moranspec_spot;
typedef struct {
    bool is_learning, has_hot, has_cold, has_stuck;
    moranspec_spot hot, cold;
    moranspec_place stuck; /* the first; mask it to see the next */
} moranspec_report;

/* The detector keeps `pixels`, of which there are rows * columns, with at least four columns. */
int moranspec_detector_start(moranspec_detector *detector, size_t rows, size_t columns,
                             const moranspec_settings *settings, moranspec_pixel *pixels);
int moranspec_detector_mask(moranspec_detector *detector, const bool *valid, size_t units);
int moranspec_detector_update_f32(moranspec_detector *, const float *frame, size_t units, moranspec_report *);
int moranspec_detector_update_i16(moranspec_detector *, const int16_t *frame, size_t units, moranspec_report *);
int moranspec_detector_update_u16(moranspec_detector *, const uint16_t *frame, size_t units, moranspec_report *);
int moranspec_detector_update_u8(moranspec_detector *, const uint8_t *frame, size_t units, moranspec_report *);
/* Takes spots and stuck pixels into the background. They never fade by themselves. */
int moranspec_detector_accept_scene(moranspec_detector *detector);

/* ---- Any layout, checked and summed anew in each call. ---- */

/* A grid of `rows` by `columns` cells stored row after row, or `rows` sparse rows. Sparse row i
 * holds neighbours[offsets[i]] up to neighbours[offsets[i + 1]], rising, of `columns` links in
 * all; `values` is NULL for binary weights. */
typedef struct {
    uint32_t kind, style, rows, columns;
    const uint32_t *offsets, *neighbours;
    const float *values;
} moranspec_weights;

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

/* ---- A network, in which no node sees all readings or all links. ---- */

/* The weights on another node and back from it. Either may be 0, and neither is negative. */
typedef struct { uint16_t id; float weight, back; } moranspec_link;

#define MORANSPEC_ROUND_BYTES 51
typedef struct { moranspec_test moran, geary; } moranspec_tests;
typedef struct { uint16_t round; bool has_duplicate; uint32_t missing; } moranspec_roll;

/* A node summarises its own and its neighbours' readings, and parents merge what they receive into
 * their own message. The root compares it with the `roster` of ids that should have reported, and
 * reads the tests. A received message may be padded. */
int moranspec_round_node(uint16_t round, uint16_t id, float own, const moranspec_link *links,
                         const float *readings, size_t neighbours, uint8_t message[MORANSPEC_ROUND_BYTES]);
int moranspec_round_merge(uint8_t message[MORANSPEC_ROUND_BYTES], const uint8_t *received, size_t length);
int moranspec_round_roll(const uint8_t *message, size_t length, const uint16_t *roster, size_t nodes,
                         moranspec_roll *roll);
int moranspec_round_tests(const uint8_t *message, size_t length, uint32_t null, uint32_t alternative,
                          moranspec_tests *tests);

enum { MORANSPEC_TO_CHILDREN, MORANSPEC_TO_NEIGHBOURS, MORANSPEC_TO_PARENT };
typedef struct { uint64_t state[16]; } moranspec_node;
typedef struct { uint64_t state[16]; } moranspec_survey;
typedef struct { uint8_t length, bytes[35]; } moranspec_packet;
typedef struct { moranspec_estimate largest, fiedler, moran_min, moran_max; } moranspec_spectrum;

/* Power iteration across the network. In each round a node sends its packet in each direction,
 * unless its length is 0, and receives what it hears; losses only cost rounds. It keeps its tables. */
int moranspec_node_start(moranspec_node *node, uint16_t id, const moranspec_link *links, size_t link_count,
                         const uint16_t *children, size_t child_count);
int moranspec_node_send(const moranspec_node *node, uint32_t direction, moranspec_packet *packet);
int moranspec_node_receive(moranspec_node *node, const uint8_t *message, size_t length);
/* The root of the tree also advances a survey once a round, until `moran_max` has converged. */
int moranspec_survey_start(moranspec_survey *survey, float tolerance);
int moranspec_survey_advance(moranspec_survey *survey, moranspec_node *root, moranspec_spectrum *spectrum);

/* The first version of the summary gives I and c alone, in doubles. */
#define MORANSPEC_MESSAGE_BYTES 60
typedef struct { double moran, geary; uint32_t nodes; } moranspec_scores;

int moranspec_summary_node(float own, const float *weights, const float *readings,
                           size_t neighbours, uint8_t message[MORANSPEC_MESSAGE_BYTES]);
int moranspec_summary_merge(uint8_t message[MORANSPEC_MESSAGE_BYTES], const uint8_t *received,
                            size_t length);
int moranspec_summary_scores(const uint8_t *message, size_t length, moranspec_scores *scores);

#ifdef __cplusplus
}
#endif

#endif

/* Calls the rest of the C library on an 8 x 8 frame, and on a table exported in format 1. */
#include "../fixtures/saved_v1.h"
#include "board.h"
#include "moranspec.h"

#define CELLS 64

static const moranspec_weights grid = {MORANSPEC_ROOK, MORANSPEC_BINARY, 8, 8, NULL, NULL, NULL};
static const moranspec_weights saved = SAVED_V1_WEIGHTS;

static int spectrum(void) {
    static const char *const names[] = {"smallest", "largest", "fiedler", "moran_min", "moran_max"};
    float vector[CELLS], scratch[CELLS];
    for (uint32_t quantity = 0; quantity <= MORANSPEC_MORAN_MAX; quantity++) {
        moranspec_search search;
        moranspec_estimate estimate;
        TRY(moranspec_search_start(&search, quantity, 1e-4f));
        do TRY(moranspec_search_advance(&search, &grid, NULL, CELLS, vector, scratch, 25, &estimate));
        while (!estimate.converged);
        put_number(names[quantity], estimate.value);
    }
    return 0;
}

/* A stored summary of version 1, of three nodes in a line that read 1, 2 and 6. */
static int stored_summary(void) {
    static const uint8_t message[MORANSPEC_MESSAGE_BYTES] = {
#include "summary_v1.inc"
    };
    moranspec_scores scores;
    TRY(moranspec_summary_scores(message, sizeof message, &scores));
    put_number("summary", (float)scores.moran);
    put_count("short_message", moranspec_summary_scores(message, sizeof message - 1, &scores));
    return 0;
}

/* A cut across the grid, and arguments that must be refused. */
static int faults(const float *frame) {
    static const moranspec_weights too_long = {MORANSPEC_SPARSE, MORANSPEC_BINARY, 1u << 28, 0,
                                               (const uint32_t *)0xf0000000, NULL, NULL};
    union { bool valid[CELLS]; uint8_t bytes[CELLS]; } mask;
    uint32_t labels[CELLS];
    moranspec_search search;
    size_t parts;
    float score;
    for (int cell = 0; cell < CELLS; cell++) mask.valid[cell] = cell % 8 != 3;
    TRY(moranspec_components(&grid, mask.valid, CELLS, labels, &parts));
    put_count("parts", parts);
    mask.bytes[5] = 2;
    put_count("bad_mask", moranspec_moran(&grid, frame, mask.valid, CELLS, &score));
    put_count("bad_tolerance", moranspec_search_start(&search, MORANSPEC_MORAN_MAX, __builtin_nanf("")));
    put_count("too_many_rows", moranspec_moran(&too_long, frame, NULL, CELLS, &score));
    return 0;
}

/* The frame with noise added, and once that is learnt, with a cold patch around row 2, column 5. */
static int detect(const int16_t *background) {
    static const moranspec_settings settings = MORANSPEC_SETTINGS(1e-3f);
    moranspec_detector detector;
    moranspec_pixel pixels[CELLS];
    moranspec_report report;
    int16_t frame[CELLS];
    uint32_t noise = 1;
    TRY(moranspec_detector_start(&detector, 8, 8, &settings, pixels));
    do {
        for (int cell = 0; cell < CELLS; cell++) frame[cell] = background[cell] + ((noise = 69069 * noise + 1) >> 27);
        TRY(moranspec_detector_update_i16(&detector, frame, CELLS, &report));
    } while (report.is_learning);
    /* What it has learnt goes, a page at a time, to a detector that starts afresh. */
    uint8_t state[MORANSPEC_SAVED_BYTES(CELLS)];
    size_t written, stuck, silent;
    float threshold;
    for (size_t start = 0; start < sizeof state; start += written)
        TRY(moranspec_detector_save(&detector, start, state + start, 80, &written));
    TRY(moranspec_detector_start(&detector, 8, 8, &settings, pixels));
    put_count("learning", moranspec_detector_threshold(&detector, &threshold));
    TRY(moranspec_detector_restore(&detector, state, sizeof state));
    for (int cell = 0; cell < 9; cell++) frame[8 * (1 + cell / 3) + 4 + cell % 3] -= 60;
    TRY(moranspec_detector_update_i16(&detector, frame, CELLS, &report));
    put_count("cold", report.has_cold && !report.has_hot ? 8 * report.cold.place.row + report.cold.place.column : 0);
    put_count("spots", report.health == MORANSPEC_HEALTH_FINE && report.spots[0].sign == MORANSPEC_SIGN_COLD
                           ? report.spot_count : 0);
    TRY(moranspec_detector_stuck_pixels(&detector, NULL, 0, &stuck));
    TRY(moranspec_detector_silent_pixels(&detector, NULL, 0, &silent));
    put_count("faulty", stuck + silent);
    return 0;
}

int main(void) {
    uint8_t quadrants[CELLS];
    float frame[CELLS], local[CELLS], z[CELLS], score;
    int16_t raw[CELLS];
    bool valid[CELLS];
    moranspec_test test;
    moranspec_outcome outcome;
    read_frame(frame, valid, CELLS);
    for (int cell = 0; cell < CELLS; cell++) raw[cell] = (int16_t)frame[cell];

    put_text("tour");
    TRY(moranspec_moran(&saved, frame, NULL, SAVED_V1_UNITS, &score));
    put_number("saved", score);
    TRY(moranspec_moran_i16(&grid, raw, NULL, CELLS, &score));
    put_number("moran", score);
    TRY(moranspec_geary_i16(&grid, raw, valid, CELLS, &score));
    put_number("geary", score);
    TRY(moranspec_geary_test(&grid, frame, NULL, CELLS, MORANSPEC_NORMALITY, MORANSPEC_GREATER, &test));
    put_number("geary_z", test.z);
    TRY(moranspec_local_moran(&grid, frame, NULL, CELLS, local, z));
    put_number("local", local[9]);
    put_number("local_z", z[9]);
    TRY(moranspec_local_geary(&grid, frame, NULL, CELLS, local));
    put_number("local_geary", local[9]);
    TRY(moranspec_local_quadrants(&grid, frame, NULL, CELLS, quadrants));
    int hot = 0;
    for (int cell = 0; cell < CELLS; cell++) hot += quadrants[cell] == MORANSPEC_HOT;
    put_count("hot", hot);
    TRY(faults(frame));
    TRY(detect(raw));
    put_count("wrong_length", moranspec_moran(&grid, frame, NULL, CELLS - 1, &score));
    put_count("null_pointer", moranspec_moran(&grid, NULL, NULL, CELLS, &score));
    TRY(stored_summary());
    TRY(spectrum());
    TRY(moranspec_moran_permutation(&grid, frame, NULL, CELLS, 99, 1, MORANSPEC_GREATER, &outcome));
    put_number("p", outcome.p_value);
    put_text("\n");
    return 0;
}

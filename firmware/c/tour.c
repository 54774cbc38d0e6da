/* Calls the rest of the C library on an 8 x 8 frame, and on a table exported in format 1. */
#include "../fixtures/saved_v1.h"
#include "board.h"
#include "moranspec.h"

#define CELLS 64
#define TRY(call) do { int error = (call); if (error) return error; } while (0)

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

/* The first row of the frame as a ring of eight nodes. */
static int ring(const float *frame) {
    uint8_t total[MORANSPEC_MESSAGE_BYTES], message[MORANSPEC_MESSAGE_BYTES];
    moranspec_scores scores;
    for (int node = 0; node < 8; node++) {
        const float weights[] = {1, 1}, heard[] = {frame[(node + 1) % 8], frame[(node + 7) % 8]};
        TRY(moranspec_summary_node(frame[node], weights, heard, 2, node ? message : total));
        if (node) TRY(moranspec_summary_merge(total, message, sizeof message));
    }
    TRY(moranspec_summary_scores(total, sizeof total, &scores));
    put_number("ring", (float)scores.moran);
    put_count("short_message", moranspec_summary_scores(total, sizeof total - 1, &scores));
    return 0;
}

int main(void) {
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
    put_count("wrong_length", moranspec_moran(&grid, frame, NULL, CELLS - 1, &score));
    put_count("null_pointer", moranspec_moran(&grid, NULL, NULL, CELLS, &score));
    TRY(ring(frame));
    TRY(spectrum());
    TRY(moranspec_moran_permutation(&grid, frame, NULL, CELLS, 99, 1, MORANSPEC_GREATER, &outcome));
    put_number("p", outcome.p_value);
    put_text("\n");
    return 0;
}

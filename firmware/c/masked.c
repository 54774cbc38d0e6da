/* The calls of ../src/bin/masked.rs through the C library, and the scores as one would write them in
 * plain C. Readings are floats on a chip with an FPU, and otherwise hundredths in an int16_t. */
#include "board.h"
#include "moranspec.h"

#define ROWS 24
#define COLUMNS 32
#define CELLS (ROWS * COLUMNS)
#define SHOWN 100

#ifdef __ARM_FP
typedef float reading, deviation, total;
#define READING(value) (value)
#define FOR_READINGS(name) name##_f32
#else
typedef int16_t reading;
typedef int32_t deviation;
typedef int64_t total;
#define READING(value) (int16_t)(100.0f * (value))
#define FOR_READINGS(name) name##_i16
#endif

#define COUNT(name, call, result)                     \
    do {                                              \
        uint32_t start = ticks();                     \
        TRY(call);                                    \
        uint32_t taken = instructions_since(start);   \
        put_number(name, result);                     \
        put_count(name "_cost", taken);               \
    } while (0)

/* Binary weights, with dead pixels as 0 after centring and one row kept. It is handed the number of
 * links, and for integers it rounds the mean and assumes deviations below 2^14. */
__attribute__((noipa)) static int plain_moran(const reading *x, const bool *valid, bool is_queen, int links,
                                              float *score) {
    deviation sum = 0, above[COLUMNS + 1];
    total squares = 0, products = 0;
    int units = 0;
    for (int cell = 0; cell < CELLS; cell++)
        if (valid[cell]) sum += x[cell], units++;
    deviation mean = sum / units;
    for (int column = 0; column <= COLUMNS; column++) ((volatile deviation *)above)[column] = 0;
    for (int row = 0; row < ROWS; row++) {
        deviation left = 0, above_left = 0;
        for (int column = 0; column < COLUMNS; column++, x++) {
            deviation own = *valid++ ? *x - mean : 0, earlier = left + above[column];
            if (is_queen) earlier += above_left + above[column + 1];
            squares += own * own;
            products += own * earlier;
            above_left = above[column];
            left = above[column] = own;
        }
    }
    *score = (float)units / links * (float)products / (float)squares;
    return 0;
}

static int count_links(const bool *valid, bool is_queen) {
    int links = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        bool has_left = cell % COLUMNS > 0, has_right = cell % COLUMNS < COLUMNS - 1;
        if (!valid[cell]) continue;
        links += has_left && valid[cell - 1];
        if (cell < COLUMNS) continue;
        const bool *above = &valid[cell - COLUMNS];
        links += above[0] + is_queen * ((has_left && above[-1]) + (has_right && above[1]));
    }
    return links;
}

static int measure(const reading *frame, const bool *valid, uint32_t kind, uint32_t style, float *local) {
    uint8_t storage[CELLS];
    moranspec_grid grid;
    moranspec_test test;
    float score;
    int links = count_links(valid, kind == MORANSPEC_QUEEN);
    TRY(moranspec_grid_prepare(&grid, kind, style, ROWS, COLUMNS, storage));
    put_text("masked");
    COUNT("test", moranspec_grid_mask(&grid, valid) ||
          FOR_READINGS(moranspec_grid_test)(&grid, MORANSPEC_MORAN, frame, MORANSPEC_RANDOMISATION,
                                            MORANSPEC_GREATER, &test), test.z);
    COUNT("moran", FOR_READINGS(moranspec_grid_score)(&grid, MORANSPEC_MORAN, frame, &score), score);
    COUNT("geary", FOR_READINGS(moranspec_grid_score)(&grid, MORANSPEC_GEARY, frame, &score), score);
    COUNT("local_moran", FOR_READINGS(moranspec_grid_local)(&grid, MORANSPEC_MORAN, frame, local), local[SHOWN]);
    COUNT("local_geary", FOR_READINGS(moranspec_grid_local)(&grid, MORANSPEC_GEARY, frame, local), local[SHOWN]);
    COUNT("plain", plain_moran(frame, valid, kind == MORANSPEC_QUEEN, links, &score), score);
    put_text("\n");
    return 0;
}

static int measure_whole(const float *frame) {
    uint8_t storage[CELLS];
    moranspec_grid grid;
    moranspec_test test;
    TRY(moranspec_grid_prepare(&grid, MORANSPEC_ROOK, MORANSPEC_BINARY, ROWS, COLUMNS, storage));
    put_text("whole");
    COUNT("test", moranspec_grid_test_f32(&grid, MORANSPEC_MORAN, frame, MORANSPEC_NORMALITY,
                                          MORANSPEC_GREATER, &test), test.z);
    put_text("\n");
    return 0;
}

int main(void) {
    float values[CELLS];
    reading frame[CELLS];
    bool valid[CELLS];
    read_frame(values, valid, CELLS);
    for (int cell = 0; cell < CELLS; cell++) frame[cell] = valid[cell] ? READING(values[cell]) : 0;
    for (uint32_t kind = MORANSPEC_ROOK; kind <= MORANSPEC_QUEEN; kind++)
        for (uint32_t style = MORANSPEC_BINARY; style <= MORANSPEC_ROW_STANDARDISED; style++)
            TRY(measure(frame, valid, kind, style, values));
    read_frame(values, valid, CELLS);
    return measure_whole(values);
}

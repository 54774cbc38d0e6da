/* Moran's I on an 8 x 8 rook grid as one would write it in plain C, counted like ../src/bin/measure.rs. */
#include "board.h"

#define SIDE 8
#define CELLS (SIDE * SIDE)
#define APART(a, b) ((a) > (b) ? (a) - (b) : (b) - (a))
#define LINK(i, j) (APART((i) / SIDE, (j) / SIDE) + APART((i) % SIDE, (j) % SIDE) == 1)
#define EIGHT(F, i, j) F(i, j), F(i, j + 1), F(i, j + 2), F(i, j + 3), F(i, j + 4), F(i, j + 5), F(i, j + 6), F(i, j + 7)
#define ROW(i, k) {EIGHT(LINK, i + k, 0), EIGHT(LINK, i + k, 8), EIGHT(LINK, i + k, 16), EIGHT(LINK, i + k, 24), \
                   EIGHT(LINK, i + k, 32), EIGHT(LINK, i + k, 40), EIGHT(LINK, i + k, 48), EIGHT(LINK, i + k, 56)}
#define ROWS(i) ROW(i, 0), ROW(i, 1), ROW(i, 2), ROW(i, 3), ROW(i, 4), ROW(i, 5), ROW(i, 6), ROW(i, 7)

static const float rook[CELLS][CELLS] = {ROWS(0), ROWS(8), ROWS(16), ROWS(24), ROWS(32), ROWS(40), ROWS(48), ROWS(56)};

static inline float mean_of(const float *x) {
    float total = 0;
    for (int i = 0; i < CELLS; i++) total += x[i];
    return total / CELLS;
}

__attribute__((noipa)) static float stencil(const float *x) {
    float mean = mean_of(x), squares = 0, products = 0, above[SIDE];
    for (int row = 0; row < SIDE; row++) {
        float left = 0;
        for (int column = 0; column < SIDE; column++) {
            float own = *x++ - mean;
            squares += own * own;
            products += own * (row ? left + above[column] : left);
            left = above[column] = own;
        }
    }
    return CELLS / (2.0f * SIDE * (SIDE - 1)) * products / squares;
}

__attribute__((noipa)) static float dense(const float *x, const float w[CELLS][CELLS]) {
    float mean = mean_of(x), z[CELLS], squares = 0, products = 0, total = 0;
    for (int i = 0; i < CELLS; i++) z[i] = x[i] - mean, squares += z[i] * z[i];
    for (int i = 0; i < CELLS; i++)
        for (int j = 0; j < CELLS; j++) products += w[i][j] * z[i] * z[j], total += w[i][j];
    return CELLS / total * products / squares;
}

int main(void) {
    float frame[CELLS];
    bool valid[CELLS];
    read_frame(frame, valid, CELLS);
    for (int is_dense = 0; is_dense < 2; is_dense++) {
        uint32_t start = ticks();
        float score = is_dense ? dense(frame, rook) : stencil(frame);
        uint32_t instructions = instructions_since(start);
        put_text(is_dense ? "dense" : "stencil");
        put_count("instructions", instructions);
        put_number("moran", score);
        put_text("\n");
    }
    return 0;
}

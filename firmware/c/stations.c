/* The gateway of ../src/bin/stations.rs in C, with a layout written by weights_export(). */
#include "board.h"
#include "layout.h"
#include "moranspec.h"

static const moranspec_weights stations = LAYOUT_WEIGHTS;

static void report(const float *values, const bool *valid) {
    moranspec_test moran;
    float geary;
    int error = moranspec_moran_test(&stations, values, valid, LAYOUT_UNITS, MORANSPEC_RANDOMISATION,
                                     MORANSPEC_GREATER, &moran);
    if (!error) error = moranspec_geary(&stations, values, valid, LAYOUT_UNITS, &geary);
    put_text("frame");
    if (error) {
        put_count("error", error);
    } else {
        put_number("moran", moran.statistic);
        put_number("geary", geary);
        put_number("z", moran.z);
        put_number("p", moran.p_value);
    }
    put_text("\n");
}

int main(void) {
    float values[LAYOUT_UNITS];
    bool valid[LAYOUT_UNITS];
    while (receive() == 'F') {
        read_frame(values, valid, LAYOUT_UNITS);
        report(values, valid);
    }
    return 0;
}

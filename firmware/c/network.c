/* Eight nodes in a ring test their readings and find their spectrum, with node 0 as the root of a
 * chain 0, 1, ... 7. One chip plays them all. */
#include "board.h"
#include "moranspec.h"

#define NODES 8
#define ROUND 300

static const uint16_t ids[NODES] = {0, 1, 2, 3, 4, 5, 6, 7};

static int test_readings(const float *readings, moranspec_link links[NODES][2]) {
    uint8_t total[MORANSPEC_ROUND_BYTES], frame[64]; /* as CAN FD delivers 51 bytes */
    moranspec_tests tests;
    moranspec_roll roll;
    for (int node = 0; node < NODES; node++) {
        const float heard[] = {readings[links[node][0].id], readings[links[node][1].id]};
        TRY(moranspec_round_node(ROUND, node, readings[node], links[node], heard, 2, node ? frame : total));
        if (node) TRY(moranspec_round_merge(total, frame, sizeof frame));
    }
    TRY(moranspec_round_tests(total, sizeof total, MORANSPEC_RANDOMISATION, MORANSPEC_GREATER, &tests));
    put_number("moran_p", tests.moran.p_value);
    put_number("geary_p", tests.geary.p_value);
    TRY(moranspec_round_roll(total, sizeof total, ids, NODES, &roll));
    put_count("faults", roll.missing + roll.has_duplicate + (roll.round != ROUND));
    TRY(moranspec_round_merge(total, frame, sizeof frame));
    TRY(moranspec_round_roll(total, sizeof total, ids, NODES, &roll));
    put_count("duplicate", roll.has_duplicate);
    return 0;
}

static int find_spectrum(moranspec_link links[NODES][2]) {
    moranspec_node nodes[NODES];
    moranspec_survey survey;
    moranspec_progress progress;
    moranspec_spectrum spectrum;
    moranspec_packet packet;
    for (int node = 0; node < NODES; node++)
        TRY(moranspec_node_start(&nodes[node], node, links[node], 2, ids + node + 1, node + 1 < NODES));
    TRY(moranspec_survey_start_with(&survey, 1e-4f, 7, 100));
    do {
        TRY(moranspec_survey_advance(&survey, &nodes[0], &spectrum));
        for (uint32_t direction = MORANSPEC_TO_CHILDREN; direction <= MORANSPEC_TO_PARENT; direction++) {
            for (int slot = 0; slot < NODES; slot++) {
                int node = direction == MORANSPEC_TO_PARENT ? NODES - 1 - slot : slot;
                TRY(moranspec_node_send(&nodes[node], direction, &packet));
                for (int side = 0; side < 2 && packet.length; side++)
                    TRY(moranspec_node_receive(&nodes[links[node][side].id], packet.bytes, packet.length));
            }
        }
    } while (!spectrum.moran_max.converged);
    put_number("largest", spectrum.largest.value);
    put_number("fiedler", spectrum.fiedler.value);
    put_number("moran_min", spectrum.moran_min.value);
    put_number("moran_max", spectrum.moran_max.value);
    TRY(moranspec_survey_progress(&survey, &progress));
    put_count("id", progress.is_done ? progress.id : 0);
    return 0;
}

int main(void) {
    moranspec_link links[NODES][2];
    float readings[NODES];
    bool valid[NODES];
    read_frame(readings, valid, NODES);
    for (int node = 0; node < NODES; node++) {
        links[node][0] = (moranspec_link){(node + 1) % NODES, 1, 1};
        links[node][1] = (moranspec_link){(node + NODES - 1) % NODES, 1, 1};
    }
    put_text("ring");
    TRY(test_readings(readings, links));
    TRY(find_spectrum(links));
    put_text("\n");
    return 0;
}

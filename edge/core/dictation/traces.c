/* What the open paths have said so far. */
#include <string.h>

#include "beam.h"

uint16_t phy_traces_add(phy_tree_beam *beam, uint16_t earlier, int32_t label, int32_t score)
{
    int syllables = beam->traces[earlier].syllables + (label != PHY_LABEL_PAUSE);
    if (beam->n_traces >= PHY_TRACES || syllables > PHY_MAX_TOKENS) return 0;
    beam->traces[beam->n_traces] = (phy_trace){
        earlier, (uint16_t)syllables, label, beam->row, beam->offset + (uint32_t)score, beam->doubt, beam->clarity};
    return (uint16_t)beam->n_traces++;
}

enum { ELSEWHERE, DESCENDS, HELD };

static void mark_held(phy_tree_beam *beam, uint16_t root)
{
    uint16_t *marks = beam->moved;
    memset(marks, 0, root * sizeof *marks);
    marks[root] = DESCENDS;
    for (uint32_t i = root + 1u; i < beam->n_traces; i++) marks[i] = marks[beam->traces[i].earlier];

    for (uint32_t i = 0; i < beam->n_active; i++) {
        phy_active *active = &beam->active[i];
        for (int k = 0; k < active->n_states; k++) {
            if (active->scores[k] < beam->cut || marks[active->traces[k]] == ELSEWHERE) {
                active->scores[k] = PHY_DEAD;
                active->traces[k] = root;
            }
            marks[active->traces[k]] = HELD;
        }
    }
    for (uint32_t i = beam->n_traces - 1; i > root; i--)
        if (marks[i] == HELD) marks[beam->traces[i].earlier] = HELD;
}

void phy_traces_collect(phy_tree_beam *beam, uint16_t root)
{
    mark_held(beam, root);
    phy_trace first = beam->traces[root];
    beam->traces[0] = (phy_trace){0, 0, PHY_LABEL_PAUSE, first.end_row, first.score, first.doubt, first.clarity};
    beam->moved[root] = 0;
    uint16_t kept = 1;
    for (uint32_t i = root + 1u; i < beam->n_traces; i++) {
        if (beam->moved[i] != HELD) continue;
        phy_trace trace = beam->traces[i];
        trace.earlier = beam->moved[trace.earlier];
        trace.syllables = (uint16_t)(trace.syllables - first.syllables);
        beam->traces[kept] = trace;
        beam->moved[i] = kept++;
    }
    beam->n_traces = kept;
    for (uint32_t i = 0; i < beam->n_active; i++)
        for (int k = 0; k < beam->active[i].n_states; k++)
            beam->active[i].traces[k] = beam->moved[beam->active[i].traces[k]];
}

void phy_traces_make_room(phy_tree_beam *beam)
{
    if (beam->n_traces < PHY_TRACES - PHY_TRACES / 8) return;
    phy_traces_collect(beam, 0);
    while (beam->n_traces > PHY_TRACES / 2 && beam->cut < beam->best) {
        beam->cut += (beam->best - beam->cut + 1) / 2;
        phy_traces_collect(beam, 0);
    }
}

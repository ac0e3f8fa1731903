/* From a path to a result: its words, syllables, intent and slots. */
#ifndef PHY_REPORT_H
#define PHY_REPORT_H

#include "beam.h"

typedef struct {
    const phy_graph *graph;
    uint64_t start_ms; /* of row 0 */
    phy_result result;
    uint32_t *arcs;
    size_t n_arcs;
    phy_span *words, *syllables;
    phy_slot *slots;
} phy_report;

void phy_report_layout(phy_report *report, phy_arena *arena, const phy_graph *graph);

/* Speech between two rows that is no command. */
void phy_report_rejection(phy_report *report, int32_t start_row, int32_t end_row, int32_t confidence_q15);

/* Makes that rejection the command whose path ends in `last`, with the path's own times. A path that stops short of
 * the graph's end (PHY_NO_MARK: at its start) is completed by syllables that take no time. */
void phy_report_command(phy_report *report, const phy_marks *pool, phy_mark_id last);

#endif

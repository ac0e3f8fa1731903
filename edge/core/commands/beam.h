/* Viterbi beam search over the graph. A path may start at any row, and may wait in silence at any node. */
#ifndef PHY_BEAM_H
#define PHY_BEAM_H

#include "graph.h"
#include "marks.h"
#include "rows.h"

#define PHY_LOST_Q8 (-(1 << 30))

/* A score above a mark's id, so that one comparison picks both. */
typedef int64_t phy_token;

typedef struct {
    phy_token entry, best;
    uint32_t arc;
    uint32_t complete; /* as its source node */
} phy_live_arc;

typedef struct {
    uint32_t node;
    int32_t score_q8;
    phy_mark_id mark; /* as it arrived */
} phy_live_node;

typedef struct {
    const phy_graph *graph;
    const phy_rows *rows;
    int32_t pause_rows;
    phy_marks pool;

    phy_live_arc *arcs;
    phy_token *tokens; /* graph->longest_sound for each of arcs */
    phy_live_node *nodes;
    uint16_t *arc_slots, *node_slots; /* by the graph's numbers: 1 + the place among the live, or 0 */
    uint32_t *arrived;                /* a bit for each node whose timeless arcs are yet to be followed */
    size_t capacity, n_arcs, n_nodes;

    int32_t width_q8; /* of the beam, which narrows while the pools are crowded */
    int32_t cutoff_q8, young_cutoff_q8;
    phy_mark_id ended; /* the best path that reached the graph's end at the latest row */
} phy_beam;

void phy_beam_layout(phy_beam *beam, phy_arena *arena, const phy_graph *graph, const phy_rows *rows,
                     int32_t pause_rows);
/* Drops every path. Their marks are left to the next sweep. */
void phy_beam_clear(phy_beam *beam);
/* Keeps the marks of all live paths through the next sweep. */
void phy_beam_keep_marks(phy_beam *beam);

/* Starts a path at `start`, moves all paths over the latest of beam->rows, and returns the best score. */
int32_t phy_beam_step(phy_beam *beam, const phy_mark *start);

/* The best path that is at a node, or PHY_NO_MARK. */
phy_mark_id phy_beam_leader(const phy_beam *beam);

/* Whether a path that began before `row` is above a score: one for commands that are complete, one for the rest. */
int phy_beam_has_rival(const phy_beam *beam, int32_t row, int32_t complete_q8, int32_t unfinished_q8);

#endif

/* Two ways to drive dictation's beam over one utterance: row by row, and segment by segment.
 *
 * In a segment graph a unit is heard whole, in one step from a node to a later one. The trees, the n-grams and the
 * joining of words are the beam's own. */
#include <string.h>

#include "dictation/active.h"
#include "lattice.h"
#include "model.h"

#define KEPT_PATHS 256 /* at a node */

/* The paths that have reached a node: inside words, and between them. */
typedef struct {
    int32_t best;
    uint32_t n_leavers, n_joins;
    phy_leaver *leavers;
    phy_join *joins;
} graph_node;

typedef struct {
    phy_tree_beam *beam;
    graph_node *nodes;
    phy_leaver *free_leavers; /* nodes take only what they need, so most of these pages are never touched */
    phy_join *free_joins;
} workspace;

static workspace layout(phy_arena *arena, const phy_dictation_plan *plan, size_t n_nodes)
{
    phy_tree_beam measured;
    workspace space;
    space.beam = phy_arena_take(arena, 1, sizeof *space.beam);
    phy_tree_beam_layout(space.beam ? space.beam : &measured, arena, plan);
    size_t join_room = phy_join_room(space.beam ? space.beam : &measured);
    space.nodes = phy_arena_take(arena, n_nodes, sizeof *space.nodes);
    space.free_leavers = phy_arena_take(arena, n_nodes * KEPT_PATHS, sizeof *space.free_leavers);
    space.free_joins = phy_arena_take(arena, n_nodes * join_room, sizeof *space.free_joins);
    return space;
}

size_t phy_lattice_size(const phy_dictation_plan *plan, size_t n_nodes)
{
    phy_arena arena = {NULL, 0};
    layout(&arena, plan, n_nodes);
    return arena.used;
}

size_t phy_lattice_of_rows(void *mem, const phy_dictation_plan *plan, const int16_t *rows, size_t n_rows,
                           phy_word_end *ends)
{
    phy_arena arena = {mem, 0};
    phy_tree_beam *beam = layout(&arena, plan, 0).beam;
    phy_lattice lattice;
    phy_lattice_open(&lattice, ends);
    phy_tree_beam_restart(beam, 0, PHY_HISTORY_OF(PHY_BOUNDARY));
    for (size_t row = 0; row < n_rows; row++) {
        int32_t label, score;
        phy_tree_beam_step(beam, rows + row * (size_t)(plan->model->n_states + plan->model->n_tones));
        phy_tree_beam_close(beam, &label, &score); /* gathers the joins, and changes no path */
        phy_lattice_add(&lattice, beam, beam->row);
    }
    return phy_lattice_close(&lattice, (int32_t)n_rows);
}

static uint32_t count_survivors(const phy_tree_beam *beam)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < beam->n_active; i++) count += beam->active[i].scores[0] >= beam->cut;
    return count;
}

static void forget_arrivals(phy_tree_beam *beam)
{
    beam->n_active = 0;
    memset(beam->slots, 0, (beam->slot_mask + 1) * sizeof *beam->slots);
}

static void narrow(phy_tree_beam *beam)
{
    while (beam->cut < beam->best && count_survivors(beam) > KEPT_PATHS)
        beam->cut += (beam->best - beam->cut + 15) / 16;
}

/* A short stretch fits almost any unit, and those paths would leave no room for the next stretch's. */
static void make_room(phy_tree_beam *beam)
{
    uint32_t count = beam->n_active;
    if (count <= 2 * KEPT_PATHS) return;
    narrow(beam);
    forget_arrivals(beam);
    for (uint32_t i = 0; i < count; i++) {
        phy_active kept = beam->active[i];
        if (kept.scores[0] < beam->cut) continue;
        beam->active[beam->n_active] = kept;
        *find_slot(beam, kept.place, kept.history, kept.unit) = (uint16_t)(beam->n_active + 1);
        beam->n_active++;
    }
}

/* Takes the paths of a node through one stretch, as any unit or as a pause. */
static void pass_through(phy_tree_beam *beam, const graph_node *from, const int32_t *scores)
{
    size_t pause = beam->plan.n_chains;
    int32_t best = PHY_DEAD;
    for (size_t unit = 0; unit <= pause; unit++) best = larger(best, scores[unit]);
    if (from->best == PHY_DEAD || from->best + best < beam->cut) return;
    beam->cut = larger(beam->cut, from->best + best - 2 * beam->width); /* until a path has arrived to judge by */

    make_room(beam);
    for (size_t unit = 0; unit < pause; unit++) beam->units[unit].entering = beam->units[unit].states[0] = scores[unit];
    memcpy(beam->tones, scores + pause + 1, PHY_TONES * sizeof *scores);
    memcpy(beam->leavers, from->leavers, (beam->n_leavers = from->n_leavers) * sizeof *beam->leavers);
    memcpy(beam->joins, from->joins, (beam->n_joins = from->n_joins) * sizeof *beam->joins);
    for (const phy_join *join = beam->joins; join < beam->joins + beam->n_joins; join++) {
        int32_t score = join->score + scores[pause];
        if (join->vocabulary != PHY_WORDS || score < beam->cut) continue;
        phy_leaver way = {.place = PHY_ROOT, .history = join->history};
        phy_active *active = activate(beam, way, (uint32_t)pause, PHY_NO_TONE);
        if (active) arrive(beam, active, 0, score, join->trace);
    }
    phy_joins_back_off(beam);
    phy_enter_nodes(beam);
}

/* The best paths that have arrived become leavers. Each keeps as its trace the node where its word began. */
static void gather_arrivals(phy_tree_beam *beam)
{
    narrow(beam);
    beam->n_leavers = 0;
    for (uint32_t i = 0; i < beam->n_active && beam->n_leavers < KEPT_PATHS; i++) {
        const phy_active *active = &beam->active[i];
        if (active->scores[0] < beam->cut) continue;
        const phy_trace *trace = &beam->traces[active->traces[0]];
        beam->leavers[beam->n_leavers++] =
            (phy_leaver){.place = active->place,
                         .history = active->history,
                         .arc = active->arc,
                         .score = active->scores[0],
                         .trace = trace->label == PHY_LABEL_SYLLABLE ? trace->earlier : active->traces[0],
                         .ahead = active->ahead};
    }
}

static void leave_at(workspace *space, size_t node)
{
    phy_tree_beam *beam = space->beam;
    phy_joins_open(beam);
    for (uint32_t i = 0; i < beam->n_joins; i++) beam->joins[i].trace = (uint16_t)node;
    space->nodes[node] =
        (graph_node){beam->best, beam->n_leavers, beam->n_joins, space->free_leavers, space->free_joins};
    memcpy(space->free_leavers, beam->leavers, beam->n_leavers * sizeof *beam->leavers);
    memcpy(space->free_joins, beam->joins, beam->n_joins * sizeof *beam->joins);
    space->free_leavers += beam->n_leavers;
    space->free_joins += beam->n_joins;
}

size_t phy_lattice_of_graph(void *mem, const phy_dictation_plan *plan, const phy_segment_graph *graph,
                            phy_word_end *ends)
{
    phy_arena arena = {mem, 0};
    workspace space = layout(&arena, plan, graph->n_nodes);
    phy_tree_beam *beam = space.beam;
    phy_lattice lattice;
    phy_lattice_open(&lattice, ends);

    /* The first traces stand for the nodes. The others last only until their paths arrive. */
    for (size_t node = 0; node < graph->n_nodes; node++)
        beam->traces[node] = (phy_trace){.label = PHY_LABEL_PAUSE, .end_row = (int32_t)node};
    beam->n_traces = (uint32_t)graph->n_nodes;
    beam->width = plan->settings.beam;
    beam->joins[beam->n_joins++] = (phy_join){.vocabulary = PHY_WORDS, .history = PHY_HISTORY_OF(PHY_BOUNDARY)};
    leave_at(&space, 0);

    size_t at = 0, columns = plan->n_chains + 1 + PHY_TONES;
    for (size_t node = 1; node < graph->n_nodes; node++) {
        forget_arrivals(beam);
        beam->best = PHY_DEAD;
        beam->cut = PHY_DEAD / 2;
        for (; at < graph->n_stretches && graph->stretches[at].end == (int32_t)node; at++)
            pass_through(beam, &space.nodes[graph->stretches[at].start], graph->scores + at * columns);
        gather_arrivals(beam);
        beam->n_traces = (uint32_t)graph->n_nodes;
        phy_joins_gather(beam);
        phy_lattice_add(&lattice, beam, (int32_t)node);
        leave_at(&space, node);
    }
    return phy_lattice_close(&lattice, (int32_t)graph->n_nodes - 1);
}

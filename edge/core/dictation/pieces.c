/* Units whose states depend on their neighbours, on the same trees.
 *
 * A path knows the unit behind it, but not the one ahead. So it enters a node once for each way in which the node's
 * states could go, and leaves by an edge that admits only the units for which those states were right. */
#include <string.h>

#include "active.h"
#include "model.h"

#define MOST_JOINS 1000

static uint32_t first_piece_unit(const phy_tree_beam *beam) { return (uint32_t)beam->plan.n_chains + 1; }

static int piece_is_sound(const phy_dictation_plan *plan, const phy_piece *piece)
{
    if (piece->n_states < 1 || piece->n_states > PHY_CHAIN_STATES || piece->n_forms < 1 ||
        piece->n_forms > 1 + PHY_CHAIN_VARIANTS || piece->edge >= plan->contexts->n_edges)
        return 0;
    for (int form = 0; form < piece->n_forms; form++)
        for (int k = 0; k < piece->n_states; k++)
            if (piece->states[form][k] >= plan->model->n_states) return 0;
    return piece->rest == PHY_NO_PIECE || piece->rest < plan->contexts->n_pieces;
}

int phy_contexts_are_sound(const phy_dictation_plan *plan)
{
    const phy_contexts *c = plan->contexts;
    if (!c->pieces || !c->edges || !c->fronts || !c->choices || !c->entry_ranges || !c->entry_states) return 0;
    if (c->n_pieces < 1 || c->n_pieces > PHY_MAX_PIECES || !c->pieces[c->n_pieces - 1].ends_choice) return 0;
    if (c->n_backs > UINT8_MAX || c->max_joins < 1 || c->max_joins > MOST_JOINS) return 0;
    for (size_t i = 0; i < c->n_pieces; i++)
        if (!piece_is_sound(plan, &c->pieces[i])) return 0;
    for (size_t i = 0; i < c->n_edges; i++)
        if (c->edges[i].back >= c->n_backs) return 0;
    for (size_t i = 0; i < plan->n_chains * c->n_backs; i++)
        if (c->choices[i] >= c->n_pieces) return 0;
    for (size_t unit = 0; unit < plan->n_chains; unit++)
        if (c->fronts[unit] >= PHY_PAUSE_FRONT || c->entry_ranges[unit + 1] > c->n_entry_states) return 0;
    for (size_t i = 0; i < c->n_entry_states; i++)
        if (c->entry_states[i] >= plan->model->n_states) return 0;
    return 1;
}

void phy_pieces_layout(phy_tree_beam *beam, phy_arena *arena)
{
    phy_piece_search *search = &beam->pieces;
    size_t n_pieces = beam->plan.contexts->n_pieces;
    search->scored_at = phy_arena_take(arena, n_pieces, sizeof *search->scored_at);
    search->halfway = phy_arena_take(arena, beam->capacity, sizeof *search->halfway);
    search->openings = phy_arena_take(arena, beam->plan.n_chains, sizeof *search->openings);
    if (arena->base) memset(search->scored_at, 0, n_pieces * sizeof *search->scored_at);
}

static inline const phy_unit_scores *hear(phy_tree_beam *beam, uint32_t number)
{
    phy_piece_search *search = &beam->pieces;
    phy_unit_scores *heard = &beam->units[first_piece_unit(beam) + number];
    if (search->scored_at[number] == search->clock) return heard;
    search->scored_at[number] = search->clock;

    const phy_piece *piece = &beam->plan.contexts->pieces[number];
    for (int k = 0; k < piece->n_states; k++) {
        int32_t score = search->row[piece->states[0][k]];
        for (int form = 1; form < piece->n_forms; form++)
            score = larger(score, search->row[piece->states[form][k]] - beam->plan.settings.variant_cost);
        heard->states[k] = score - search->shift;
    }
    heard->entering = heard->states[0];
    if (piece->n_states > 1) heard->entering = larger(heard->entering, heard->states[1] - beam->skip_cost);
    return heard;
}

void phy_pieces_score(phy_tree_beam *beam, const int16_t *row, int32_t shift)
{
    const phy_contexts *contexts = beam->plan.contexts;
    beam->pieces.row = row;
    beam->pieces.shift = shift;
    beam->pieces.clock++;
    for (size_t unit = 0; unit < beam->plan.n_chains; unit++) {
        int32_t best = INT16_MIN;
        for (uint32_t i = contexts->entry_ranges[unit]; i < contexts->entry_ranges[unit + 1]; i++)
            best = larger(best, row[contexts->entry_states[i]]);
        beam->units[unit].entering = best - shift;
    }
    for (const phy_active *active = beam->active; active < beam->active + beam->n_active; active++)
        if (active->place != PHY_ROOT) hear(beam, active->unit - first_piece_unit(beam));
}

static const phy_piece *piece_left(const phy_tree_beam *beam, const phy_leaver *leaver)
{
    return &beam->plan.contexts->pieces[leaver->unit - first_piece_unit(beam)];
}

void phy_pieces_sort_leavers(phy_tree_beam *beam)
{
    uint32_t kept = beam->pieces.n_halfway = 0;
    for (uint32_t i = 0; i < beam->n_leavers; i++) {
        phy_leaver leaver = beam->leavers[i];
        if (leaver.place != PHY_ROOT) {
            const phy_piece *piece = piece_left(beam, &leaver);
            if (piece->rest != PHY_NO_PIECE) {
                beam->pieces.halfway[beam->pieces.n_halfway++] = leaver;
                continue;
            }
            leaver.edge = piece->edge;
        }
        beam->leavers[kept++] = leaver;
    }
    beam->n_leavers = kept;
}

/* A bit for the front of each of a node's children. */
static uint64_t fronts_below(const phy_tree_beam *beam, const phy_node *nodes, uint32_t index)
{
    uint64_t fronts = 0;
    for (uint32_t child = index + 1; child < phy_node_after(nodes[index]); child = phy_node_after(nodes[child]))
        fronts |= (uint64_t)1 << beam->plan.contexts->fronts[phy_node_unit(nodes[child])];
    return fronts;
}

/* Inside a word the tree tells what comes next, so most pieces need not be tried. */
static void enter_choice(phy_tree_beam *beam, phy_leaver way, uint32_t number)
{
    const phy_contexts *contexts = beam->plan.contexts;
    const phy_node *nodes = beam->plan.languages[phy_place_vocabulary(way.place)]->nodes;
    uint32_t index = phy_place_index(way.place);
    int ends_word = phy_node_first_entry(nodes[index]) < phy_node_first_entry(nodes[index + 1]);
    uint64_t wanted = ends_word || contexts->pieces[number].ends_choice ? UINT64_MAX : 0;
    do {
        const phy_piece *piece = &contexts->pieces[number];
        if (way.score + hear(beam, number)->entering < beam->cut) continue;
        if (!wanted) wanted = fronts_below(beam, nodes, index);
        if (!(wanted & contexts->edges[piece->edge].fronts)) continue;
        phy_active *active = activate(beam, way, first_piece_unit(beam) + number, phy_node_tone(nodes[index]));
        if (!active) return;
        active->n_states = (uint8_t)piece->n_states;
        arrive_at_start(beam, active, way.score, way.trace);
    } while (!contexts->pieces[number++].ends_choice);
}

void phy_pieces_enter(phy_tree_beam *beam, phy_leaver way, phy_node node)
{
    const phy_contexts *contexts = beam->plan.contexts;
    const phy_edge *edge = &contexts->edges[way.edge];
    uint32_t unit = phy_node_unit(node);
    if (edge->fronts >> contexts->fronts[unit] & 1)
        enter_choice(beam, way, contexts->choices[unit * contexts->n_backs + (size_t)edge->back]);
}

void phy_pieces_continue(phy_tree_beam *beam)
{
    for (uint32_t i = 0; i < beam->pieces.n_halfway; i++) {
        phy_leaver way = beam->pieces.halfway[i];
        const phy_language *language = beam->plan.languages[phy_place_vocabulary(way.place)];
        way.score += beam->tones[phy_node_tone(language->nodes[phy_place_index(way.place)])];
        enter_choice(beam, way, piece_left(beam, &way)->rest);
    }
}

uint32_t phy_pieces_openings(phy_tree_beam *beam, uint32_t edge, uint32_t count)
{
    const phy_contexts *contexts = beam->plan.contexts;
    uint64_t fronts = contexts->edges[edge].fronts;
    uint32_t kept = 0;
    for (const phy_opening *opening = beam->openings; opening < beam->openings + count; opening++)
        if (fronts >> contexts->fronts[phy_node_unit(opening->node)] & 1) beam->pieces.openings[kept++] = *opening;
    return kept;
}

/* Paths enter the next nodes of their trees.
 *
 * A history has its own copy of the tree, but only of the branches that its n-grams lead to. Every other word is
 * reached by backing off before it starts, so the whole tree is searched only once. A path pays for its likeliest
 * word as soon as it enters a node. */
#include "active.h"

/* way.score holds way.ahead; the node's likeliest word costs least. */
static inline void enter(phy_tree_beam *beam, phy_leaver way, uint32_t index, phy_node node, uint32_t least)
{
    uint32_t unit = phy_node_unit(node), tone = phy_node_tone(node);
    int32_t score = way.score + beam->tones[tone] + beam->eighth_weight * (way.ahead - (int32_t)least);
    if (score + beam->units[unit].entering < beam->cut) return;

    way.place = phy_place(phy_place_vocabulary(way.place), index);
    way.ahead = (uint16_t)least;
    if (beam->plan.contexts) {
        way.score = score;
        phy_pieces_enter(beam, way, node);
        return;
    }
    phy_active *active = activate(beam, way, unit, tone);
    if (active) arrive_at_start(beam, active, score, way.trace);
}

/* Enters a node if arcs from way->arc on lead under it, and moves way->arc past them. Nodes must come in order. */
static inline void enter_by_arcs(phy_tree_beam *beam, phy_leaver *way, const uint32_t *arcs, uint32_t end_arc,
                                 phy_opening to)
{
    if (arcs[way->arc] >> 8 >= to.end_entry) return;
    if (way->score + beam->units[phy_node_unit(to.node)].entering < beam->cut) return;
    uint32_t first = phy_node_first_entry(to.node) << 8;
    if (arcs[way->arc] < first) way->arc = phy_lower_bound(arcs, way->arc, end_arc, first);
    uint32_t arc = way->arc, least = 0xFF;
    for (; arc < end_arc && arcs[arc] >> 8 < to.end_entry; arc++)
        least = (arcs[arc] & 0xFF) < least ? arcs[arc] & 0xFF : least;
    if (arc > way->arc) enter(beam, *way, to.index, to.node, least);
    way->arc = arc;
}

static inline phy_opening opening(const phy_node *nodes, uint32_t index)
{
    return (phy_opening){index, phy_node_first_entry(nodes[phy_node_after(nodes[index])]), nodes[index]};
}

static void enter_children(phy_tree_beam *beam, phy_leaver way)
{
    const phy_language *language = beam->plan.languages[phy_place_vocabulary(way.place)];
    const phy_node *nodes = language->nodes;
    uint32_t parent = phy_place_index(way.place), child = parent + 1, end = phy_node_after(nodes[parent]);
    if (parent == PHY_ROOT || child == end) return;
    if (phy_node_tone(nodes[parent]) != PHY_NO_TONE) {
        way.trace = phy_traces_add(beam, way.trace, PHY_LABEL_SYLLABLE, way.score);
        way.score -= beam->plan.settings.syllable_cost;
        if (!way.trace) return;
    }
    if (way.history == PHY_NO_HISTORY) {
        for (; child < end; child = phy_node_after(nodes[child]))
            enter(beam, way, child, nodes[child], phy_node_least(nodes[child]));
        return;
    }
    uint32_t end_arc = phy_lower_bound(language->arcs, way.arc, phy_first_arc(language, way.history + 1),
                                       phy_node_first_entry(nodes[end]) << 8);
    for (; child < end && way.arc < end_arc; child = phy_node_after(nodes[child]))
        enter_by_arcs(beam, &way, language->arcs, end_arc, opening(nodes, child));
}

/* Lists the first nodes of a tree that a path with this score could enter. */
static uint32_t find_openings(phy_tree_beam *beam, const phy_language *language, int32_t score)
{
    const phy_node *nodes = language->nodes;
    uint32_t count = 0;
    for (uint32_t at = 1; at < language->n_nodes && count < beam->plan.n_chains; at = phy_node_after(nodes[at]))
        if (score + beam->units[phy_node_unit(nodes[at])].entering >= beam->cut)
            beam->openings[count++] = opening(nodes, at);
    return count;
}

static void start_words(phy_tree_beam *beam, uint32_t vocabulary)
{
    const int32_t syllable_cost = beam->plan.settings.syllable_cost;
    const phy_join *last_join = beam->joins + beam->n_joins;
    int32_t best = PHY_DEAD;
    for (const phy_join *join = beam->joins; join < last_join; join++)
        if (join->vocabulary == vocabulary) best = larger(best, join->score);
    if (best == PHY_DEAD) return;

    const phy_language *language = beam->plan.languages[vocabulary];
    uint32_t n_openings = find_openings(beam, language, best - syllable_cost);
    for (const phy_join *join = beam->joins; join < last_join; join++) {
        if (join->vocabulary != vocabulary) continue;
        uint32_t end_arc = phy_first_arc(language, join->history + 1);
        phy_leaver way = {phy_place(vocabulary, PHY_ROOT), join->history, phy_first_arc(language, join->history),
                          join->score - syllable_cost, join->trace, 0, 0, join->edge};
        const phy_opening *to = join->edge ? beam->pieces.openings : beam->openings;
        const phy_opening *end = to + (join->edge ? phy_pieces_openings(beam, join->edge, n_openings) : n_openings);
        if (join->history == PHY_NO_HISTORY)
            for (; to < end; to++) enter(beam, way, to->index, to->node, phy_node_least(to->node));
        else
            for (; to < end && way.arc < end_arc; to++) enter_by_arcs(beam, &way, language->arcs, end_arc, *to);
    }
}

void phy_enter_nodes(phy_tree_beam *beam)
{
    for (uint32_t vocabulary = 0; vocabulary < PHY_VOCABULARIES; vocabulary++) start_words(beam, vocabulary);
    for (uint32_t i = 0; i < beam->n_leavers; i++) enter_children(beam, beam->leavers[i]);
    if (beam->plan.contexts) phy_pieces_continue(beam);
}

/* One row of the search: paths move on inside their units, the worst are dropped, and the rest enter new nodes.
 *
 * A history has its own copy of the tree, but only of the branches that its n-grams lead to. Every other word is
 * reached by backing off before it starts, so the whole tree is searched only once. A path pays for its likeliest
 * word as soon as it enters a node. */
#include "beam.h"

#include <string.h>

#include "model.h"

#define HISTOGRAM_BINS 64
#define ROOM_FOR_NEWCOMERS 3 /* times max_active */
#define NEVER (1 << 26)

static inline int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }

static inline uint32_t hash(uint32_t place, uint32_t history)
{
    return (place * 0x9E3779B1u + history * 0x85EBCA77u) >> 14;
}

void phy_tree_beam_layout(phy_tree_beam *beam, phy_arena *arena, const phy_dictation_plan *plan)
{
    memset(beam, 0, sizeof *beam);
    beam->plan = *plan;
    beam->eighth_weight = plan->settings.language_weight / 8;
    beam->skip_cost = plan->model->frame_step > 1 ? plan->settings.skip_cost : NEVER;
    beam->capacity = ROOM_FOR_NEWCOMERS * (uint32_t)plan->max_active;
    while (beam->slot_mask < 2 * beam->capacity) beam->slot_mask = 2 * beam->slot_mask + 1;

    beam->units = phy_arena_take(arena, plan->n_chains + 1, sizeof *beam->units);
    beam->active = phy_arena_take(arena, beam->capacity, sizeof *beam->active);
    beam->slots = phy_arena_take(arena, beam->slot_mask + 1, sizeof *beam->slots);
    beam->leavers = phy_arena_take(arena, beam->capacity, sizeof *beam->leavers);
    beam->openings = phy_arena_take(arena, plan->n_chains, sizeof *beam->openings);
    beam->traces = phy_arena_take(arena, PHY_TRACES, sizeof *beam->traces);
    beam->moved = phy_arena_take(arena, PHY_TRACES, sizeof *beam->moved);
}

/* The slot that holds this node and history, or the empty one where they belong. */
static inline uint16_t *find_slot(const phy_tree_beam *beam, uint32_t place, uint32_t history)
{
    for (uint32_t at = hash(place, history);; at++) {
        uint16_t *slot = &beam->slots[at & beam->slot_mask];
        if (!*slot) return slot;
        const phy_active *held = &beam->active[*slot - 1];
        if (held->place == place && held->history == history) return slot;
    }
}

/* NULL when the arena is full. */
static phy_active *activate(phy_tree_beam *beam, phy_leaver way, uint32_t unit, uint32_t tone)
{
    uint16_t *slot = find_slot(beam, way.place, way.history);
    if (*slot) return &beam->active[*slot - 1];
    if (beam->n_active == beam->capacity) return NULL;
    phy_active *active = &beam->active[beam->n_active++];
    *slot = (uint16_t)beam->n_active;
    uint8_t n_states = way.place == PHY_ROOT ? 1 : (uint8_t)beam->plan.chains[unit].n_states;
    *active = (phy_active){way.place, way.history, way.arc, {0}, {0}, PHY_DEAD, way.ahead, (uint16_t)unit, (uint8_t)tone,
                           n_states};
    for (int k = 0; k < PHY_CHAIN_STATES; k++) active->scores[k] = PHY_DEAD;
    return active;
}

static inline void arrive(phy_tree_beam *beam, phy_active *active, int state, int32_t score, uint16_t trace)
{
    if (score <= active->scores[state] || score < beam->cut) return;
    active->scores[state] = score;
    active->traces[state] = trace;
    if (score > beam->best) {
        beam->best = score;
        beam->cut = larger(beam->cut, score - beam->width);
    }
}

static void enter_pause(phy_tree_beam *beam, uint32_t history, int32_t score, uint16_t trace)
{
    if (score < beam->cut) return;
    phy_leaver way = {PHY_ROOT, history, 0, score, trace, 0};
    phy_active *pause = activate(beam, way, (uint32_t)beam->plan.n_chains, PHY_NO_TONE);
    if (pause) arrive(beam, pause, 0, score, trace);
}

void phy_tree_beam_restart(phy_tree_beam *beam, int32_t row, uint32_t history)
{
    beam->row = row;
    beam->offset = beam->doubt = beam->clarity = 0;
    beam->best = 0;
    beam->width = beam->plan.settings.beam;
    beam->cut = -beam->width;
    beam->n_active = 0;
    memset(beam->slots, 0, (beam->slot_mask + 1) * sizeof *beam->slots);
    beam->traces[0] = (phy_trace){0, 0, PHY_LABEL_PAUSE, row, 0, 0, 0};
    beam->n_traces = 1;
    enter_pause(beam, PHY_HISTORY_OF(PHY_BOUNDARY), 0, 0);
    enter_pause(beam, history, 0, 0);
}

/* A unit scores as itself or, at a cost, as a casual form, so casual speech needs no nodes of its own. */
static void score_units(phy_tree_beam *beam, const int16_t *row, int32_t shift)
{
    const phy_dictation_plan *plan = &beam->plan;
    for (size_t unit = 0; unit < plan->n_chains; unit++) {
        const phy_chain *chain = &plan->chains[unit];
        int32_t *scores = beam->units[unit].states;
        for (int k = 0; k < chain->n_states; k++) scores[k] = row[chain->states[k]] - shift;
        for (int v = 0; v < chain->n_variants; v++) {
            const uint16_t *casual = plan->chains[chain->variants[v]].states;
            for (int k = 0; k < chain->n_states; k++)
                scores[k] = larger(scores[k], row[casual[k]] - shift - plan->settings.variant_cost);
        }
        int32_t entering = chain->n_states ? scores[0] : PHY_DEAD;
        beam->units[unit].entering = chain->n_states > 1 ? larger(entering, scores[1] - beam->skip_cost) : entering;
    }
    int32_t silence = row[0];
    for (int32_t state = 1; state < plan->model->n_silence; state++) silence = larger(silence, row[state]);
    beam->units[plan->n_chains].states[0] = silence + plan->settings.silence_bonus - shift;
    phy_cues_add(beam, row, silence);

    /* Against the likeliest tone, so that doubt about tones does not shorten rhymes. */
    const int16_t *tones = row + plan->model->n_states;
    int32_t likeliest = INT16_MIN;
    for (int tone = 0; tone < plan->model->n_tones; tone++) likeliest = larger(likeliest, tones[tone]);
    for (int tone = 0; tone < plan->model->n_tones; tone++)
        beam->tones[tone] = -((likeliest - tones[tone]) * plan->settings.tone_weight >> 8);
}

static void gather_leavers(phy_tree_beam *beam)
{
    beam->n_leavers = 0;
    for (uint32_t i = 0; i < beam->n_active; i++) {
        const phy_active *active = &beam->active[i];
        int from = active->n_states - 1;
        int32_t score = active->scores[from];
        if (from && active->scores[from - 1] - beam->skip_cost > score) score = active->scores[--from] - beam->skip_cost;
        if (score < beam->cut) continue;
        beam->leavers[beam->n_leavers++] =
            (phy_leaver){active->place, active->history, active->arc, score, active->traces[from], active->ahead};
    }
}

static inline void advance_states(const phy_tree_beam *beam, phy_active *active, int n_states)
{
    const int32_t *heard = beam->units[active->unit].states;
    const int32_t tone = beam->tones[active->tone], skip_cost = beam->skip_cost, cut = beam->cut;
    int32_t best = PHY_DEAD;
    for (int k = n_states - 1; k >= 0; k--) {
        int32_t score = active->scores[k];
        int from = k;
        if (k >= 1) {
            int32_t stepped = active->scores[k - 1];
            from = stepped > score ? k - 1 : from;
            score = larger(score, stepped);
        }
        if (k >= 2) {
            int32_t skipped = active->scores[k - 2] - skip_cost;
            from = skipped > score ? k - 2 : from;
            score = larger(score, skipped);
        }
        active->traces[k] = active->traces[from];
        active->scores[k] = score = (score < cut ? PHY_DEAD : score) + heard[k] + tone;
        best = larger(best, score);
    }
    active->best = best;
}

static void advance(phy_tree_beam *beam)
{
    int32_t best = PHY_DEAD;
    for (uint32_t i = 0; i < beam->n_active; i++) {
        phy_active *active = &beam->active[i];
        if (active->n_states == PHY_CHAIN_STATES) /* constant counts let the compiler unroll */
            advance_states(beam, active, PHY_CHAIN_STATES);
        else if (active->n_states == PHY_CHAIN_STATES / 2)
            advance_states(beam, active, PHY_CHAIN_STATES / 2);
        else
            advance_states(beam, active, active->n_states);
        best = larger(best, active->best);
    }
    beam->best = best;
}

/* The least score that survives: within the beam, and among the best max_active or so. */
static int32_t find_cut(const phy_tree_beam *beam)
{
    uint32_t most = (uint32_t)beam->plan.max_active;
    if (beam->n_active <= most) return beam->best - beam->width;
    int shift = 0;
    while (beam->width >> shift >= HISTOGRAM_BINS) shift++;
    uint32_t counts[HISTOGRAM_BINS + 1] = {0};
    for (uint32_t i = 0; i < beam->n_active; i++) {
        int32_t bin = (beam->best - beam->active[i].best) >> shift;
        counts[bin < HISTOGRAM_BINS ? bin : HISTOGRAM_BINS]++;
    }
    int32_t bin = 0;
    for (uint32_t kept = counts[0]; bin < HISTOGRAM_BINS && kept <= most;) kept += counts[++bin];
    return beam->best - (bin << shift < beam->width ? bin << shift : beam->width);
}

static void prune(phy_tree_beam *beam)
{
    beam->cut = find_cut(beam);
    memset(beam->slots, 0, (beam->slot_mask + 1) * sizeof *beam->slots);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < beam->n_active; i++) {
        const phy_active *active = &beam->active[i];
        if (active->best < beam->cut) continue;
        uint16_t *slot = find_slot(beam, active->place, active->history);
        beam->active[kept++] = *active;
        *slot = (uint16_t)kept;
    }
    beam->n_active = kept;
}

/* way.score holds way.ahead; the node's likeliest word costs least. */
static inline void enter(phy_tree_beam *beam, phy_leaver way, uint32_t index, phy_node node, uint32_t least)
{
    uint32_t unit = phy_node_unit(node), tone = phy_node_tone(node);
    const phy_unit_scores *heard = &beam->units[unit];
    int32_t score = way.score + beam->tones[tone] + beam->eighth_weight * (way.ahead - (int32_t)least);
    if (score + heard->entering < beam->cut) return;

    way.place = phy_place(phy_place_vocabulary(way.place), index);
    way.ahead = (uint16_t)least;
    phy_active *active = activate(beam, way, unit, tone);
    if (!active) return;
    arrive(beam, active, 0, score + heard->states[0], way.trace);
    if (active->n_states > 1) arrive(beam, active, 1, score + heard->states[1] - beam->skip_cost, way.trace);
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
    const phy_opening *end = beam->openings + find_openings(beam, language, best - syllable_cost);
    for (const phy_join *join = beam->joins; join < last_join; join++) {
        if (join->vocabulary != vocabulary) continue;
        uint32_t end_arc = phy_first_arc(language, join->history + 1);
        phy_leaver way = {phy_place(vocabulary, PHY_ROOT), join->history, phy_first_arc(language, join->history),
                          join->score - syllable_cost, join->trace, 0};
        const phy_opening *to = beam->openings;
        if (join->history == PHY_NO_HISTORY)
            for (; to < end; to++) enter(beam, way, to->index, to->node, phy_node_least(to->node));
        else
            for (; to < end && way.arc < end_arc; to++) enter_by_arcs(beam, &way, language->arcs, end_arc, *to);
    }
}

static void adapt_width(phy_tree_beam *beam)
{
    int32_t widest = beam->plan.settings.beam;
    if (beam->n_active > beam->capacity - beam->capacity / 4)
        beam->width = beam->best - beam->cut - (beam->best - beam->cut) / 8;
    else
        beam->width += (widest - beam->width + 7) / 8;
}

void phy_tree_beam_step(phy_tree_beam *beam, const int16_t *row)
{
    int32_t shift = beam->best;
    phy_traces_make_room(beam);
    gather_leavers(beam);
    phy_joins_gather(beam);
    phy_joins_open(beam);

    score_units(beam, row, shift);
    advance(beam);
    prune(beam);
    int32_t pausing = beam->units[beam->plan.n_chains].states[0] - beam->plan.settings.pause_cost;
    for (const phy_join *join = beam->joins; join < beam->joins + beam->n_joins; join++)
        if (join->vocabulary == PHY_WORDS) enter_pause(beam, join->history, join->score + pausing, join->trace);
    phy_joins_back_off(beam);
    for (uint32_t vocabulary = 0; vocabulary < PHY_VOCABULARIES; vocabulary++) start_words(beam, vocabulary);
    for (uint32_t i = 0; i < beam->n_leavers; i++) enter_children(beam, beam->leavers[i]);

    adapt_width(beam);
    beam->offset += (uint32_t)shift;
    beam->row++;
}

uint16_t phy_tree_beam_close(phy_tree_beam *beam, int32_t *label, int32_t *score)
{
    gather_leavers(beam);
    phy_joins_gather(beam);
    uint16_t trace;
    phy_tree_beam_leader(beam, &trace); /* if the sound breaks off inside every word */
    *label = PHY_LABEL_PAUSE;
    int32_t best = *score = PHY_DEAD;
    for (const phy_join *join = beam->joins; join < beam->joins + beam->n_joins; join++) {
        const phy_language *language = beam->plan.languages[join->vocabulary];
        int32_t closed = join->score - beam->eighth_weight * phy_language_cost(language, join->history, PHY_BOUNDARY);
        if (closed > best) best = closed, trace = join->trace, *label = join->label, *score = join->score;
    }
    return trace;
}

const phy_active *phy_tree_beam_leader(const phy_tree_beam *beam, uint16_t *trace)
{
    for (const phy_active *active = beam->active; active < beam->active + beam->n_active; active++)
        for (int k = 0; k < active->n_states; k++)
            if (active->scores[k] == beam->best) return *trace = active->traces[k], active;
    *trace = 0;
    return beam->active;
}

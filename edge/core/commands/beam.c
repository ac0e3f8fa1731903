#include "beam.h"

#include <string.h>

#define MOST_LIVE 3072
#define LEAST_MARKS 4096
#define SOUND_HASH 0x9e3779b1u
#define NO_TOKEN token_of(PHY_LOST_Q8, PHY_NO_MARK)

static inline phy_token token_of(int32_t score_q8, phy_mark_id mark)
{
    return (phy_token)score_q8 * 65536 + mark;
}

static inline int32_t score_of(phy_token token)
{
    return (int32_t)(token >> 16);
}

static inline phy_token better(phy_token a, phy_token b)
{
    return a > b ? a : b;
}

static inline phy_token *tokens_of(const phy_beam *beam, size_t slot)
{
    return beam->tokens + slot * beam->graph->longest_sound;
}

static inline const phy_sound *sound_of(const phy_graph *graph, uint32_t arc)
{
    return &graph->sounds[graph->arcs[arc].sound];
}

void phy_beam_layout(phy_beam *beam, phy_arena *arena, const phy_graph *graph, const phy_rows *rows,
                     int32_t pause_rows)
{
    size_t capacity = graph->n_arcs < MOST_LIVE ? graph->n_arcs + 1 : MOST_LIVE, words = (graph->n_nodes + 31) / 32;
    *beam = (phy_beam){.graph = graph, .rows = rows, .capacity = capacity, .pause_rows = pause_rows};
    phy_marks_layout(&beam->pool, arena, LEAST_MARKS + (graph->n_arcs < 4 * MOST_LIVE ? graph->n_arcs : 4 * MOST_LIVE));
    beam->arcs = phy_arena_take(arena, capacity, sizeof *beam->arcs);
    beam->tokens = phy_arena_take(arena, capacity * graph->longest_sound, sizeof *beam->tokens);
    beam->nodes = phy_arena_take(arena, capacity, sizeof *beam->nodes);
    beam->arc_slots = phy_arena_take(arena, graph->n_arcs, sizeof *beam->arc_slots);
    beam->node_slots = phy_arena_take(arena, graph->n_nodes, sizeof *beam->node_slots);
    beam->arrived = phy_arena_take(arena, words, sizeof *beam->arrived);
    if (arena->base) {
        memset(beam->arc_slots, 0, graph->n_arcs * sizeof *beam->arc_slots);
        memset(beam->node_slots, 0, graph->n_nodes * sizeof *beam->node_slots);
        memset(beam->arrived, 0, words * sizeof *beam->arrived);
    }
}

void phy_beam_clear(phy_beam *beam)
{
    while (beam->n_arcs)
        beam->arc_slots[beam->arcs[--beam->n_arcs].arc] = 0;
    while (beam->n_nodes)
        beam->node_slots[beam->nodes[--beam->n_nodes].node] = 0;
    beam->width_q8 = beam->rows->settings->beam_q8;
    beam->cutoff_q8 = beam->young_cutoff_q8 = PHY_LOST_Q8 / 2;
}

void phy_beam_keep_marks(phy_beam *beam)
{
    for (size_t slot = 0; slot < beam->n_arcs; slot++)
        for (int state = 0; state < sound_of(beam->graph, beam->arcs[slot].arc)->n_states; state++)
            phy_marks_keep(&beam->pool, (phy_mark_id)tokens_of(beam, slot)[state]);
    for (size_t slot = 0; slot < beam->n_nodes; slot++)
        phy_marks_keep(&beam->pool, beam->nodes[slot].mark);
}

/* A young path is measured against the background too, or a stale path that once led would stifle it. */
static inline int32_t cutoff_for(const phy_beam *beam, const phy_mark *path)
{
    int32_t age = beam->rows->count - path->first_row;
    return age < beam->pause_rows ? beam->young_cutoff_q8 : age < PHY_MAX_COMMAND_ROWS ? beam->cutoff_q8 : INT32_MAX;
}

/* The better of this path and the one at the node stays there. */
static void arrive(phy_beam *beam, uint32_t node, phy_mark *path)
{
    int is_end = node == beam->graph->n_nodes - 1; /* nothing waits there, so it never has a slot */
    uint16_t slot = beam->node_slots[node];
    phy_mark_id rival = slot ? beam->nodes[slot - 1].mark : is_end ? beam->ended : PHY_NO_MARK;
    if (rival != PHY_NO_MARK) {
        phy_mark *held = &beam->pool.marks[rival];
        int32_t lead_q8 = path->score_q8 - (slot ? beam->nodes[slot - 1].score_q8 : held->score_q8);
        if (lead_q8 < 0) {
            phy_mark_beat(held, path, -lead_q8);
            return;
        }
        phy_mark_beat(path, held, lead_q8);
    }
    phy_mark_id mark = phy_marks_add(&beam->pool, path);
    if (is_end) {
        beam->ended = mark;
    } else if (mark != PHY_NO_MARK && (slot || beam->n_nodes < beam->capacity)) {
        if (!slot)
            slot = beam->node_slots[node] = (uint16_t)++beam->n_nodes;
        beam->nodes[slot - 1] = (phy_live_node){node, path->score_q8, mark};
        beam->arrived[node / 32] |= 1u << node % 32;
    }
}

static void pass_arc(phy_beam *beam, uint32_t number, phy_mark_id from, int32_t row, int32_t score_q8)
{
    const phy_graph *graph = beam->graph;
    const phy_arc *arc = &graph->arcs[number];
    phy_mark path = beam->pool.marks[from];
    if (score_q8 < cutoff_for(beam, &path) || (arc->target == graph->n_nodes - 1 && row == path.first_row))
        return;
    path.previous = from;
    path.arc = number;
    path.row = row;
    path.score_q8 = score_q8;
    if (arc->label != PHY_NO_LABEL)
        path.meaning += graph->labels[arc->label].meaning;
    if (arc->sound != PHY_TIMELESS)
        path.sound = (path.sound + graph->sounds[arc->sound].identity) * SOUND_HASH;
    arrive(beam, arc->target, &path);
}

/* Arcs lead upwards, so one sweep in the order of the nodes follows every chain. */
static void follow_timeless_arcs(phy_beam *beam)
{
    const phy_graph *graph = beam->graph;
    for (uint32_t word = 0; word < (graph->n_nodes + 31) / 32; word++) {
        while (beam->arrived[word]) {
            uint32_t node = word * 32 + (uint32_t)__builtin_ctz(beam->arrived[word]);
            beam->arrived[word] &= beam->arrived[word] - 1;
            phy_live_node at = beam->nodes[beam->node_slots[node] - 1];
            for (uint32_t arc = graph->nodes[node].first_arc; arc < graph->nodes[node + 1].first_arc; arc++)
                if (graph->arcs[arc].sound == PHY_TIMELESS)
                    pass_arc(beam, arc, at.mark, beam->pool.marks[at.mark].row, at.score_q8 - graph->arcs[arc].cost_q8);
        }
    }
}

static void enter_arcs(phy_beam *beam, const phy_live_node *at)
{
    const phy_graph *graph = beam->graph;
    const phy_rows *rows = beam->rows;
    phy_mark path = beam->pool.marks[at->mark];
    phy_mark_id mark = path.row == rows->count - 1 ? at->mark : PHY_NO_MARK;
    int32_t cutoff_q8 = cutoff_for(beam, &path);
    for (uint32_t number = graph->nodes[at->node].first_arc; number < graph->nodes[at->node + 1].first_arc; number++) {
        const phy_arc *arc = &graph->arcs[number];
        if (arc->sound == PHY_TIMELESS)
            continue;
        const phy_sound *sound = &graph->sounds[arc->sound];
        int32_t score_q8 = at->score_q8 - arc->cost_q8;
        if (score_q8 + rows->states_q8[graph->states[sound->first_state]] - rows->latest.background_q8 < cutoff_q8)
            continue;
        if (mark == PHY_NO_MARK) { /* it has waited here, and the syllable's start must be known */
            path.previous = at->mark;
            path.arc = PHY_NO_ARC;
            path.row = rows->count - 1;
            path.score_q8 = at->score_q8;
            if ((mark = phy_marks_add(&beam->pool, &path)) == PHY_NO_MARK)
                return;
        }
        if (!beam->arc_slots[number]) {
            if (beam->n_arcs == beam->capacity)
                continue;
            for (int state = 0; state < sound->n_states; state++)
                tokens_of(beam, beam->n_arcs)[state] = NO_TOKEN;
            beam->arcs[beam->n_arcs] = (phy_live_arc){.arc = number, .complete = graph->nodes[at->node].complete};
            beam->arc_slots[number] = (uint16_t)++beam->n_arcs;
        }
        beam->arcs[beam->arc_slots[number] - 1].entry = token_of(score_q8, mark);
    }
}

static int32_t advance_arc(phy_beam *beam, size_t slot, phy_token skip)
{
    phy_live_arc *live = &beam->arcs[slot];
    const phy_sound *sound = sound_of(beam->graph, live->arc);
    const uint16_t *states = beam->graph->states + sound->first_state;
    const int16_t *row_q8 = beam->rows->states_q8;
    int32_t onset_q8 = -beam->rows->latest.background_q8, rhyme_q8 = onset_q8 + beam->rows->tones_q8[sound->tone];
    phy_token *tokens = tokens_of(beam, slot), before = live->entry, skipping = NO_TOKEN, best = NO_TOKEN;
    for (int state = 0, n_states = sound->n_states, n_onset = sound->n_onset; state < n_states; state++) {
        phy_token own = tokens[state], token = better(better(own, before), skipping);
        token += token_of(row_q8[states[state]] + (state < n_onset ? onset_q8 : rhyme_q8), 0);
        skipping = state ? before - skip : NO_TOKEN;
        before = own;
        tokens[state] = token;
        best = better(best, token);
    }
    live->entry = NO_TOKEN;
    live->best = best;
    return score_of(best);
}

static void prune_nodes(phy_beam *beam)
{
    size_t kept = 0;
    for (size_t slot = 0; slot < beam->n_nodes; slot++) {
        phy_live_node at = beam->nodes[slot];
        const phy_mark *path = &beam->pool.marks[at.mark];
        int alive = at.score_q8 >= cutoff_for(beam, path) && beam->rows->count - path->row <= beam->pause_rows &&
                    path->row > path->first_row; /* one that has said nothing starts afresh */
        beam->nodes[kept] = at;
        kept += (size_t)alive;
        beam->node_slots[at.node] = alive ? (uint16_t)kept : 0;
    }
    beam->n_nodes = kept;
}

static void prune_and_leave_arcs(phy_beam *beam)
{
    for (size_t slot = 0; slot < beam->n_arcs;) {
        phy_live_arc *live = &beam->arcs[slot];
        int32_t best_q8 = score_of(live->best);
        if (best_q8 < beam->young_cutoff_q8 || best_q8 < cutoff_for(beam, &beam->pool.marks[(phy_mark_id)live->best])) {
            beam->arc_slots[beam->arcs[--beam->n_arcs].arc] = (uint16_t)(slot + 1);
            beam->arc_slots[live->arc] = 0;
            *live = beam->arcs[beam->n_arcs];
            memmove(tokens_of(beam, slot), tokens_of(beam, beam->n_arcs),
                    beam->graph->longest_sound * sizeof(phy_token));
            continue;
        }
        phy_token last = tokens_of(beam, slot++)[sound_of(beam->graph, live->arc)->n_states - 1];
        if (score_of(last) >= beam->young_cutoff_q8)
            pass_arc(beam, live->arc, (phy_mark_id)last, beam->rows->count, score_of(last));
    }
}

static void set_cutoffs(phy_beam *beam, int32_t best_q8, int32_t base_q8)
{
    int32_t widest_q8 = beam->rows->settings->beam_q8, width_q8 = beam->width_q8;
    size_t live = beam->n_arcs > beam->n_nodes ? beam->n_arcs : beam->n_nodes;
    int crowded = live > MOST_LIVE * 3 / 4 || beam->pool.n_unused < beam->pool.capacity / 8;
    width_q8 += crowded ? -width_q8 / 8 : widest_q8 / 32;
    beam->width_q8 = width_q8 = width_q8 < widest_q8 ? width_q8 : widest_q8;
    beam->cutoff_q8 = best_q8 - width_q8;
    beam->young_cutoff_q8 = base_q8 - width_q8 / 2 < beam->cutoff_q8 ? base_q8 - width_q8 / 2 : beam->cutoff_q8;
}

int32_t phy_beam_step(phy_beam *beam, const phy_mark *start)
{
    const phy_rows *rows = beam->rows;
    phy_mark path = *start;
    int32_t best_q8 = start->score_q8;
    beam->ended = PHY_NO_MARK;
    if (start->score_q8 >= beam->young_cutoff_q8) {
        arrive(beam, 0, &path);
        follow_timeless_arcs(beam);
    }

    for (size_t slot = 0; slot < beam->n_nodes; slot++) {
        phy_live_node *at = &beam->nodes[slot];
        enter_arcs(beam, at);
        at->score_q8 += rows->latest.silence_q8 - rows->latest.background_q8;
        best_q8 = at->score_q8 > best_q8 ? at->score_q8 : best_q8;
    }
    phy_token skip = token_of(rows->settings->skip_q8, 0);
    for (size_t slot = 0; slot < beam->n_arcs; slot++) {
        int32_t score_q8 = advance_arc(beam, slot, skip);
        best_q8 = score_q8 > best_q8 ? score_q8 : best_q8;
    }

    set_cutoffs(beam, best_q8, start->base_q8);
    prune_nodes(beam);
    prune_and_leave_arcs(beam);
    follow_timeless_arcs(beam);
    return best_q8;
}

phy_mark_id phy_beam_leader(const phy_beam *beam)
{
    phy_token best = NO_TOKEN;
    for (size_t slot = 0; slot < beam->n_nodes; slot++)
        best = better(best, token_of(beam->nodes[slot].score_q8, beam->nodes[slot].mark));
    return (phy_mark_id)best;
}

int phy_beam_has_rival(const phy_beam *beam, int32_t row, int32_t complete_q8, int32_t unfinished_q8)
{
    for (const phy_live_node *at = beam->nodes; at < beam->nodes + beam->n_nodes; at++)
        if (at->score_q8 > (beam->graph->nodes[at->node].complete ? complete_q8 : unfinished_q8) &&
            beam->pool.marks[at->mark].first_row < row)
            return 1;
    for (const phy_live_arc *live = beam->arcs; live < beam->arcs + beam->n_arcs; live++)
        if (score_of(live->best) > (live->complete ? complete_q8 : unfinished_q8) &&
            beam->pool.marks[(phy_mark_id)live->best].first_row < row)
            return 1;
    return 0;
}

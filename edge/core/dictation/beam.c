/* One row of the search: paths move on inside their units, the worst are dropped, and the rest enter new nodes. */
#include <string.h>

#include "active.h"
#include "model.h"

#define HISTOGRAM_BINS 64
#define ROOM_FOR_NEWCOMERS 3 /* times max_active */
#define NEVER (1 << 26)

void phy_tree_beam_layout(phy_tree_beam *beam, phy_arena *arena, const phy_dictation_plan *plan)
{
    memset(beam, 0, sizeof *beam);
    beam->plan = *plan;
    beam->eighth_weight = plan->settings.language_weight / 8;
    beam->skip_cost = plan->model->frame_step > 1 ? plan->settings.skip_cost : NEVER;
    beam->capacity = ROOM_FOR_NEWCOMERS * (uint32_t)plan->max_active;
    while (beam->slot_mask < 2 * beam->capacity) beam->slot_mask = 2 * beam->slot_mask + 1;
    beam->max_joins = plan->contexts ? (uint32_t)plan->contexts->max_joins : PHY_MAX_JOINS;

    size_t n_pieces = plan->contexts ? plan->contexts->n_pieces : 0;
    beam->units = phy_arena_take(arena, plan->n_chains + 1 + n_pieces, sizeof *beam->units);
    beam->active = phy_arena_take(arena, beam->capacity, sizeof *beam->active);
    beam->slots = phy_arena_take(arena, beam->slot_mask + 1, sizeof *beam->slots);
    beam->leavers = phy_arena_take(arena, beam->capacity, sizeof *beam->leavers);
    beam->joins = phy_arena_take(arena, phy_join_room(beam), sizeof *beam->joins);
    beam->openings = phy_arena_take(arena, plan->n_chains, sizeof *beam->openings);
    beam->traces = phy_arena_take(arena, PHY_TRACES, sizeof *beam->traces);
    beam->moved = phy_arena_take(arena, PHY_TRACES, sizeof *beam->moved);
    if (plan->contexts) phy_pieces_layout(beam, arena);
}

static void enter_pause(phy_tree_beam *beam, uint32_t history, int32_t score, uint16_t trace)
{
    if (score < beam->cut) return;
    phy_leaver way = {.place = PHY_ROOT, .history = history, .score = score, .trace = trace};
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
static void score_chains(phy_tree_beam *beam, const int16_t *row, int32_t shift)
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
}

static void score_units(phy_tree_beam *beam, const int16_t *row, int32_t shift)
{
    const phy_dictation_plan *plan = &beam->plan;
    if (plan->contexts)
        phy_pieces_score(beam, row, shift);
    else
        score_chains(beam, row, shift);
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
        if (from && active->scores[from - 1] - beam->skip_cost > score)
            score = active->scores[--from] - beam->skip_cost;
        if (score < beam->cut) continue;
        beam->leavers[beam->n_leavers++] = (phy_leaver){active->place, active->history, active->arc, score,
                                                        active->traces[from], active->ahead, active->unit, 0};
    }
    if (beam->plan.contexts) phy_pieces_sort_leavers(beam);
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
        uint16_t *slot = find_slot(beam, active->place, active->history, active->unit);
        beam->active[kept++] = *active;
        *slot = (uint16_t)kept;
    }
    beam->n_active = kept;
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
        if (join->vocabulary == PHY_WORDS && phy_may_pause(beam, join->edge))
            enter_pause(beam, join->history, join->score + pausing, join->trace);
    phy_joins_back_off(beam);
    phy_enter_nodes(beam);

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

/* The dictation search as the decoder sees it: where utterances end, and what they hold. */
#include <string.h>

#include "beam.h"
#include "model.h"
#include "search.h"

#define ENDING_PAUSE_MS 700
#define LONGEST_MS 20000      /* an utterance without such a pause is cut at its best break */
#define SETTLED_AFTER_MS 1000 /* later sound hardly ever changes a word this old */
#define MOST_SYLLABLES (PHY_MAX_TOKENS * 3 / 4)
#define MAX_WEIGHT (64 << 8)
#define MAX_COST (4096 << 8)

struct phy_dictation {
    phy_search base;
    phy_tree_beam beam;
    uint64_t start_ms;
    int32_t row_ms;
    int speaking, ready;
    phy_result result;
    phy_token tokens[PHY_MAX_TOKENS];
    size_t n_tokens;
};

static uint64_t time_of(const phy_dictation *self, int32_t row)
{
    return self->start_ms + (uint64_t)row * (uint64_t)self->row_ms;
}

/* The syllables of the whole words on a path. */
static size_t read_path(const phy_dictation *self, phy_trace trace, phy_token *tokens)
{
    const phy_trace *traces = self->beam.traces;
    while (trace.syllables && trace.label < 0) trace = traces[trace.earlier];
    size_t count = trace.syllables;
    for (; trace.syllables; trace = traces[trace.earlier]) {
        if (trace.label == PHY_LABEL_PAUSE) continue;
        const phy_trace *earlier = &traces[trace.earlier];
        uint32_t lost = earlier->score - trace.score;
        tokens[trace.syllables - 1] = (phy_token){
            .start_ms = time_of(self, earlier->end_row),
            .end_ms = time_of(self, trace.end_row),
            .vocabulary = trace.label < 0 ? -1 : (int32_t)phy_place_vocabulary((uint32_t)trace.label),
            .entry = trace.label < 0 ? -1 : (int32_t)phy_place_index((uint32_t)trace.label),
            .cost = lost <= INT32_MAX ? (int32_t)lost : -(int32_t)~lost - 1,
            .doubt = trace.doubt - earlier->doubt,
            .clarity = trace.clarity - earlier->clarity,
        };
    }
    return count;
}

static void report(phy_dictation *self, phy_trace last)
{
    self->n_tokens = read_path(self, last, self->tokens);
    if (!self->n_tokens) return;
    self->result =
        (phy_result){.start_ms = self->tokens[0].start_ms, .end_ms = self->tokens[self->n_tokens - 1].end_ms};
    self->ready = 1;
}

/* Reports the settled words of an overlong utterance, up to its longest pause, and frees their room. */
static void commit(phy_dictation *self, uint16_t leader)
{
    phy_tree_beam *beam = &self->beam;
    int32_t settled_row = beam->row - SETTLED_AFTER_MS / self->row_ms;
    int32_t least_syllables = beam->traces[leader].syllables / 3, pause = 0, longest = -1;
    uint16_t chosen = 0;
    for (uint16_t at = leader; at; at = beam->traces[at].earlier) {
        const phy_trace *trace = &beam->traces[at];
        if (chosen && trace->syllables < least_syllables) break;
        if (trace->label >= 0 && trace->end_row <= settled_row && pause > longest) chosen = at, longest = pause;
        pause = trace->label == PHY_LABEL_PAUSE ? trace->end_row - beam->traces[trace->earlier].end_row : 0;
    }
    if (!chosen) return;
    report(self, beam->traces[chosen]);
    phy_traces_collect(beam, chosen);
}

static int32_t first_speech_row(const phy_tree_beam *beam, uint16_t at)
{
    while (beam->traces[at].syllables) at = beam->traces[at].earlier;
    return beam->traces[at].end_row;
}

static void reset(phy_search *search, uint64_t start_ms)
{
    phy_dictation *self = (phy_dictation *)search;
    self->start_ms = start_ms;
    self->speaking = self->ready = 0;
    phy_tree_beam_restart(&self->beam, 0, PHY_HISTORY_OF(PHY_BOUNDARY));
}

static void step(phy_search *search, const int16_t *row)
{
    phy_dictation *self = (phy_dictation *)search;
    phy_tree_beam *beam = &self->beam;
    phy_tree_beam_step(beam, row);

    uint16_t at;
    const phy_active *leader = phy_tree_beam_leader(beam, &at);
    phy_trace last = beam->traces[at];
    int pausing = leader->place == PHY_ROOT;
    self->speaking = !pausing || last.syllables;
    if (!last.syllables) return;
    if (pausing && beam->row - last.end_row >= ENDING_PAUSE_MS / self->row_ms) {
        report(self, last);
        phy_tree_beam_restart(beam, beam->row, leader->history);
        self->speaking = 0;
    } else if (last.syllables >= MOST_SYLLABLES ||
               beam->row - first_speech_row(beam, at) >= LONGEST_MS / self->row_ms) {
        commit(self, at);
    }
}

static void finish(phy_search *search)
{
    phy_dictation *self = (phy_dictation *)search;
    phy_tree_beam *beam = &self->beam;
    int32_t label, score;
    uint16_t at = phy_tree_beam_close(beam, &label, &score);
    uint16_t last = label == PHY_LABEL_PAUSE ? 0 : phy_traces_add(beam, at, label, score);
    report(self, beam->traces[last ? last : at]);
    phy_tree_beam_restart(beam, 0, PHY_HISTORY_OF(PHY_BOUNDARY));
    self->speaking = 0;
}

static const phy_result *take(phy_search *search)
{
    phy_dictation *self = (phy_dictation *)search;
    if (!self->ready) return NULL;
    self->ready = 0;
    return &self->result;
}

static int in_speech(const phy_search *search)
{
    const phy_dictation *self = (const phy_dictation *)search;
    return self->speaking || self->ready;
}

static int within(int32_t value, int32_t least, int32_t most) { return least <= value && value <= most; }

static int settings_are_sound(const phy_dictation_settings *s)
{
    const int32_t costs[] = {s->word_cost, s->syllable_cost, s->unknown_cost, s->silence_bonus};
    for (size_t i = 0; i < sizeof costs / sizeof *costs; i++)
        if (!within(costs[i], -MAX_COST, MAX_COST)) return 0;
    return within(s->language_weight, 0, MAX_WEIGHT) && within(s->tone_weight, 0, MAX_WEIGHT) &&
           within(s->skip_cost, 0, MAX_COST) && within(s->variant_cost, 0, MAX_COST) &&
           within(s->pause_cost, 1, MAX_COST) && within(s->beam, 1, MAX_COST) && within(s->word_beam, 1, MAX_COST);
}

static int chain_is_sound(const phy_dictation_plan *plan, const phy_chain *chain)
{
    if (chain->n_states > PHY_CHAIN_STATES || chain->n_variants > PHY_CHAIN_VARIANTS) return 0;
    for (int k = 0; k < chain->n_states; k++)
        if (chain->states[k] >= plan->model->n_states) return 0;
    for (int v = 0; v < chain->n_variants; v++)
        if (chain->variants[v] >= plan->n_chains || plan->chains[chain->variants[v]].n_states != chain->n_states)
            return 0;
    return 1;
}

static int plan_is_sound(const phy_dictation_plan *plan)
{
    if (!plan || !plan->model || !plan->chains || plan->n_chains > PHY_MAX_CHAINS) return 0;
    for (int vocabulary = 0; vocabulary < PHY_VOCABULARIES; vocabulary++) {
        const phy_language *language = plan->languages[vocabulary];
        if (language ? language->n_units > plan->n_chains : vocabulary != PHY_OWN_WORDS) return 0;
    }
    for (size_t unit = 0; unit < plan->n_chains; unit++)
        if (!chain_is_sound(plan, &plan->chains[unit])) return 0;
    if (plan->contexts && !phy_contexts_are_sound(plan)) return 0;
    return within(plan->max_active, 16, 20000) && settings_are_sound(&plan->settings);
}

static phy_dictation *layout(phy_arena *arena, const phy_dictation_plan *plan, phy_decoder **decoder)
{
    phy_dictation *self = phy_arena_take(arena, 1, sizeof *self);
    phy_tree_beam measured;
    phy_tree_beam_layout(self ? &self->beam : &measured, arena, plan);
    if (self) {
        self->base = (phy_search){reset, step, finish, take, in_speech, NULL};
        self->row_ms = 10 * plan->model->frame_step;
        self->n_tokens = 0;
        reset(&self->base, 0);
    }
    *decoder = phy_decoder_layout(arena, plan->model, self ? &self->base : NULL);
    return self;
}

size_t phy_dictation_size(const phy_dictation_plan *plan)
{
    phy_arena arena = {NULL, 0};
    phy_decoder *decoder;
    if (plan_is_sound(plan)) layout(&arena, plan, &decoder);
    return arena.used;
}

phy_status phy_dictation_init(void *mem, size_t mem_bytes, const phy_dictation_plan *plan, phy_dictation **out,
                              phy_decoder **decoder)
{
    size_t needed = phy_dictation_size(plan);
    if (!mem || !out || !decoder || !needed) return PHY_ERR_ARG;
    if (mem_bytes < needed || (uintptr_t)mem % 16) return PHY_ERR_MEMORY;
    phy_arena arena = {mem, 0};
    *out = layout(&arena, plan, decoder);
    return PHY_OK;
}

size_t phy_dictation_tokens(const phy_dictation *dictation, phy_token *tokens)
{
    memcpy(tokens, dictation->tokens, dictation->n_tokens * sizeof *tokens);
    return dictation->n_tokens;
}

size_t phy_dictation_partial(const phy_dictation *dictation, phy_token *tokens)
{
    uint16_t at;
    phy_tree_beam_leader(&dictation->beam, &at);
    return read_path(dictation, dictation->beam.traces[at], tokens);
}

const phy_result *phy_dictation_replay(phy_dictation *dictation, const int16_t *rows, size_t n_rows, size_t *next)
{
    const phy_model *model = dictation->beam.plan.model;
    if (*next == 0) reset(&dictation->base, 0);
    for (; !dictation->ready && *next <= n_rows; ++*next) {
        if (*next < n_rows)
            step(&dictation->base, rows + *next * (size_t)(model->n_states + model->n_tones));
        else
            finish(&dictation->base);
    }
    return take(&dictation->base);
}

/* Where words meet: their exact language cost is paid, and paths with the same history become one. */
#include "beam.h"

static int32_t weighted_cost(const phy_tree_beam *beam, uint32_t vocabulary, uint32_t history, uint32_t entry)
{
    return beam->eighth_weight * phy_language_cost(beam->plan.languages[vocabulary], history, entry);
}

static int32_t least_wanted(const phy_tree_beam *beam)
{
    int32_t near_best = beam->best_join - beam->plan.settings.word_beam;
    return near_best > beam->cut ? near_best : beam->cut;
}

/* Among room joins at most, a newcomer replaces one with its history and edge, or else the worst. */
static void offer(phy_tree_beam *beam, phy_join join, uint32_t room)
{
    if (join.score > beam->best_join) beam->best_join = join.score;
    phy_join *rival = beam->joins;
    uint32_t i = 0;
    for (; i < beam->n_joins; i++) {
        phy_join *held = &beam->joins[i];
        if (held->history == join.history && held->vocabulary == join.vocabulary && held->edge == join.edge) {
            rival = held;
            break;
        }
        if (held->score < rival->score) rival = held;
    }
    if (i == beam->n_joins && i < room)
        beam->joins[beam->n_joins++] = join;
    else if (join.score > rival->score)
        *rival = join;
}

static void end_word(phy_tree_beam *beam, const phy_leaver *leaver, uint32_t entry, int32_t cost)
{
    uint32_t vocabulary = phy_place_vocabulary(leaver->place);
    const phy_language *language = beam->plan.languages[vocabulary];
    int32_t score = leaver->score + beam->eighth_weight * (leaver->ahead - cost - phy_reading_cost(language, entry));
    if (vocabulary != PHY_SYLLABLES) score -= beam->plan.settings.word_cost;
    if (score < least_wanted(beam)) return;

    phy_join join = {PHY_WORDS, PHY_HISTORY_OF(PHY_UNKNOWN), score, (int32_t)phy_place(vocabulary, entry),
                     leaver->trace, leaver->edge};
    if (vocabulary != PHY_OWN_WORDS) {
        join.vocabulary = vocabulary;
        join.history = phy_language_next(language, leaver->history, entry);
    }
    offer(beam, join, beam->max_joins);
}

static void end_words(phy_tree_beam *beam, const phy_leaver *leaver)
{
    const phy_language *language = beam->plan.languages[phy_place_vocabulary(leaver->place)];
    const phy_node *node = &language->nodes[phy_place_index(leaver->place)];
    if (phy_node_tone(*node) == PHY_NO_TONE) return;
    uint32_t end_entry = phy_node_first_entry(node[1]);
    if (leaver->history == PHY_NO_HISTORY) {
        for (uint32_t entry = phy_node_first_entry(node[0]); entry < end_entry; entry++)
            end_word(beam, leaver, entry, (int32_t)(language->entries[entry] & 0xFF));
        return;
    }
    uint32_t end_arc = phy_first_arc(language, leaver->history + 1);
    for (uint32_t arc = leaver->arc; arc < end_arc && language->arcs[arc] >> 8 < end_entry; arc++)
        end_word(beam, leaver, language->arcs[arc] >> 8, (int32_t)(language->arcs[arc] & 0xFF));
}

void phy_joins_gather(phy_tree_beam *beam)
{
    beam->n_joins = 0;
    beam->best_join = PHY_DEAD;
    for (uint32_t i = 0; i < beam->n_leavers; i++) {
        const phy_leaver *leaver = &beam->leavers[i];
        if (leaver->score < least_wanted(beam)) continue;
        if (leaver->place == PHY_ROOT)
            offer(beam, (phy_join){PHY_WORDS, leaver->history, leaver->score, PHY_LABEL_PAUSE, leaver->trace, 0},
                  beam->max_joins);
        else
            end_words(beam, leaver);
    }
}

/* The best way by each edge into another vocabulary, which forgets the history. Passing costs an entry, or nothing. */
static void cross(phy_tree_beam *beam, uint32_t from, const uint32_t *entry, phy_join to, int32_t cost)
{
    for (uint32_t i = 0, count = beam->n_joins; i < count; i++) {
        const phy_join *join = &beam->joins[i];
        if (join->vocabulary != from) continue;
        to.score = join->score - cost - (entry ? weighted_cost(beam, from, join->history, *entry) : 0);
        to.trace = join->trace, to.edge = join->edge;
        uint32_t at = count;
        while (at < beam->n_joins && beam->joins[at].edge != to.edge) at++;
        if (at < beam->n_joins) {
            if (to.score > beam->joins[at].score) beam->joins[at] = to;
        } else if (at < phy_join_room(beam) && to.score > PHY_DEAD) {
            beam->joins[beam->n_joins++] = to;
        }
    }
}

void phy_joins_open(phy_tree_beam *beam)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < beam->n_joins; i++) {
        phy_join join = beam->joins[i];
        if (join.score < beam->best_join - beam->plan.settings.word_beam) continue;
        join.trace = phy_traces_add(beam, join.trace, join.label, join.score);
        if (join.trace) beam->joins[kept++] = join;
    }
    beam->n_joins = kept;

    const uint32_t boundary = PHY_BOUNDARY, unknown = PHY_UNKNOWN;
    const phy_dictation_settings *settings = &beam->plan.settings;
    cross(beam, PHY_SYLLABLES, &boundary, (phy_join){PHY_WORDS, PHY_HISTORY_OF(PHY_UNKNOWN), 0, 0, 0, 0},
          settings->word_cost);
    cross(beam, PHY_WORDS, &unknown, (phy_join){PHY_SYLLABLES, PHY_HISTORY_OF(PHY_BOUNDARY), 0, 0, 0, 0},
          settings->unknown_cost);
    if (beam->plan.languages[PHY_OWN_WORDS])
        cross(beam, PHY_WORDS, NULL, (phy_join){PHY_OWN_WORDS, PHY_NO_HISTORY, 0, 0, 0, 0}, 0);
}

void phy_joins_back_off(phy_tree_beam *beam)
{
    for (uint32_t i = 0, count = beam->n_joins; i < count; i++) {
        phy_join join = beam->joins[i];
        const phy_language *language = beam->plan.languages[join.vocabulary];
        while (join.history != PHY_NO_HISTORY) {
            join.score -= beam->eighth_weight * phy_back_off_cost(language, join.history);
            join.history = phy_shortened(language, join.history);
            offer(beam, join, phy_join_room(beam));
        }
    }
}

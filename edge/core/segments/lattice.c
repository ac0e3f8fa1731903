/* The words that a search has finished, and the ways to string them together. */
#include "lattice.h"

#define SENTENCE_EDGE (-3)
#define UNREACHED INT32_MAX

static const phy_word_end SENTENCE_START = {
    .label = SENTENCE_EDGE, .start = -1, .vocabulary = PHY_WORDS, .history = PHY_HISTORY_OF(PHY_BOUNDARY)};

void phy_lattice_open(phy_lattice *lattice, phy_word_end *ends)
{
    ends[0] = SENTENCE_START;
    *lattice = (phy_lattice){ends, 1};
}

static uint32_t count_joins(const phy_tree_beam *beam, int32_t least)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < beam->n_joins; i++) count += beam->joins[i].score >= least;
    return count;
}

void phy_lattice_add(phy_lattice *lattice, const phy_tree_beam *beam, int32_t place)
{
    int32_t width = beam->plan.settings.word_beam; /* units with contexts make more joins than a place has room for */
    while (width && count_joins(beam, beam->best_join - width) > PHY_MOST_ENDS_A_PLACE) width -= (width + 7) / 8;
    size_t full = lattice->count + PHY_MOST_ENDS_A_PLACE;
    for (const phy_join *join = beam->joins; join < beam->joins + beam->n_joins && lattice->count < full; join++) {
        if (join->score < beam->best_join - width) continue;
        const phy_trace *before = &beam->traces[join->trace];
        while (before->label == PHY_LABEL_SYLLABLE) before = &beam->traces[before->earlier];
        lattice->ends[lattice->count++] = (phy_word_end){.label = join->label,
                                                         .start = before->end_row,
                                                         .end = place,
                                                         .score = (int32_t)(beam->offset + (uint32_t)join->score),
                                                         .vocabulary = join->vocabulary,
                                                         .history = join->history};
    }
}

size_t phy_lattice_close(phy_lattice *lattice, int32_t place)
{
    lattice->ends[lattice->count] = (phy_word_end){.label = SENTENCE_EDGE, .start = place, .end = place + 1};
    return ++lattice->count;
}

static int32_t weighted_cost(const phy_dictation_plan *plan, const phy_word_end *after, uint32_t entry)
{
    const phy_language *language = plan->languages[after->vocabulary];
    return plan->settings.language_weight / 8 * phy_language_cost(language, after->history, entry);
}

/* What joins.c charges for a label after a path, whose vocabulary and history move on. */
static int32_t follow(const phy_dictation_plan *plan, phy_word_end *path, int32_t label)
{
    if (label == SENTENCE_EDGE) return weighted_cost(plan, path, PHY_BOUNDARY);
    uint32_t vocabulary = label < 0 ? PHY_WORDS : phy_place_vocabulary((uint32_t)label);
    uint32_t entry = phy_place_index((uint32_t)label);
    int32_t cost = 0;
    if (path->vocabulary == PHY_SYLLABLES && vocabulary != PHY_SYLLABLES) {
        cost = weighted_cost(plan, path, PHY_BOUNDARY) + plan->settings.word_cost;
        path->history = PHY_HISTORY_OF(PHY_UNKNOWN);
    } else if (path->vocabulary == PHY_WORDS && vocabulary == PHY_SYLLABLES) {
        cost = weighted_cost(plan, path, PHY_UNKNOWN) + plan->settings.unknown_cost;
        path->history = PHY_HISTORY_OF(PHY_BOUNDARY);
    }
    path->vocabulary = vocabulary;
    if (label < 0) return cost;
    if (vocabulary == PHY_OWN_WORDS) {
        path->history = PHY_NO_HISTORY;
        cost += weighted_cost(plan, path, entry);
        path->vocabulary = PHY_WORDS;
        path->history = PHY_HISTORY_OF(PHY_UNKNOWN);
        return cost;
    }
    cost += weighted_cost(plan, path, entry);
    path->history = phy_language_next(plan->languages[vocabulary], path->history, entry);
    return cost;
}

int32_t phy_sentence_cost(const phy_dictation_plan *plan, const int32_t *labels, size_t count)
{
    phy_word_end path = SENTENCE_START;
    int32_t cost = 0;
    for (size_t i = 0; i < count; i++) cost += follow(plan, &path, labels[i]);
    return cost + follow(plan, &path, SENTENCE_EDGE);
}

static size_t first_ending_at(const phy_word_end *ends, size_t high, int32_t place)
{
    size_t low = 0;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ends[middle].end < place)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A pause carries its history on, so it follows only the paths that have that one. */
static int32_t score_on_entering(const phy_dictation_plan *plan, phy_word_end earlier, const phy_word_end *later)
{
    int32_t score = earlier.score - follow(plan, &earlier, later->label);
    return later->label == PHY_LABEL_PAUSE && earlier.history != later->history ? PHY_DEAD : score;
}

size_t phy_lattice_link(const phy_dictation_plan *plan, phy_word_end *ends, size_t n_ends, int32_t width,
                        phy_word_link *links, size_t room)
{
    size_t n_links = 0;
    for (size_t i = 0; i < n_ends; i++) ends[i].slack = i + 1 < n_ends ? UNREACHED : 0;
    for (size_t at = n_ends - 1; at > 0; at--) {
        phy_word_end *later = &ends[at];
        if (later->slack == UNREACHED) continue;
        size_t first = first_ending_at(ends, at, later->start), count = 0, best = 0;
        int32_t scores[PHY_MOST_ENDS_A_PLACE];
        for (; count < PHY_MOST_ENDS_A_PLACE && ends[first + count].end == later->start; count++) {
            scores[count] = score_on_entering(plan, ends[first + count], later);
            if (scores[count] > scores[best]) best = count;
        }
        if (!count || scores[best] == PHY_DEAD) continue;
        later->own = later->label == SENTENCE_EDGE ? 0 : later->score - scores[best];
        for (size_t k = 0; k < count; k++) {
            int32_t loss = scores[best] - scores[k];
            if (loss > width - later->slack) continue;
            if (k != best && n_links + at >= room) continue; /* every word left keeps room for its best link */
            links[n_links++] = (phy_word_link){(int32_t)(first + k), (int32_t)at, loss};
            if (later->slack + loss < ends[first + k].slack) ends[first + k].slack = later->slack + loss;
        }
    }
    return n_links;
}

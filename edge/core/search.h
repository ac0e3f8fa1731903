/* Rows of state scores in, utterances out: what the decoder asks of a search.
 *
 * A search embeds a phy_search as its first member. A segment is: reset, step for each row, finish. After every
 * step and after the finish, the decoder calls take until it gives NULL. A segment lasts while the voice gate is
 * open, which in a noisy place is days, so a search ends utterances by itself on scored silence. A segment has fewer
 * than 2^30 rows, and may have none, or no speech. */
#ifndef PHY_SEARCH_H
#define PHY_SEARCH_H

#include "arena.h"
#include "model.h"

typedef struct phy_search phy_search;

struct phy_search {
    /* Row r of the new segment lasts from start_ms + 10 * frame_step * r until the next row. */
    void (*reset)(phy_search *search, uint64_t start_ms);
    /* A row as phy_scorer_pull gives it. */
    void (*step)(phy_search *search, const int16_t *row);
    void (*finish)(phy_search *search);
    /* The next utterance that is over, valid until the next call on this search, or NULL. */
    const phy_result *(*take)(phy_search *search);
    /* 1 while speech has been scored whose utterance has not been taken. */
    int (*in_speech)(const phy_search *search);
    /* A new stream begins. NULL if nothing is remembered from one segment to the next. */
    void (*forget)(phy_search *search);
};

/* The best of a row's silence states. */
static inline int32_t phy_silence_q8(const phy_model *model, const int16_t *row)
{
    int32_t best = row[0];
    for (int32_t state = 1; state < model->n_silence; state++)
        best = row[state] > best ? row[state] : best;
    return best;
}

/* Puts a front end, a voice gate and the model's scorer before a search that is ready for reset.
 * NULL while the arena only measures; search is then not used. */
phy_decoder *phy_decoder_layout(phy_arena *arena, const phy_model *model, phy_search *search);
const phy_search *phy_decoder_search(const phy_decoder *decoder);

#endif

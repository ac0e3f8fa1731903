#include "scorer.h"

#include <string.h>

#include "network_scorer.h"
#include "phayang_scorer.h"

struct phy_scorer {
    int is_network;
    union {
        phy_mixture_scorer mixture;
        phy_network_scorer network;
    } as;
};

phy_scorer *phy_scorer_layout(phy_arena *arena, const phy_model *model)
{
    phy_scorer *scorer = phy_arena_take(arena, 1, sizeof *scorer);
    phy_scorer laid = {.is_network = model->scorer == PHY_NETWORK};
    if (laid.is_network)
        phy_network_layout(&laid.as.network, arena, &model->network, model->kernels);
    else
        phy_mixture_layout(&laid.as.mixture, arena, &model->mixture, model->kernels);
    if (scorer) {
        *scorer = laid;
        phy_scorer_reset(scorer);
    }
    return scorer;
}

void phy_scorer_reset(phy_scorer *scorer)
{
    if (scorer->is_network)
        phy_network_reset(&scorer->as.network);
    else
        phy_mixture_reset(&scorer->as.mixture);
}

void phy_scorer_push(phy_scorer *scorer, const phy_frame *frame)
{
    if (scorer->is_network)
        phy_network_push(&scorer->as.network, frame);
    else
        phy_mixture_push(&scorer->as.mixture, frame);
}

void phy_scorer_flush(phy_scorer *scorer)
{
    phy_scorer_push(scorer, NULL);
}

const int16_t *phy_scorer_pull(phy_scorer *scorer)
{
    return scorer->is_network ? phy_network_pull(&scorer->as.network) : phy_mixture_pull(&scorer->as.mixture);
}

size_t phy_score_size(const phy_model *model)
{
    phy_arena measure = {NULL, 0};
    phy_scorer_layout(&measure, model);
    return measure.used;
}

size_t phy_score_frames(void *mem, const phy_model *model, const int16_t *mel_q10, size_t n_frames, int16_t *rows)
{
    phy_arena arena = {mem, 0};
    phy_scorer *scorer = phy_scorer_layout(&arena, model);
    size_t width = (size_t)(model->n_states + model->n_tones), n_rows = 0;
    for (size_t t = 0; t <= n_frames; t++) {
        if (t < n_frames) {
            phy_frame frame;
            memcpy(frame.mel_q10, mel_q10 + t * PHY_BANDS, sizeof frame.mel_q10);
            phy_scorer_push(scorer, &frame);
        } else {
            phy_scorer_flush(scorer);
        }
        for (const int16_t *row; (row = phy_scorer_pull(scorer)) != NULL; n_rows++)
            memcpy(rows + n_rows * width, row, width * sizeof *row);
    }
    return n_rows;
}

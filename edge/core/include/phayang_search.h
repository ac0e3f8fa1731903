/* The voice gate and the command search from the inside, for the Python package, its tools and tests. Not stable. */
#ifndef PHAYANG_SEARCH_H
#define PHAYANG_SEARCH_H

#include "phayang.h"

#define PHY_PRE_ROLL 30 /* frames before the gate opens that are scored too */

/* The front end and the voice gate alone. */
typedef struct phy_gate phy_gate;
size_t phy_gate_size(void);
phy_gate *phy_gate_init(void *mem);
/* Writes 1 or 0 for each 10 ms frame to open, which has room for n_samples / 160 + 1. Returns their count. */
size_t phy_gate_feed(phy_gate *gate, const int16_t *pcm, size_t n_samples, uint8_t *open);

/* Has the decoder copy each row of scores to ring[capacity][n_states + n_tones], round and round. */
void phy_decoder_keep_rows(phy_decoder *decoder, int16_t *ring, size_t capacity);
/* The rows of the latest result's segment so far. Row r is at r % capacity, and row 0 starts at *start_ms. */
size_t phy_decoder_kept_rows(const phy_decoder *decoder, uint64_t *start_ms);

/* Gives a decoder ready rows in place of sound, as a whole stream, from row *next on, advancing it. Call it until it
 * returns NULL. There is no voice gate. */
const phy_result *phy_decoder_replay(phy_decoder *decoder, const int16_t *rows, size_t n_rows, size_t *next);

/* What the confidence is judged from. docs/confidence.md explains each. */
typedef enum {
    PHY_CUE_MEAN_DEFICIT,
    PHY_CUE_WORST_DEFICIT,
    PHY_CUE_WORST_MEAN_DEFICIT,
    PHY_CUE_TALK_BEFORE,
    PHY_CUE_TALK_AFTER,
    PHY_CUE_TALK_WITHIN,
    PHY_CUE_TALK_EARLIER,
    PHY_CUE_MARGIN,
    PHY_CUE_SYLLABLES,
    PHY_CUE_FREE_DEFICIT,
    PHY_CUE_SHARPNESS,
    PHY_CUE_VOICE,
    PHY_CUE_WEAKEST_VOICE,
    PHY_CUE_SHORTEST,
    PHY_CUE_LONGEST,
    PHY_CUES
} phy_cue;

#define PHY_HIDDEN 6
#define PHY_SETTINGS_LAYOUT 1

typedef struct {
    int32_t bias_q8;
    int32_t weights_q8[PHY_CUES];
} phy_neuron;

/* Log odds in bits: a weighted sum of the cues, and of rectified hidden sums. */
typedef struct {
    phy_neuron direct;
    phy_neuron hidden[PHY_HIDDEN];
    int32_t hidden_weights_q8[PHY_HIDDEN];
} phy_judge;

/* A model's SRCH section. Scores are in nats, after scaling. */
typedef struct {
    int32_t layout;
    int32_t scale_q8;   /* on the scorer's rows */
    int32_t floor_q8;   /* no state is further under a row's best */
    int32_t tone_q8;    /* the weight of the tone's score */
    int32_t skip_q8;    /* for passing over a state */
    int32_t free_q8;    /* for each free syllable */
    int32_t talk_q8;    /* a row of unlisted talk, under the free syllables */
    int32_t beam_q8;
    int32_t voice_q8;   /* a row is speech when silence is this far under the free syllables */
    int32_t speech_q8;  /* the sum of that over an utterance */
    phy_judge judges[2]; /* by phy_mode */
} phy_settings;

void phy_default_settings(const phy_model *model, phy_settings *settings);
/* The settings that a decoder of this model uses: its own, or the defaults for its kind. */
void phy_settings_of(const phy_model *model, phy_settings *settings);
/* Has the searches expect tone scores in each row, head or no head, and use these settings, which must outlive the
 * model. It then serves phy_decoder_replay alone, and must never score sound. Call before a graph or decoder is made. */
void phy_model_expect_tones(phy_model *model, const phy_settings *settings);
/* Brings each setting into the range that the search is safe in. */
void phy_settings_confine(phy_settings *settings);
int32_t phy_confidence_q15(const phy_judge *judge, const int32_t *cues_q8);

/* The arcs of the command in a decoder's latest result. The decoder came from phy_decoder_init. */
const uint32_t *phy_decoder_path(const phy_decoder *decoder, size_t *n_arcs);

/* A command that the search weighed. */
typedef struct {
    int32_t start_row, end_row;
    int32_t gain_q8;  /* over unlisted talk */
    uint32_t meaning; /* the sum of its labels' meanings */
    int32_t cues_q8[PHY_CUES];
} phy_candidate;

/* Searches one segment of rows[n_rows][n_states + n_tones] under other settings, in phy_decoder_size bytes.
 * Writes up to capacity candidates, accepted or not, and returns their count. */
size_t phy_search_rows(void *mem, const phy_graph *graph, const phy_settings *settings, phy_mode mode,
                       const int16_t *rows, size_t n_rows, phy_candidate *candidates, size_t capacity);

#endif

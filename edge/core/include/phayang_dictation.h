/* Dictation, as the Python package calls it. NOT STABLE: any release may change it. */
#ifndef PHAYANG_DICTATION_H
#define PHAYANG_DICTATION_H

#include "phayang.h"

#define PHY_CHAIN_STATES 6
#define PHY_CHAIN_VARIANTS 2
#define PHY_MAX_CHAINS 1024
#define PHY_MAX_TOKENS 256
#define PHY_MAX_PIECES 64000
#define PHY_NO_PIECE 65535
#define PHY_PAUSE_FRONT 63

typedef struct phy_language phy_language; /* a lexical tree with its n-gram; read-only */
typedef struct phy_dictation phy_dictation;

/* Words come from three vocabularies, each a phy_language. */
typedef enum { PHY_WORDS = 0, PHY_SYLLABLES = 1, PHY_OWN_WORDS = 2, PHY_VOCABULARIES = 3 } phy_vocabulary;

/* What a unit of the trees is in one acoustic model. */
typedef struct {
    uint16_t n_states; /* 0 if the model lacks the unit */
    uint16_t states[PHY_CHAIN_STATES];
    uint16_t n_variants;
    uint16_t variants[PHY_CHAIN_VARIANTS]; /* units that casual speech says in its place */
} phy_chain;

/* Where a unit's states depend on its neighbours, it is searched as pieces. The unit before it sees its front, the one
 * after it sees its back, and both are small numbers. An edge is how a path left a unit. Edge 0 follows a pause. */
typedef struct {
    uint64_t fronts; /* a bit for each front that may follow */
    uint64_t back;
} phy_edge;

/* A choice is a run of pieces, each of them one way to go on. */
typedef struct {
    uint16_t n_states, n_forms;
    uint16_t states[3][PHY_CHAIN_STATES]; /* its own, then those of its casual forms */
    uint16_t rest;                        /* the choice that continues the unit, or PHY_NO_PIECE */
    uint16_t edge;                        /* by which it leaves the unit, if none does */
    uint16_t ends_choice;
} phy_piece;

typedef struct {
    const phy_piece *pieces;
    const phy_edge *edges;
    const uint8_t *fronts;        /* by unit */
    const uint16_t *choices;      /* [unit][the back before it]: the first piece of the choice that starts the unit */
    const uint32_t *entry_ranges; /* by unit, and one more: its part of entry_states */
    const uint16_t *entry_states; /* every state in which a path can enter the unit */
    size_t n_pieces, n_edges, n_backs, n_entry_states;
    int32_t max_joins; /* paths that may stand between words, 1 to 1000 */
} phy_contexts;

/* Weights are Q8, up to 64. Costs and beams are Q8 nats of the scorer, up to 4096 nats. */
typedef struct {
    int32_t language_weight, tone_weight;
    int32_t word_cost, syllable_cost, pause_cost;
    int32_t unknown_cost;  /* of turning from words to syllables, besides the n-gram's */
    int32_t skip_cost;     /* of passing over a state, which only 20 ms rows allow */
    int32_t variant_cost;  /* for each row of a casual form */
    int32_t silence_bonus; /* for each row of a pause */
    int32_t beam, word_beam;
} phy_dictation_settings;

typedef struct {
    const phy_model *model;
    const phy_language *languages[3]; /* by phy_vocabulary; PHY_OWN_WORDS may be NULL */
    const phy_chain *chains;          /* by unit; must outlive the decoder */
    size_t n_chains;
    int32_t max_active; /* units that outlive a row, 16 to 20000: sizes the arena */
    phy_dictation_settings settings;
    const phy_contexts *contexts; /* NULL, or searched in place of the chains; must outlive the decoder */
} phy_dictation_plan;

/* One syllable. */
typedef struct {
    uint64_t start_ms, end_ms;
    int32_t vocabulary, entry; /* the reading that this syllable completes; both -1 inside a word */
    int32_t cost;              /* what the path lost in it to each row's best state and to the language, Q8 nats */
    uint32_t doubt, clarity;   /* over its rows, Q8 nats: the best state's -log share, and its lead on silence */
} phy_token;

size_t phy_language_size(void);
/* Checks the bytes of a language file, and uses them in place. */
phy_status phy_language_init(void *mem, size_t mem_bytes, const void *file, size_t file_bytes, phy_language **out);
/* The cost of entries[1] to entries[count - 1] after entries[0], in eighths of a nat; -1 if one is out of range. */
int32_t phy_language_score(const phy_language *language, const uint32_t *entries, size_t count);

/* Bytes that a dictation decoder needs, however long it listens; 0 on a bad argument. */
size_t phy_dictation_size(const phy_dictation_plan *plan);
/* Feed *decoder as any other. Its results carry only times: *out has their words, and cues for a confidence. */
phy_status phy_dictation_init(void *mem, size_t mem_bytes, const phy_dictation_plan *plan, phy_dictation **out,
                              phy_decoder **decoder);
/* The syllables of the latest result. tokens has room for PHY_MAX_TOKENS; returns their count. */
size_t phy_dictation_tokens(const phy_dictation *dictation, phy_token *tokens);
/* The same for the best guess at the utterance that is still being spoken. */
size_t phy_dictation_partial(const phy_dictation *dictation, phy_token *tokens);
/* Searches one segment of ready scorer rows from row *next on, advancing it. Call it until it returns NULL. */
const phy_result *phy_dictation_replay(phy_dictation *dictation, const int16_t *rows, size_t n_rows, size_t *next);

#endif

/* phayang: spoken commands, recognised in integers, in memory that the caller owns.
 *
 * Open a model (acoustic.phy) and a graph (from `phayang compile`), make a decoder, feed it samples.
 * The library never allocates, reads a file or keeps global state, so there is nothing to free. Every `mem` is
 * 16-byte aligned, every `file` 4-byte aligned (64 is fastest), and both must outlive what is made from them.
 * examples/c/ has a whole program. */
#ifndef PHAYANG_H
#define PHAYANG_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PHY_SAMPLE_RATE 16000
#define PHY_DEFAULT_THRESHOLD_Q15 16384 /* 0.5 */

typedef struct phy_model phy_model;     /* read-only; may be shared */
typedef struct phy_graph phy_graph;     /* read-only; may be shared */
typedef struct phy_decoder phy_decoder; /* one thread at a time */

typedef enum {
    PHY_OK = 0,
    PHY_ERR_ARG = -1,     /* null pointer or value out of range */
    PHY_ERR_MEMORY = -2,  /* block too small or misaligned */
    PHY_ERR_FORMAT = -3,  /* not this kind of file */
    PHY_ERR_VERSION = -4, /* a version of the format that this library does not read */
    PHY_ERR_DAMAGED = -5, /* cut short, or changed since it was written */
    PHY_ERR_MISMATCH = -6 /* made for another model */
} phy_status;

typedef enum {
    PHY_COMMANDS = 0, /* a command stands between pauses; other speech gives a rejected result */
    PHY_SPOT = 1      /* a wake phrase may stand anywhere in talk; other speech gives nothing */
} phy_mode;

/* Times count from the first sample of the stream. Text is UTF-8. */
typedef struct {
    const char *text; /* a word, or a syllable's sound such as "khr-vva-ng-2" */
    uint64_t start_ms, end_ms;
} phy_span;

typedef struct {
    const char *name;
    const char *text;     /* the value; NULL if it is a number */
    int64_t number_milli; /* the value times 1000, if it is a number */
} phy_slot;

/* One utterance. It and all that it points to last until the next call on its decoder. */
typedef struct {
    uint64_t start_ms, end_ms;
    int32_t confidence_q15; /* 0..32767 stands for 0 up to just under 1 */
    const char *intent;     /* NULL when no command was accepted */
    const phy_span *words, *syllables;
    const phy_slot *slots;
    size_t n_words, n_syllables, n_slots; /* all 0 for rejected speech */
} phy_result;

/* What a status means, in English. */
const char *phy_status_text(phy_status status);

/* Bytes that a model needs besides its file. */
size_t phy_model_size(void);
/* Checks the bytes of an acoustic.phy and uses them in place. */
phy_status phy_model_init(void *mem, size_t mem_bytes, const void *file, size_t file_bytes, phy_model **out);
/* The instruction set that was chosen for this CPU, such as "neon". */
const char *phy_model_kernels(const phy_model *model);

/* Bytes that a profile of this model needs besides its file; 0 on a bad argument. */
size_t phy_profile_size(const phy_model *model);
/* Checks the bytes of a profile (from `phayang-tools adapt`) and gives the adapted model, to be used in place of
 * `model`, which is unchanged and whose file it shares. */
phy_status phy_profile_init(void *mem, size_t mem_bytes, const phy_model *model, const void *file, size_t file_bytes,
                            phy_model **out);

/* Bytes that a graph needs besides its file. */
size_t phy_graph_size(void);
/* Checks the bytes of a graph that was compiled for this model, and uses them in place. */
phy_status phy_graph_init(void *mem, size_t mem_bytes, const phy_model *model, const void *file, size_t file_bytes,
                          phy_graph **out);

/* Bytes that a decoder needs, however long it listens; 0 on a bad argument. */
size_t phy_decoder_size(const phy_graph *graph);
/* Accepts a command whose confidence is threshold_q15 or more: from 0, which never rejects, to 32768. */
phy_status phy_decoder_init(void *mem, size_t mem_bytes, const phy_graph *graph, phy_mode mode, int32_t threshold_q15,
                            phy_decoder **out);

/* Takes 16 kHz mono samples from *pcm, advancing it and lowering *n_samples, until an utterance is over.
 * Call it until it returns NULL: every sample is then taken. How the stream is cut up changes nothing. */
const phy_result *phy_decoder_feed(phy_decoder *decoder, const int16_t **pcm, size_t *n_samples);
/* Ends the stream. Call it until it returns NULL: the decoder is then as new, and its clock at 0. */
const phy_result *phy_decoder_finish(phy_decoder *decoder);
/* 1 while speech has been heard whose utterance is not over; else 0. It lags by the model's look-ahead. */
int phy_decoder_in_speech(const phy_decoder *decoder);

#ifdef __cplusplus
}
#endif

#endif

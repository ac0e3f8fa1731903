/* The flow of sound: front end, voice gate, scorer, search. The caller pulls results, so none is ever queued. */
#include <string.h>

#include "phayang_search.h"
#include "scorer.h"
#include "search.h"
#include "vad.h"

#define RECENT (PHY_PRE_ROLL + 1)
#define FRAME_MS 10
#define SPOKEN_Q8 (-2 * 256)         /* silence scores under this in speech */
#define OVERRULE_FRAMES 150          /* for which scored speech keeps a segment going behind a shut gate */
#define MAX_SEGMENT_FRAMES 100000000 /* 11 days: the search counts rows in 32 bits */

typedef enum {
    SHUT,
    OPEN,
    FLUSHING, /* the scorer gives its last rows */
    FINISHED  /* the search gives its last results */
} segment_phase;

/* While the gate is shut, only every other frame is analysed. The rest wait, in case they turn out to be pre-roll. */
typedef struct {
    phy_frame frame;
    int16_t window[PHY_WINDOW];
    int analysed;
} recent_frame;

struct phy_decoder {
    const phy_model *model;
    phy_scorer *scorer;
    phy_search *search;
    phy_frontend frontend;
    phy_vad vad;

    recent_frame recent[RECENT];
    uint32_t newest, n_recent;
    uint32_t unscored; /* of the recent frames, while open */
    uint64_t n_frames; /* in the stream */

    segment_phase phase;
    uint64_t segment_start_ms;
    uint32_t segment_frames, segment_rows;
    uint32_t gate_frames;   /* of the segment, as far as the last at which the gate was open */
    uint32_t spoken_frames; /* of the segment, as far as the last that was scored as speech */

    int16_t *kept_rows;
    size_t kept_capacity;
};

static void reset_stream(phy_decoder *decoder)
{
    phy_frontend_reset(&decoder->frontend, decoder->model->kernels);
    phy_vad_reset(&decoder->vad);
    decoder->newest = decoder->n_recent = decoder->unscored = 0;
    decoder->n_frames = 0;
    decoder->phase = SHUT;
    if (decoder->search->forget)
        decoder->search->forget(decoder->search);
}

phy_decoder *phy_decoder_layout(phy_arena *arena, const phy_model *model, phy_search *search)
{
    phy_decoder *decoder = phy_arena_take(arena, 1, sizeof *decoder);
    phy_scorer *scorer = phy_scorer_layout(arena, model);
    if (decoder) {
        *decoder = (phy_decoder){.model = model, .scorer = scorer, .search = search};
        reset_stream(decoder);
    }
    return decoder;
}

const phy_search *phy_decoder_search(const phy_decoder *decoder)
{
    return decoder->search;
}

static void open_segment(phy_decoder *decoder)
{
    decoder->phase = OPEN;
    decoder->unscored = decoder->n_recent;
    decoder->segment_start_ms = (decoder->n_frames - decoder->n_recent) * FRAME_MS;
    decoder->segment_frames = decoder->segment_rows = decoder->gate_frames = decoder->spoken_frames = 0;
    phy_scorer_reset(decoder->scorer);
    decoder->search->reset(decoder->search, decoder->segment_start_ms);
}

static void close_segment(phy_decoder *decoder)
{
    decoder->phase = FLUSHING;
    phy_scorer_flush(decoder->scorer);
}

static void search_row(phy_decoder *decoder, const int16_t *row)
{
    const phy_model *model = decoder->model;
    if ((decoder->segment_rows + 1) * (uint32_t)model->frame_step > decoder->segment_frames)
        return; /* half a row would end after the audio */
    if (decoder->kept_rows) {
        size_t width = (size_t)(model->n_states + model->n_tones);
        memcpy(decoder->kept_rows + decoder->segment_rows % decoder->kept_capacity * width, row, width * sizeof *row);
    }
    decoder->segment_rows++;
    if (phy_silence_q8(model, row) < SPOKEN_Q8)
        decoder->spoken_frames = decoder->segment_rows * (uint32_t)model->frame_step;
    decoder->search->step(decoder->search, row);
}

static const phy_frame *frame_at(phy_decoder *decoder, uint32_t age)
{
    recent_frame *recent = &decoder->recent[(decoder->newest + RECENT - age) % RECENT];
    if (!recent->analysed)
        phy_frontend_analyse(&decoder->frontend, recent->window, &recent->frame);
    recent->analysed = 1;
    return &recent->frame;
}

/* The scorer knows better than the gate where speech ends: it hears words under noise, and is deaf to breath. */
static int segment_goes_on(phy_decoder *decoder, int open)
{
    uint32_t frames = decoder->segment_frames;
    int in_speech = phy_decoder_in_speech(decoder), paused = frames - decoder->spoken_frames >= PHY_VAD_HANGOVER;
    if (open)
        decoder->gate_frames = frames;
    if (in_speech && paused)
        phy_vad_hurry(&decoder->vad);
    return frames < MAX_SEGMENT_FRAMES &&
           (open || (in_speech && !paused && frames - decoder->gate_frames < OVERRULE_FRAMES));
}

static void take_window(phy_decoder *decoder, const int16_t *window)
{
    uint32_t skimming = decoder->phase == SHUT && decoder->n_frames % 2;
    decoder->newest = (decoder->newest + 1) % RECENT;
    decoder->n_recent += decoder->n_recent < RECENT;
    decoder->n_frames++;
    memcpy(decoder->recent[decoder->newest].window, window, sizeof decoder->recent->window);
    decoder->recent[decoder->newest].analysed = 0;

    int open = phy_vad_step(&decoder->vad, frame_at(decoder, skimming));
    if (decoder->phase == SHUT) {
        if (open)
            open_segment(decoder);
    } else if (segment_goes_on(decoder, open)) {
        decoder->unscored = 1;
    } else {
        close_segment(decoder);
    }
}

/* Does the work that needs no more samples, as far as the next result. */
static const phy_result *catch_up(phy_decoder *decoder)
{
    while (decoder->phase != SHUT) {
        const phy_result *result = decoder->search->take(decoder->search);
        const int16_t *row;
        if (result)
            return result;
        if (decoder->phase == FINISHED) {
            decoder->phase = SHUT;
        } else if ((row = phy_scorer_pull(decoder->scorer))) {
            search_row(decoder, row);
        } else if (decoder->phase == FLUSHING) {
            decoder->search->finish(decoder->search);
            decoder->phase = FINISHED;
        } else if (decoder->unscored) {
            decoder->segment_frames++;
            phy_scorer_push(decoder->scorer, frame_at(decoder, --decoder->unscored));
        } else {
            break;
        }
    }
    return NULL;
}

const phy_result *phy_decoder_feed(phy_decoder *decoder, const int16_t **pcm, size_t *n_samples)
{
    if (!decoder || !pcm || !n_samples || (!*pcm && *n_samples))
        return NULL;
    for (;;) {
        const phy_result *result = catch_up(decoder);
        const int16_t *window = result ? NULL : phy_frontend_window(&decoder->frontend, pcm, n_samples);
        if (!window)
            return result;
        take_window(decoder, window);
    }
}

const phy_result *phy_decoder_finish(phy_decoder *decoder)
{
    if (!decoder)
        return NULL;
    const phy_result *result = catch_up(decoder);
    if (!result && decoder->phase == OPEN) {
        close_segment(decoder);
        result = catch_up(decoder);
    }
    if (!result)
        reset_stream(decoder);
    return result;
}

const phy_result *phy_decoder_replay(phy_decoder *decoder, const int16_t *rows, size_t n_rows, size_t *next)
{
    const phy_model *model = decoder->model;
    const phy_result *result;
    if (*next == 0) {
        reset_stream(decoder);
        open_segment(decoder);
        decoder->segment_frames = MAX_SEGMENT_FRAMES;
    }
    for (; !(result = decoder->search->take(decoder->search)) && *next <= n_rows; ++*next) {
        if (*next < n_rows)
            search_row(decoder, rows + *next * (size_t)(model->n_states + model->n_tones));
        else
            decoder->search->finish(decoder->search);
    }
    if (!result)
        reset_stream(decoder);
    return result;
}

int phy_decoder_in_speech(const phy_decoder *decoder)
{
    return decoder && decoder->phase != SHUT && decoder->search->in_speech(decoder->search);
}

void phy_decoder_keep_rows(phy_decoder *decoder, int16_t *ring, size_t capacity)
{
    decoder->kept_rows = capacity ? ring : NULL;
    decoder->kept_capacity = capacity;
}

size_t phy_decoder_kept_rows(const phy_decoder *decoder, uint64_t *start_ms)
{
    *start_ms = decoder->segment_start_ms;
    return decoder->segment_rows;
}

const char *phy_status_text(phy_status status)
{
    switch (status) {
    case PHY_OK: return "no error";
    case PHY_ERR_ARG: return "a null pointer, or a value out of range";
    case PHY_ERR_MEMORY: return "the block of memory is too small or misaligned";
    case PHY_ERR_FORMAT: return "not this kind of file";
    case PHY_ERR_VERSION: return "a version of the format that this library does not read";
    case PHY_ERR_DAMAGED: return "the file is cut short or damaged";
    case PHY_ERR_MISMATCH: return "made for another model";
    }
    return "unknown status";
}

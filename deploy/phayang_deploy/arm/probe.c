/* Runs one stage of libphayang.so on clips of raw 16 kHz PCM, and prints all that comes out. Python cannot do this
 * on every CPU: there is no ARMv6 Python to be had from Debian.
 *
 * usage: probe STAGE MODEL JOB CLIP...    JOB is a folder that probe.py fills. */
#define _POSIX_C_SOURCE 200112L
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "phayang_dictation.h"
#include "phayang_features.h"
#include "phayang_pitch.h"
#include "phayang_scorer.h"

enum { HOP = 160, BANDS = 80, CEPSTRA = 39, BLOCK = 1280 /* as the daemon feeds it */ };

typedef struct {
    void *bytes;
    size_t size;
} file;

static void require(int holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "probe: %s failed\n", what);
        exit(1);
    }
}

static void *allocate(size_t size)
{
    void *memory = NULL;
    require(!posix_memalign(&memory, 64, size + 1), "allocating");
    return memory;
}

static file load(const char *folder, const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s%s", folder, name);
    FILE *stream = fopen(path, "rb");
    require(stream && !fseek(stream, 0, SEEK_END), path);
    file loaded = {NULL, (size_t)ftell(stream)};
    rewind(stream);
    loaded.bytes = allocate(loaded.size);
    require(fread(loaded.bytes, 1, loaded.size, stream) == loaded.size, path);
    fclose(stream);
    return loaded;
}

static phy_decoder *command_decoder(const phy_model *model, const char *job)
{
    file bytes = load(job, "/graph");
    phy_graph *graph;
    phy_decoder *decoder;
    require(!phy_graph_init(allocate(phy_graph_size()), phy_graph_size(), model, bytes.bytes, bytes.size, &graph), "graph");
    size_t size = phy_decoder_size(graph);
    require(!phy_decoder_init(allocate(size), size, graph, PHY_COMMANDS, 0, &decoder), "decoder");
    return decoder;
}

static const phy_language *language(const char *job, const char *name)
{
    file bytes = load(job, name);
    phy_language *loaded;
    require(!phy_language_init(allocate(phy_language_size()), phy_language_size(), bytes.bytes, bytes.size, &loaded), name);
    return loaded;
}

static phy_decoder *dictation_decoder(const phy_model *model, const char *job, phy_dictation **dictation)
{
    file chains = load(job, "/chains"), settings = load(job, "/settings");
    phy_dictation_plan plan = {.model = model, .chains = chains.bytes, .n_chains = chains.size / sizeof(phy_chain)};
    phy_decoder *decoder;
    plan.languages[PHY_WORDS] = language(job, "/words");
    plan.languages[PHY_SYLLABLES] = language(job, "/syllables");
    plan.max_active = *(const int32_t *)load(job, "/max_active").bytes;
    require(settings.size == sizeof plan.settings, "settings");
    memcpy(&plan.settings, settings.bytes, settings.size);
    size_t size = phy_dictation_size(&plan);
    require(!phy_dictation_init(allocate(size), size, &plan, dictation, &decoder), "dictation");
    return decoder;
}

static void print_result(const phy_result *result, const phy_dictation *dictation)
{
    phy_token tokens[PHY_MAX_TOKENS];
    size_t n_tokens = dictation ? phy_dictation_tokens(dictation, tokens) : 0;
    printf("%" PRIu64 "-%" PRIu64 " %" PRId32 " intent=%s", result->start_ms, result->end_ms, result->confidence_q15,
           result->intent ? result->intent : "");
    for (const phy_span *span = result->syllables; span != result->syllables + result->n_syllables; span++)
        printf(" %s@%" PRIu64 "-%" PRIu64, span->text, span->start_ms, span->end_ms);
    for (const phy_token *token = tokens; token != tokens + n_tokens; token++)
        printf(" %" PRId32 ":%" PRId32 "@%" PRIu64 "-%" PRIu64, token->vocabulary, token->entry, token->start_ms,
               token->end_ms);
    putchar('\n');
}

static void decode(phy_decoder *decoder, const phy_dictation *dictation, const int16_t *pcm, size_t n_samples)
{
    const phy_result *result;
    for (size_t done = 0; done < n_samples; done += BLOCK) {
        size_t left = n_samples - done < BLOCK ? n_samples - done : BLOCK;
        while ((result = phy_decoder_feed(decoder, &pcm, &left)))
            print_result(result, dictation);
    }
    while ((result = phy_decoder_finish(decoder)))
        print_result(result, dictation);
}

static void track_pitch(const int16_t *pcm, size_t n_samples)
{
    size_t size = phy_pitch_size(n_samples), n_frames = (n_samples + HOP - 1) / HOP;
    phy_pitch_frame *frames = allocate(n_frames * sizeof *frames);
    require(!phy_pitch_track(allocate(size), size, pcm, n_samples, frames), "pitch");
    fwrite(frames, sizeof *frames, n_frames, stdout);
}

/* The features, or with a model its scores. */
static void analyse(const phy_model *model, const int16_t *pcm, size_t n_samples)
{
    int16_t *mel = allocate(n_samples / HOP * BANDS * sizeof *mel), *out;
    size_t n_frames = phy_clip_log_mel(pcm, n_samples, mel);
    if (model) {
        phy_model_facts facts;
        phy_model_describe(model, &facts);
        size_t row_bytes = (size_t)(facts.n_states + facts.n_tones) * sizeof *out;
        out = allocate(n_frames * row_bytes);
        fwrite(out, row_bytes, phy_score_frames(allocate(phy_score_size(model)), model, mel, n_frames, out), stdout);
    } else {
        out = allocate(n_frames * CEPSTRA * sizeof *out);
        phy_clip_cepstra(mel, n_frames, out);
        fwrite(mel, BANDS * sizeof *mel, n_frames, stdout);
        fwrite(out, CEPSTRA * sizeof *out, n_frames, stdout);
    }
}

int main(int argc, char **argv)
{
    require(argc >= 4, "reading the arguments");
    const char *stage = argv[1];
    file bytes = load("", argv[2]);
    phy_model *model;
    phy_dictation *dictation = NULL;
    phy_decoder *decoder = NULL;
    require(!phy_model_init(allocate(phy_model_size()), phy_model_size(), bytes.bytes, bytes.size, &model), "model");
    /* The address tells a profile where the library lies. */
    fprintf(stderr, "%s %" PRIuPTR "\n", phy_model_kernels(model), (uintptr_t)phy_status_text);
    if (!strcmp(stage, "commands"))
        decoder = command_decoder(model, argv[3]);
    if (!strcmp(stage, "dictation"))
        decoder = dictation_decoder(model, argv[3], &dictation);

    for (int i = 4; i < argc; i++) {
        file clip = load("", argv[i]);
        size_t n_samples = clip.size / sizeof(int16_t);
        if (decoder)
            decode(decoder, dictation, clip.bytes, n_samples);
        else if (!strcmp(stage, "pitch"))
            track_pitch(clip.bytes, n_samples);
        else
            analyse(strcmp(stage, "scores") ? NULL : model, clip.bytes, n_samples);
    }
    return 0;
}

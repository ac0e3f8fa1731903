/* score_files KERNELS FRAMES MODEL...: for each model, one line with its status and a hash of all its rows.
 * A model is adapted by the profile MODEL.profile, if there is one.
 * KERNELS is a name, or "list" to print those that this CPU runs. Every block is exactly as large as the core asked
 * for, so that a sanitiser sees any step outside it. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "phayang_scorer.h"

static void *allocate(size_t size)
{
    void *block = memalign(16, size ? size : 1);
    if (!block)
        exit(3);
    return memset(block, 0xa5, size);
}

static void *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END))
        exit(2);
    *size = (size_t)ftell(file);
    rewind(file);
    void *bytes = allocate(*size);
    if (fread(bytes, 1, *size, file) != *size)
        exit(2);
    fclose(file);
    return bytes;
}

static uint64_t hash_of_rows(const phy_model *model, const int16_t *mel_q10, size_t n_frames)
{
    phy_model_facts facts;
    phy_model_describe(model, &facts);
    size_t n_rows = (n_frames + (size_t)facts.frame_step - 1) / (size_t)facts.frame_step;
    size_t count = n_rows * (size_t)(facts.n_states + facts.n_tones);
    int16_t *rows = allocate(count * sizeof *rows);
    void *arena = allocate(phy_score_size(model));
    if (phy_score_frames(arena, model, mel_q10, n_frames, rows) != n_rows)
        exit(4);
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash += (uint16_t)rows[i] * (uint64_t)(i + 1);
    free(arena);
    free(rows);
    return hash;
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "list") == 0)
        for (int i = 0; phy_kernels_available(i); i++)
            puts(phy_kernels_available(i));
    if (argc < 4)
        return 0;
    size_t mel_bytes, file_bytes;
    int16_t *mel_q10 = read_file(argv[2], &mel_bytes);
    for (int i = 3; i < argc; i++) {
        void *file = read_file(argv[i], &file_bytes), *memory = allocate(phy_model_size());
        phy_model *model;
        phy_status status = phy_model_init(memory, phy_model_size(), file, file_bytes, &model);
        if (status == PHY_OK && phy_model_use_kernels(model, argv[1]) != PHY_OK)
            exit(5);
        char name[4096];
        void *profile = NULL, *changes = NULL;
        snprintf(name, sizeof name, "%s.profile", argv[i]);
        if (status == PHY_OK && access(name, F_OK) == 0) {
            profile = read_file(name, &file_bytes);
            changes = allocate(phy_profile_size(model));
            status = phy_profile_init(changes, phy_profile_size(model), model, profile, file_bytes, &model);
        }
        uint64_t hash = status == PHY_OK ? hash_of_rows(model, mel_q10, mel_bytes / (80 * sizeof *mel_q10)) : 0;
        printf("%d %llu\n", status, (unsigned long long)hash);
        free(changes);
        free(profile);
        free(memory);
        free(file);
    }
    free(mel_q10);
    return 0;
}

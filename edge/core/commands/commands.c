/* The search for commands: which candidates become results, and when speech is over. */
#include "confidence.h"
#include "contest.h"
#include "report.h"
#include "search.h"
#include "stretch.h"

#define GAP_MS 200         /* of silence between a command and other talk */
#define PAUSE_MS 660       /* ends an utterance: a pause of 0.5 s between two stop consonants does not */
#define SETTLE_MS 120      /* after the gap, for rivals that end a little later */
#define SURE_Q15 13107     /* under 0.4, a command must also be the best of its stretch of speech */
#define HIGHEST_Q8 (1 << 28)

typedef struct {
    phy_search search;
    phy_settings settings;
    phy_mode mode;
    int32_t threshold_q15;
    phy_rows rows;
    phy_beam beam;
    phy_contest contest;
    phy_report report;
    phy_stretch stretch;
    int32_t answered_row; /* what begins before it has had its result */
    int finished;

    phy_candidate *log; /* for calibration */
    size_t log_room, n_logged;
} command_search;

static void forget(phy_search *base)
{
    phy_stretch_reset(&((command_search *)base)->stretch);
}

static void reset(phy_search *base, uint64_t start_ms)
{
    command_search *search = (command_search *)base;
    phy_rows_reset(&search->rows);
    phy_beam_clear(&search->beam);
    phy_marks_reset(&search->beam.pool);
    phy_contest_clear(&search->contest);
    uint32_t row_ms = 10 * (uint32_t)search->rows.model->frame_step;
    phy_stretch_shift(&search->stretch, (start_ms - search->report.start_ms) / row_ms);
    search->report.start_ms = start_ms;
    search->answered_row = 0;
    search->finished = 0;
}

static void collect_marks(command_search *search)
{
    phy_beam_keep_marks(&search->beam);
    phy_contest_keep_marks(&search->contest);
    phy_marks_keep(&search->beam.pool, search->stretch.best.mark);
    phy_marks_keep(&search->beam.pool, search->stretch.leader.mark);
    phy_marks_sweep(&search->beam.pool);
}

static void follow_speech(command_search *search)
{
    phy_stretch *stretch = &search->stretch;
    int spoken = phy_stretch_step(stretch, &search->rows);
    phy_mark_id leader = spoken && search->threshold_q15 == 0 ? phy_beam_leader(&search->beam) : PHY_NO_MARK;
    if (leader != PHY_NO_MARK) {
        int32_t gain_q8 = search->beam.pool.marks[leader].score_q8 - search->beam.pool.marks[leader].base_q8;
        if (stretch->leader.mark == PHY_NO_MARK || gain_q8 > stretch->leader.gain_q8)
            stretch->leader = (phy_contender){leader, gain_q8};
    }
}

static void step(phy_search *base, const int16_t *row)
{
    command_search *search = (command_search *)base;
    if (search->beam.pool.n_unused < search->beam.pool.capacity / 2)
        collect_marks(search);
    phy_rows_add(&search->rows, row);
    phy_mark start = phy_contest_start(&search->contest);
    int32_t best_q8 = phy_beam_step(&search->beam, &start);
    phy_contest_enter(&search->contest, search->rows.count, search->beam.ended);
    follow_speech(search);
    if (best_q8 > HIGHEST_Q8) { /* thousands of commands without one whole pause */
        phy_beam_clear(&search->beam);
        phy_contest_clear(&search->contest);
    }
}

static void finish(phy_search *base)
{
    command_search *search = (command_search *)base;
    for (int32_t late = 1; late <= search->contest.gap_rows; late++)
        phy_contest_enter(&search->contest, search->rows.count + late, PHY_NO_MARK);
    search->finished = 1;
}

static const phy_result *accept(command_search *search, phy_mark_id mark, int32_t confidence_q15)
{
    const phy_mark *path = &search->beam.pool.marks[mark];
    phy_report_rejection(&search->report, path->first_row, path->row, confidence_q15);
    phy_report_command(&search->report, &search->beam.pool, mark);
    search->answered_row = path->row;
    return &search->report.result;
}

static const phy_result *judge(command_search *search, phy_contender contender)
{
    phy_stretch *stretch = &search->stretch;
    const phy_mark *path = &search->beam.pool.marks[contender.mark];
    phy_candidate candidate = {path->first_row, path->row, contender.gain_q8, path->meaning, {0}};
    if (path->first_row < search->answered_row) /* the same command, with a late particle */
        return NULL;
    phy_measure_cues(&search->beam, contender.mark, search->contest.gap_rows, search->answered_row, candidate.cues_q8);
    if (search->n_logged < search->log_room)
        search->log[search->n_logged++] = candidate;

    int32_t confidence_q15 = phy_confidence_q15(&search->settings.judges[search->mode], candidate.cues_q8);
    if (confidence_q15 >= search->threshold_q15 && (confidence_q15 >= SURE_Q15 || search->mode == PHY_SPOT)) {
        stretch->answered = stretch->end_row > 0;
        return accept(search, contender.mark, confidence_q15);
    }
    if (stretch->end_row > 0 && (stretch->best.mark == PHY_NO_MARK || contender.gain_q8 > stretch->best.gain_q8)) {
        stretch->best = contender;
        stretch->best_confidence_q15 = confidence_q15;
    }
    return NULL;
}

static int in_speech(const phy_search *base)
{
    const command_search *search = (const command_search *)base;
    return phy_stretch_is_speech(&search->stretch, &search->settings);
}

static const phy_result *end_stretch(command_search *search)
{
    phy_stretch stretch = search->stretch;
    int owed = in_speech(&search->search) && !stretch.answered && search->mode == PHY_COMMANDS;
    phy_stretch_end(&search->stretch, &search->rows);
    if (!owed)
        return NULL;
    if (stretch.best.mark != PHY_NO_MARK && stretch.best_confidence_q15 >= search->threshold_q15)
        return accept(search, stretch.best.mark, stretch.best_confidence_q15);
    if (search->threshold_q15 > 0 && phy_stretch_is_murmur(&stretch, &search->settings))
        return NULL;
    phy_report_rejection(&search->report, stretch.start_row, stretch.end_row, stretch.best_confidence_q15);
    if (search->threshold_q15 == 0) {
        const phy_mark *marks = search->beam.pool.marks;
        if (stretch.leader.mark != PHY_NO_MARK && marks[stretch.leader.mark].first_row < stretch.start_row)
            phy_report_rejection(&search->report, marks[stretch.leader.mark].first_row, stretch.end_row, 0);
        phy_report_command(&search->report, &search->beam.pool, stretch.leader.mark);
    }
    search->answered_row = stretch.end_row;
    return &search->report.result;
}

static const phy_result *take(phy_search *base)
{
    command_search *search = (command_search *)base;
    int over = search->finished || phy_stretch_is_over(&search->stretch, &search->rows, search->beam.pause_rows);
    for (phy_contender next; (next = phy_contest_take(&search->contest, over)).mark != PHY_NO_MARK;) {
        const phy_result *result = judge(search, next);
        if (result)
            return result;
    }
    if (!over)
        return NULL;
    /* No path outlasts a whole pause, so scores can start from 0 again. */
    phy_beam_clear(&search->beam);
    phy_contest_clear(&search->contest);
    return end_stretch(search);
}

static phy_decoder *lay_out(phy_arena *arena, const phy_graph *graph, const phy_settings *settings, phy_mode mode,
                            int32_t threshold_q15)
{
    command_search measured, *search = phy_arena_take(arena, 1, sizeof *search);
    int32_t row_ms = 10 * graph->model->frame_step, gap_rows = mode == PHY_SPOT ? 0 : GAP_MS / row_ms;
    search = search ? search : &measured;
    *search = (command_search){
        .search = {reset, step, finish, take, in_speech, forget},
        .settings = *settings,
        .mode = mode,
        .threshold_q15 = threshold_q15,
        .contest = {.beam = &search->beam, .gap_rows = gap_rows, .settle_rows = gap_rows + SETTLE_MS / row_ms},
    };
    phy_settings_confine(&search->settings);
    phy_rows_layout(&search->rows, arena, graph->model, &search->settings);
    phy_beam_layout(&search->beam, arena, graph, &search->rows, PAUSE_MS / row_ms);
    phy_report_layout(&search->report, arena, graph);
    return phy_decoder_layout(arena, graph->model, &search->search);
}

size_t phy_decoder_size(const phy_graph *graph)
{
    phy_arena arena = {NULL, 0};
    if (graph)
        lay_out(&arena, graph, &(phy_settings){0}, PHY_COMMANDS, 0);
    return arena.used;
}

phy_status phy_decoder_init(void *mem, size_t mem_bytes, const phy_graph *graph, phy_mode mode, int32_t threshold_q15,
                            phy_decoder **out)
{
    if (!mem || !graph || !out || (mode != PHY_COMMANDS && mode != PHY_SPOT) || (uint32_t)threshold_q15 > 32768)
        return PHY_ERR_ARG;
    if (mem_bytes < phy_decoder_size(graph) || (uintptr_t)mem % 16)
        return PHY_ERR_MEMORY;
    phy_settings settings;
    phy_settings_of(graph->model, &settings);
    *out = lay_out(&(phy_arena){mem, 0}, graph, &settings, mode, threshold_q15);
    return PHY_OK;
}

const uint32_t *phy_decoder_path(const phy_decoder *decoder, size_t *n_arcs)
{
    const phy_report *report = &((const command_search *)phy_decoder_search(decoder))->report;
    *n_arcs = report->n_arcs;
    return report->arcs;
}

size_t phy_search_rows(void *mem, const phy_graph *graph, const phy_settings *settings, phy_mode mode,
                       const int16_t *rows, size_t n_rows, phy_candidate *candidates, size_t capacity)
{
    command_search *search = mem; /* it is laid out first */
    lay_out(&(phy_arena){mem, 0}, graph, settings, mode, 32768);
    search->log = candidates;
    search->log_room = capacity;
    reset(&search->search, 0);
    for (size_t row = 0; row <= n_rows; row++) {
        if (row < n_rows)
            step(&search->search, rows + row * (size_t)(graph->model->n_states + graph->model->n_tones));
        else
            finish(&search->search);
        while (take(&search->search))
            continue;
    }
    return search->n_logged;
}

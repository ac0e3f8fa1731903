#include "contest.h"

#include <string.h>

#define COMMAND_COST_Q8 (8 * 256) /* so that a pause inside a command does not make two of it */
#define THREAT_Q8 (16 * 256)      /* an unfinished path this far behind may still win */
#define PARTICLE_Q8 (3 * 256)     /* a complete path this far ahead is saying a particle */

void phy_contest_clear(phy_contest *contest)
{
    for (int at = 0; at <= PHY_MAX_GAP_ROWS; at++)
        contest->finalists[at] = PHY_NO_MARK;
    contest->n_candidates = 0;
    contest->settled_row = contest->settled_gain_q8 = 0;
    contest->base_q8 = 0;
    contest->base_sound = 0;
}

void phy_contest_keep_marks(const phy_contest *contest)
{
    for (int at = 0; at <= contest->gap_rows; at++)
        phy_marks_keep(&contest->beam->pool, contest->finalists[at]);
    for (size_t at = 0; at < contest->n_candidates; at++)
        phy_marks_keep(&contest->beam->pool, contest->candidates[at].mark);
}

/* What it costs to call the rows from this one on a gap of silence: 0 or less. */
static int32_t gap_q8(const phy_contest *contest, int32_t row)
{
    phy_row_span gap = phy_rows_between(contest->beam->rows, row, row + contest->gap_rows);
    return gap.silence_q8 - gap.background_q8;
}

phy_mark phy_contest_start(const phy_contest *contest)
{
    int32_t row = contest->beam->rows->count - 1;
    return (phy_mark){.arc = PHY_NO_ARC, .row = row, .first_row = row, .previous = PHY_NO_MARK,
                      .score_q8 = contest->base_q8 + gap_q8(contest, row - contest->gap_rows),
                      .base_q8 = contest->base_q8, .sound = contest->base_sound, .margin_q8 = PHY_WIDEST_MARGIN_Q8};
}

/* A path that lies in silence is no candidate, however little it loses there. */
static int is_spoken(const phy_rows *rows, const phy_mark *path)
{
    return phy_voice_q8(phy_rows_between(rows, path->first_row, path->row)) >= rows->settings->speech_q8 / 2;
}

static void compete(phy_contest *contest, phy_contender entrant)
{
    phy_mark *marks = contest->beam->pool.marks, *path = &marks[entrant.mark];
    size_t first = contest->n_candidates;
    int32_t together_q8 = 0, best_q8 = INT32_MIN;
    if (path->first_row < contest->settled_row && entrant.gain_q8 <= contest->settled_gain_q8)
        return;
    while (first > 0 && marks[contest->candidates[first - 1].mark].row > path->first_row) {
        int32_t gain_q8 = contest->candidates[--first].gain_q8;
        together_q8 += gain_q8 > 0 ? gain_q8 : 0;
        best_q8 = gain_q8 > best_q8 ? gain_q8 : best_q8;
    }
    if (first < contest->n_candidates) {
        int32_t lead_q8 = entrant.gain_q8 - (best_q8 > 0 ? together_q8 : best_q8);
        phy_mark *held = &marks[contest->candidates[first].mark];
        int alone = first + 1 == contest->n_candidates; /* the parts of a command are not its rivals */
        if (lead_q8 <= 0) {
            if (alone)
                phy_mark_beat(held, path, -lead_q8);
            return;
        }
        if (alone)
            phy_mark_beat(path, held, lead_q8);
    }
    if (first < PHY_MAX_CANDIDATES) {
        contest->candidates[first] = entrant;
        contest->n_candidates = first + 1;
    }
}

void phy_contest_enter(phy_contest *contest, int32_t row, phy_mark_id ended)
{
    phy_mark_id *due = &contest->finalists[(row + 1) % (contest->gap_rows + 1)];
    contest->finalists[row % (contest->gap_rows + 1)] = ended;
    phy_mark_id mark = *due;
    *due = PHY_NO_MARK;
    if (mark == PHY_NO_MARK)
        return;
    const phy_mark *path = &contest->beam->pool.marks[mark];
    int32_t total_q8 = path->score_q8 + gap_q8(contest, path->row) - COMMAND_COST_Q8;
    if (total_q8 > contest->base_q8) {
        contest->base_q8 = total_q8;
        contest->base_sound = path->sound;
    }
    if (is_spoken(contest->beam->rows, path))
        compete(contest, (phy_contender){mark, total_q8 - path->base_q8});
}

static int is_settled(const phy_contest *contest, phy_contender candidate)
{
    const phy_beam *beam = contest->beam;
    const phy_mark *path = &beam->pool.marks[candidate.mark];
    int32_t score_q8 = path->base_q8 + candidate.gain_q8 + COMMAND_COST_Q8;
    if (contest->n_candidates > PHY_MAX_CANDIDATES / 2 ||
        beam->rows->count - path->first_row >= PHY_ROW_MEMORY - 2 * PHY_MAX_GAP_ROWS)
        return 1;
    if (beam->rows->count - path->row < contest->settle_rows)
        return 0;
    for (int at = 0; at <= contest->gap_rows; at++) {
        phy_mark_id finalist = contest->finalists[at];
        const phy_mark *later = finalist == PHY_NO_MARK ? NULL : &beam->pool.marks[finalist];
        if (later && later->first_row < path->row && later->score_q8 + gap_q8(contest, later->row) > score_q8)
            return 0;
    }
    return !phy_beam_has_rival(beam, path->row, score_q8 + PARTICLE_Q8, score_q8 - THREAT_Q8);
}

phy_contender phy_contest_take(phy_contest *contest, int anyway)
{
    if (!contest->n_candidates || !(anyway || is_settled(contest, contest->candidates[0])))
        return (phy_contender){PHY_NO_MARK, 0};
    phy_contender first = contest->candidates[0];
    contest->settled_row = contest->beam->pool.marks[first.mark].row;
    contest->settled_gain_q8 = first.gain_q8;
    memmove(contest->candidates, contest->candidates + 1, --contest->n_candidates * sizeof first);
    return first;
}

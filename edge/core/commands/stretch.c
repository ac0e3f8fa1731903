#include "stretch.h"

#define NEARBY_MS 3000
#define FAINT_PAUSES 3 /* that a faint stretch waits for more */
#define MURMUR 8       /* times the least that counts as speech */
#define MOST_ROWS 30000

void phy_stretch_reset(phy_stretch *stretch)
{
    *stretch = (phy_stretch){.best.mark = PHY_NO_MARK, .leader.mark = PHY_NO_MARK};
}

void phy_stretch_shift(phy_stretch *stretch, uint64_t rows)
{
    int is_recent = rows < INT32_MAX && stretch->earlier_end_row - (int64_t)rows > -MOST_ROWS;
    stretch->earlier_end_row = is_recent ? stretch->earlier_end_row - (int32_t)rows : -MOST_ROWS;
}

int phy_stretch_step(phy_stretch *stretch, const phy_rows *rows)
{
    int32_t voice_q8 = phy_voice_q8(rows->latest);
    if (voice_q8 <= rows->settings->voice_q8)
        return 0;
    if (stretch->end_row == 0) {
        stretch->start_row = rows->count - 1;
        if (rows->count - stretch->earlier_end_row > NEARBY_MS / (10 * rows->model->frame_step))
            stretch->earlier_voice_q8 = 0;
    }
    stretch->end_row = rows->count;
    if (stretch->spoken_rows < MOST_ROWS) { /* the sum then fits */
        stretch->spoken_rows++;
        stretch->voice_q8 += voice_q8;
    }
    return 1;
}

void phy_stretch_end(phy_stretch *stretch, const phy_rows *rows)
{
    int is_speech = phy_stretch_is_speech(stretch, rows->settings);
    int32_t voice_q8 = is_speech ? stretch->voice_q8 : stretch->earlier_voice_q8;
    int32_t end_row = is_speech ? stretch->end_row : stretch->earlier_end_row;
    phy_stretch_reset(stretch);
    stretch->earlier_voice_q8 = voice_q8;
    stretch->earlier_end_row = end_row;
}

/* In clear speech, silence lies near the floor of the scores. */
static int is_faint(const phy_stretch *stretch, const phy_settings *settings)
{
    return stretch->voice_q8 < stretch->spoken_rows * (settings->floor_q8 / 2);
}

int phy_stretch_is_speech(const phy_stretch *stretch, const phy_settings *settings)
{
    return stretch->voice_q8 >= settings->speech_q8 &&
           !(is_faint(stretch, settings) && stretch->voice_q8 < stretch->earlier_voice_q8 / 3 * 2);
}

int phy_stretch_is_murmur(const phy_stretch *stretch, const phy_settings *settings)
{
    return is_faint(stretch, settings) && stretch->voice_q8 < MURMUR * settings->speech_q8;
}

int phy_stretch_is_over(const phy_stretch *stretch, const phy_rows *rows, int32_t pause_rows)
{
    const phy_settings *settings = rows->settings;
    int waits = !stretch->answered && is_faint(stretch, settings) && phy_stretch_is_speech(stretch, settings);
    return stretch->end_row > 0 && rows->count - stretch->end_row >= (waits ? FAINT_PAUSES : 1) * pause_rows;
}

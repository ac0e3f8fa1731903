#include "report.h"

#include <string.h>

#define MILLION 1000000

void phy_report_layout(phy_report *report, phy_arena *arena, const phy_graph *graph)
{
    *report = (phy_report){.graph = graph};
    report->arcs = phy_arena_take(arena, graph->longest_path, sizeof *report->arcs);
    report->words = phy_arena_take(arena, graph->longest_path, sizeof *report->words);
    report->syllables = phy_arena_take(arena, graph->longest_path, sizeof *report->syllables);
    report->slots = phy_arena_take(arena, graph->longest_path, sizeof *report->slots);
}

static uint64_t time_ms(const phy_report *report, int32_t row)
{
    return report->start_ms + (uint64_t)row * (uint32_t)(10 * report->graph->model->frame_step);
}

void phy_report_rejection(phy_report *report, int32_t start_row, int32_t end_row, int32_t confidence_q15)
{
    report->n_arcs = 0;
    report->result = (phy_result){.start_ms = time_ms(report, start_row), .end_ms = time_ms(report, end_row),
                                  .confidence_q15 = confidence_q15, .words = report->words,
                                  .syllables = report->syllables, .slots = report->slots};
}

/* Lists the path's arcs, with the times of each at the same place in syllables. */
static void trace(phy_report *report, const phy_mark *marks, phy_mark_id last)
{
    const phy_graph *graph = report->graph;
    size_t count = 0;
    for (phy_mark_id id = last; id != PHY_NO_MARK; id = marks[id].previous)
        count += marks[id].arc != PHY_NO_ARC;
    report->n_arcs = count < graph->longest_path ? count : graph->longest_path;
    for (phy_mark_id id = last; count > 0; id = marks[id].previous) {
        if (marks[id].arc != PHY_NO_ARC && --count < report->n_arcs) {
            report->arcs[count] = marks[id].arc;
            report->syllables[count].start_ms = time_ms(report, marks[marks[id].previous].row);
            report->syllables[count].end_ms = time_ms(report, marks[id].row);
        }
    }
}

static void complete(phy_report *report)
{
    const phy_graph *graph = report->graph;
    uint32_t node = report->n_arcs ? graph->arcs[report->arcs[report->n_arcs - 1]].target : 0;
    while (node < graph->n_nodes - 1 && report->n_arcs < graph->longest_path) {
        uint32_t chosen = graph->nodes[node].first_arc;
        for (uint32_t arc = chosen; arc < graph->nodes[node + 1].first_arc; arc++)
            chosen = graph->arcs[arc].target > graph->arcs[chosen].target ? arc : chosen;
        report->syllables[report->n_arcs] = (phy_span){NULL, report->result.end_ms, report->result.end_ms};
        report->arcs[report->n_arcs++] = chosen;
        node = graph->arcs[chosen].target;
    }
}

/* Slots after the intent are defaults, which do not override what was said. */
static void set_slot(phy_report *report, phy_slot slot)
{
    size_t at = 0;
    while (at < report->result.n_slots && strcmp(report->slots[at].name, slot.name) != 0)
        at++;
    if (at == report->result.n_slots)
        report->result.n_slots++;
    else if (report->result.intent)
        return;
    report->slots[at] = slot;
}

/* Sums are unsigned, so that absurd numbers wrap instead of overflowing. */
static void read_meaning(phy_report *report, const phy_label *label, uint64_t *sum)
{
    const char *name = report->graph->text + label->name;
    uint64_t number = (uint64_t)label->number_high << 32 | label->number_low;
    if (label->kind == PHY_INTENT) {
        report->result.intent = name;
    } else if (label->kind == PHY_TEXT_SLOT) {
        set_slot(report, (phy_slot){name, report->graph->text + label->value, 0});
    } else if (label->kind == PHY_NUMBER_SLOT) {
        set_slot(report, (phy_slot){name, NULL, (int64_t)number});
    } else if (label->kind == PHY_ADDEND) {
        *sum += number;
    } else {
        uint64_t whole = *sum * (uint64_t)((int64_t)number / MILLION);
        int64_t fraction = (int64_t)(*sum * (uint64_t)((int64_t)number % MILLION)) / MILLION;
        set_slot(report, (phy_slot){name, NULL, (int64_t)(whole + (uint64_t)fraction)});
        *sum = 0;
    }
}

void phy_report_command(phy_report *report, const phy_marks *pool, phy_mark_id last)
{
    const phy_graph *graph = report->graph;
    phy_result *result = &report->result;
    size_t word_start = 0; /* the first syllable that no word has yet */
    uint64_t sum = 0;
    trace(report, pool->marks, last);
    complete(report);

    for (size_t step = 0; step < report->n_arcs; step++) {
        const phy_arc *arc = &graph->arcs[report->arcs[step]];
        const phy_label *label = arc->label == PHY_NO_LABEL ? NULL : &graph->labels[arc->label];
        if (arc->sound != PHY_TIMELESS) {
            report->syllables[step].text = graph->text + arc->written;
            report->syllables[result->n_syllables++] = report->syllables[step];
        }
        if (label && label->kind != PHY_WORD) {
            read_meaning(report, label, &sum);
        } else if (label && word_start < result->n_syllables) {
            if (graph->text[label->name])
                report->words[result->n_words++] = (phy_span){graph->text + label->name,
                                                              report->syllables[word_start].start_ms,
                                                              report->syllables[result->n_syllables - 1].end_ms};
            word_start = result->n_syllables;
        }
    }
    if (!result->intent)
        result->intent = "";
}

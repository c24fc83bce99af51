/* The summary that `check` prints for a person. */
#include <inttypes.h>

#include "base/text.h"
#include "report/report.h"

#define INDENT "             "

static void print_heading(FILE *out, bool *printed, const char *title)
{
    if (!*printed)
        fprintf(out, "\n%s\n", title);
    *printed = true;
}

static void print_diagnosis(const struct report *report, FILE *out)
{
    const struct diagnosis *problems[MAX_PROBLEMS];
    size_t count = report_problems(report, problems);
    fprintf(out, "\nDiagnosis\n");
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%9.2f s  %s\n", to_seconds(problems[i]->since), problems[i]->text);
    fprintf(out, " at the end  %s\n", report->car->state->diagnosis.text);
}

static void print_precharge(const struct car *car, const struct precharge *precharge, FILE *out)
{
    const struct verdict_spec *verdict = &verdict_specs[precharge->verdict];
    char text[200];
    precharge_describe(precharge, car->profile, text, sizeof text);
    fprintf(out, "%9.2f s  %s\n", to_seconds(precharge->start), text);
    precharge_describe_figures(precharge, text, sizeof text);
    if (*text)
        fprintf(out, INDENT "%s\n", text);
    if (*verdict->causes)
        fprintf(out, INDENT "%s. Check: %s\n", verdict->meaning, verdict->causes);
}

static void print_trip(const struct car *car, const struct trip *trip, FILE *out)
{
    char text[300];
    trip_describe(trip, car->profile, text, sizeof text);
    fprintf(out, "%9.2f s  %s%s\n", to_seconds(trip->time), text,
            trip->with_hv ? "" : " (HV was off)");
    const struct event *code;
    for (uint32_t at = 0; (code = trip_next_code(car, trip, &at));)
        fprintf(out, INDENT "%s\n", code->text);
    const struct freeze *before = &trip->freeze[trip->freeze[0].time == NEVER];
    *text = '\0';
    for (size_t i = 0, listed = 0; i < FREEZE_VALUES && listed < 5; i++) {
        const struct role_spec *role = &role_specs[freeze_roles[i]];
        if (!isnan(before->values[i]))
            text_append(text, sizeof text, "%s%s %.*f %s", listed++ ? ", " : "", role->title,
                        role->decimals, before->values[i], role->unit);
    }
    if (*text && !trip->glitch)
        fprintf(out, INDENT "just before: %s\n", text);
}

static void print_fault(const struct car *car, const struct fault_record *fault, FILE *out)
{
    fprintf(out, "%9.2f s  %s", to_seconds(fault->time), car->profile->faults[fault->fault].name);
    if (fault->cause_gone != NEVER && fault->cause_gone != fault->cleared)
        fprintf(out, ", cause gone at %.2f s", to_seconds(fault->cause_gone));
    if (fault->cleared == NEVER)
        fprintf(out, ", not cleared\n");
    else
        fprintf(out, ", cleared at %.2f s\n", to_seconds(fault->cleared));
}

static void print_records(const struct report *report, FILE *out)
{
    const struct car *car = report->car;
    bool headed[5] = {false};
    char text[200];
    FOR_EACH_RECORD (struct precharge, precharge, car->precharges, car->state->precharges)
        if (report_covers(report, precharge->start)) {
            print_heading(out, &headed[0], "Precharges");
            print_precharge(car, precharge, out);
        }
    FOR_EACH_RECORD (struct trip, trip, car->trips, car->state->trips)
        if (report_covers(report, trip->time)) {
            print_heading(out, &headed[1], "Trips");
            print_trip(car, trip, out);
        }
    FOR_EACH_RECORD (struct fault_record, fault, car->fault_records, car->state->fault_records)
        if (!fault->self_test && report_covers(report, fault->time)) {
            print_heading(out, &headed[2], "Faults");
            print_fault(car, fault, out);
        }
    FOR_EACH_RECORD (struct event, event, car->events, car->state->events)
        if (report_covers(report, event->time) &&
            (event_is_external(event->kind) ||
             (event->kind == EVENT_CODE && event->severity > SEVERITY_NOTE))) {
            print_heading(out, &headed[3], "Codes, marks and commands");
            fprintf(out, "%9.2f s  %s\n", to_seconds(event->time), event->text);
        }
    FOR_EACH_RECORD (struct discharge, discharge, car->discharges, car->state->discharges)
        if (report_covers(report, discharge->start)) {
            print_heading(out, &headed[4], "Switch-offs");
            discharge_describe(discharge, text, sizeof text);
            fprintf(out, "%9.2f s  %s\n", to_seconds(discharge->start), text);
        }
}

static void print_extreme(const char *title, const char *noun, const struct extreme *extreme,
                          int decimals, const char *unit, FILE *out)
{
    if (isnan(extreme->value))
        return;
    fprintf(out, "%9.2f s  %s %.*f %s", to_seconds(extreme->time), title, decimals, extreme->value,
            unit);
    fprintf(out, extreme->cell ? ", %s %u\n" : "\n", noun, extreme->cell);
}

static void print_cells(const struct car *car, FILE *out)
{
    const struct cells_state *cells = &car->state->cells;
    uint32_t count = car->profile->cells.counts[CELL_VOLTS], order[3];
    if (!count && isnan(cells->volts.lowest_ever.value) && isnan(cells->celsius.highest_ever.value))
        return;
    fprintf(out, count ? "\nCells: %u\n" : "\nCells\n", count);
    print_extreme("lowest", "cell", &cells->volts.lowest_ever, 3, "V", out);
    print_extreme("highest", "cell", &cells->volts.highest_ever, 3, "V", out);
    print_extreme("widest spread", "down to cell", &cells->widest_spread, 3, "V", out);
    print_extreme("hottest", "sensor", &cells->celsius.highest_ever, 1, "°C", out);
    print_extreme("warmed by", "sensor", &cells->most_rise, 1, "°C", out);
    size_t ranked =
        isnan(cells->median_ohms) ? 0 : cells_rank(car->health, count, order, COUNT_OF(order));
    for (size_t i = 0; i < ranked; i++)
        fprintf(out, "%s%u (%.1f mΩ%s), ", i ? "" : INDENT "most resistance: cell ", order[i] + 1,
                1000 * car->health[order[i]].ohms, car->health[order[i]].weak ? ", weak" : "");
    if (ranked)
        fprintf(out, "median %.1f mΩ\n", 1000 * cells->median_ohms);
}

static void print_checks(const struct car *car, FILE *out)
{
    static const char *const words[] = {
        [RESULT_UNKNOWN] = "unknown", [RESULT_PASS] = "pass", [RESULT_FAIL] = "FAIL"};
    static const enum result order[] = {RESULT_FAIL, RESULT_PASS, RESULT_UNKNOWN};
    unsigned counts[3] = {0};
    fprintf(out, "\nChecks (%s)\n", car->profile->book.name);
    for (size_t turn = 0; turn < COUNT_OF(order); turn++) {
        for (enum check_id check = 0; check < CHECK_COUNT; check++) {
            const struct finding *finding = &car->state->findings[check];
            const struct rule *rule = &car->profile->book.rules[check];
            char text[300];
            if (!rule->applies || finding->result != order[turn])
                continue;
            counts[finding->result]++;
            finding_describe(car, check, text, sizeof text);
            fprintf(out, "  %-7s  %-19s  %-8s  %s\n", words[finding->result], check_specs[check].id,
                    rule->number, text);
        }
    }
    fprintf(out, "\n%u failed, %u passed, %u unknown.\n%s\n", counts[RESULT_FAIL],
            counts[RESULT_PASS], counts[RESULT_UNKNOWN], rules_disclaimer);
}

void report_text(const struct report *report, FILE *out)
{
    const struct car *car = report->car;
    const struct car_state *state = car->state;
    fprintf(out, "%s: %s, %.1f s, %" PRIu64 " frames (%.1f %% in the DBC)\n", car->profile->name,
            report->log, to_seconds(state->last_frame), state->frames,
            state->frames ? 100.0 * (double)state->matched / (double)state->frames : 0);
    if (profile_is_guessed(car->profile, NULL))
        fprintf(
            out,
            "Some signals are guessed: confirm them in a profile, which pitwall init writes.\n");
    print_diagnosis(report, out);
    print_records(report, out);
    print_cells(car, out);
    if (!isnan(state->power.peak_kilowatts))
        fprintf(out, "\nEnergy: %.3f kWh used, %.3f kWh regenerated, %.1f kW at the peak\n",
                state->power.used_kwh, state->power.regenerated_kwh, state->power.peak_kilowatts);
    print_checks(car, out);
}

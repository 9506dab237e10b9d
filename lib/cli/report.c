#include "cli/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/cli.h"

static FILE *field(vb_report *report, const char *key) {
    if (report->needs_comma)
        fputc(',', report->stream);
    if (key)
        fprintf(report->stream, "\"%s\":", key);
    report->needs_comma = true;
    return report->stream;
}

void vb_report_begin(vb_report *report) {
    *report = (vb_report){0};
    report->stream = vb_cli_allocated(open_memstream(&report->text, &report->size));
    vb_report_open(report, NULL, '{');
}

void vb_report_end(vb_report *report, vb_output *output) {
    fputs("}\n", report->stream);
    if (fclose(report->stream) != 0)
        vb_cli_die("out of memory");
    vb_cli_progress_clear();
    if (output)
        vb_output_write(output, report->text, report->size);
    else
        fputs(report->text, stderr);
    free(report->text);
}

void vb_report_int(vb_report *report, const char *key, int64_t value) {
    fprintf(field(report, key), "%" PRId64, value);
}

void vb_report_real(vb_report *report, const char *key, double value) {
    if (isfinite(value))
        fprintf(field(report, key), "%.8g", value);
    else
        fputs("null", field(report, key));
}

void vb_report_bool(vb_report *report, const char *key, bool value) {
    fputs(value ? "true" : "false", field(report, key));
}

void vb_report_text(vb_report *report, const char *key, const char *value) {
    FILE *stream = field(report, key);
    if (!value) {
        fputs("null", stream);
        return;
    }
    fputc('"', stream);
    for (const unsigned char *c = (const unsigned char *)value; *c; c++) {
        if (*c < ' ')
            fprintf(stream, "\\u%04x", *c);
        else
            fprintf(stream, "%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
    }
    fputc('"', stream);
}

void vb_report_open(vb_report *report, const char *key, char bracket) {
    fputc(bracket, field(report, key));
    report->needs_comma = false;
}

void vb_report_close(vb_report *report, char bracket) {
    fputc(bracket, report->stream);
    report->needs_comma = true;
}

/* What vdemod says about a recording: a line an event as it goes, or one JSON object at the end. */
#ifndef VB_CMD_VDEMOD_REPORT_H
#define VB_CMD_VDEMOD_REPORT_H

#include "link/collector.h"
#include "link/receiver.h"

void report_begin(const char *input_name, bool packets, bool json);

/* `mode` is an index into vb_modes, or -1 for a user's codebook. */
void report_event(const vb_link_event *event, int mode);
void report_loss(void *unused, const vb_loss *loss);

/* Returns the exit status. */
int report_end(const vb_collector_totals *totals, double seconds, uint64_t bytes);

#endif

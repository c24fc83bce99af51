/* SIGINT, SIGTERM and SIGHUP as a request to finish cleanly. */
#pragma once

#include <stdbool.h>

/* From now on those signals interrupt a wait and set the request. SIGPIPE is ignored. */
void stop_catch_signals(void);
bool stop_requested(void);

bin_PROGRAMS = pitwall
pitwall_SOURCES = \
	ui/actions.c ui/chart.c ui/chart.h ui/commands.c ui/console.c ui/console.h ui/controls.c \
	ui/dialog.c ui/dialog.h ui/draw.c ui/draw.h ui/footer.c ui/header.c ui/keys.c ui/keys.h \
	ui/main.c ui/marks.c ui/marks.h ui/panel.c ui/panel.h ui/panels/bus.c ui/panels/car.c \
	ui/panels/cell_bars.c ui/panels/cells.c ui/panels/charging.c ui/panels/checks.c \
	ui/panels/faults.c ui/panels/loop.c ui/panels/overview.c ui/panels/precharge.c \
	ui/panels/signals.c ui/panels/tsal.c ui/script.c ui/script.h ui/terminal.c ui/terminal.h \
	ui/trace.c ui/trace.h
pitwall_CPPFLAGS = $(AM_CPPFLAGS) $(CURSES_CFLAGS)
pitwall_LDADD = $(PITWALL_LIBS) $(CURSES_LIBS)

E2E_TESTS += tests/e2e/test_screens.py tests/e2e/test_terminal.py
EXTRA_DIST += tests/screens

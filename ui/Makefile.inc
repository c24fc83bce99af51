bin_PROGRAMS = pitwall
pitwall_SOURCES = ui/main.c
pitwall_CPPFLAGS = $(AM_CPPFLAGS) $(CURSES_CFLAGS)
pitwall_LDADD = $(PITWALL_LIBS) $(CURSES_LIBS)

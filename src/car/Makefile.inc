libpitwall_a_SOURCES += \
	src/car/bind_cells.c src/car/bind_codes.c src/car/bind_lists.c src/car/binder.c \
	src/car/binder.h src/car/evaluate.c src/car/expression.c src/car/expression.h \
	src/car/profile.c src/car/profile.h src/car/roles.c src/car/roles.h src/car/rules.c \
	src/car/rules.h src/car/store.c src/car/store.h


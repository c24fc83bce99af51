/* A line plot in SVG, in a figure whose caption is its key. Styles are classes of the page. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum { PLOT_LABEL_ROWS = 4 };

struct plot {
    FILE *out;
    const char *title, *x_title, *y_title;
    double left, right, bottom, top; /* the range of the data; `top` and `bottom` get rounded */
    int height;
    int label_rows; /* above the plot, for moments; PLOT_LABEL_ROWS at most */

    bool pen_is_down, dotting;
    double labels_end[PLOT_LABEL_ROWS];
};

/* Draws the axes. Then come lines, plot_begin_key(), any plot_key() and plot_end(). */
void plot_begin(struct plot *plot);

void plot_begin_line(struct plot *plot, const char *style);
void plot_begin_dots(struct plot *plot, const char *style);
/* A point with NAN, or outside the plot, leaves a gap. */
void plot_point(struct plot *plot, double x, double y);
void plot_end_points(struct plot *plot);

/* A labelled line across the plot, and one down it. Moments are best given in the order of time. */
void plot_level(struct plot *plot, double y, const char *label);
void plot_moment(struct plot *plot, double x, const char *style, const char *label);

void plot_begin_key(struct plot *plot);
void plot_key(struct plot *plot, const char *style, const char *label);
void plot_end(struct plot *plot);

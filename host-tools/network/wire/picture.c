#include "network/wire/picture.h"

#include "apdu/base/printable.h"
#include "network/wire/diagram.h"
#include "network/wire/ladder.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Lengths are in pixels. */
enum {
    BORDER = 24,
    SIDE = 64, /* from the edge of a column to its outer lane */
    GAP_OF_TWO = 480,
    GAP_OF_THREE = 360,
    GAP_OF_MORE = 290,
    LABEL_HEIGHT = 32,
    PADDING = 8,
    TIP = 11,
    VALUE_MAX = 16, /* characters: a longer value in hex is cut, and whole in the tooltip */
    VALUE_CUT = 8,
    COLUMN_HEIGHT_MIN = 720,
    COLUMN_HEIGHT_STEP = 40,
    COLUMN_HEIGHT_MAX = 6000,
};

static const double slide_ratio = 16.0 / 9;
/* A run is split only if that makes it this much larger on a slide. */
static const double split_gain = 1.25;

#define INK "#1a1a1a"
#define HOSTILE "#c1272d"
#define HONEST "#1f4e79"

/* `advance` is a generous width of a character, since the viewer chooses the font. */
struct font {
    const char *attributes;
    int advance, height;
};

static const struct font title_font = {"font-size='20' font-weight='bold'", 13, 28};
static const struct font name_font = {"font-size='16' font-weight='bold'", 11, 21};
static const struct font field_font = {"font-size='13.3' font-family='monospace'", 8, 17};
static const struct font note_font = {"font-size='14'", 8, 18};

struct canvas {
    FILE *out; /* NULL while the picture is only measured */
    bool brief;
    int column_width, column_height;
    int left, y, height;
    bool split; /* a run goes on in another column */
    const struct diagram *diagram;
};

PRINTF_LIKE(2, 3) static void emit(const struct canvas *canvas, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (canvas->out)
        vfprintf(canvas->out, format, arguments);
    va_end(arguments);
}

static void emit_text(const struct canvas *canvas, const char *text, size_t len)
{
    if (canvas->out)
        write_xml_text(text, len, canvas->out);
}

/* Centres lines on `x`. A white ground keeps the lanes out of them. */
static void draw_lines(struct canvas *canvas, const struct font *font, const char *colour, int x,
                       int width, bool ground, const char *text)
{
    while (*text) {
        const size_t len = line_length(text, (size_t)(width / font->advance));
        const int extent = (int)len * font->advance;
        if (ground)
            emit(canvas, "<rect x='%d' y='%d' width='%d' height='%d' fill='white'/>",
                 x - extent / 2, canvas->y, extent, font->height);
        canvas->y += font->height;
        emit(canvas, "<text x='%d' y='%d' fill='%s' %s>", x, canvas->y - font->height / 4, colour,
             font->attributes);
        emit_text(canvas, text, len);
        emit(canvas, "</text>\n");
        text += len + strspn(text + len, " ");
    }
}

static int natural_width(const struct diagram *diagram)
{
    const int gaps = diagram->lane_count > 2 ? (int)diagram->lane_count - 1 : 1;
    return 2 * SIDE + gaps * (gaps == 1 ? GAP_OF_TWO : gaps == 2 ? GAP_OF_THREE : GAP_OF_MORE);
}

static int lane_gap(const struct canvas *canvas)
{
    const int lanes = (int)canvas->diagram->lane_count;
    return (canvas->column_width - 2 * SIDE) / (lanes > 1 ? lanes - 1 : 1);
}

static int lane_x(const struct canvas *canvas, size_t lane)
{
    return canvas->left + SIDE + (int)lane * lane_gap(canvas);
}

/* A box of this width around a lane stays inside the column. */
static int centre_inside(const struct canvas *canvas, size_t lane, int width)
{
    const int least = canvas->left + width / 2;
    const int most = canvas->left + canvas->column_width - width / 2;
    const int x = lane_x(canvas, lane);
    return x < least ? least : x > most ? most : x;
}

static void draw_labels(struct canvas *canvas)
{
    for (size_t i = 0; i < canvas->diagram->lane_count; i++) {
        const struct lane *lane = &canvas->diagram->lanes[i];
        const size_t len =
            min_size(strlen(lane->label), (size_t)(lane_gap(canvas) * 2 / 3 / name_font.advance));
        const int width = (int)len * name_font.advance + 4 * PADDING;
        const int x = centre_inside(canvas, i, width);
        emit(canvas, "<rect x='%d' y='%d' width='%d' height='%d' rx='5' fill='%s'/>", x - width / 2,
             canvas->y, width, LABEL_HEIGHT, lane->hostile ? HOSTILE : HONEST);
        emit(canvas, "<text x='%d' y='%d' fill='white' %s>", x, canvas->y + LABEL_HEIGHT * 2 / 3,
             name_font.attributes);
        emit_text(canvas, lane->label, len);
        emit(canvas, "</text>\n");
    }
    canvas->y += LABEL_HEIGHT;
}

static void draw_lanes(const struct canvas *canvas, int height)
{
    for (size_t i = 0; i < canvas->diagram->lane_count; i++)
        emit(canvas, "<path d='M%d %dv%d' stroke='#a6b1bb' stroke-width='2'/>", lane_x(canvas, i),
             canvas->y, height);
}

/* Fields share a line while they fit on it. */
struct field_lines {
    struct canvas *canvas;
    int x, width;
    char line[DETAILS_SIZE];
};

static void flush_fields(struct field_lines *lines)
{
    draw_lines(lines->canvas, &field_font, "#444", lines->x, lines->width, true, lines->line);
    lines->line[0] = '\0';
}

static void add_field(void *context, const char *name, const char *value)
{
    struct field_lines *lines = context;
    char field[2 * RUNG_TEXT_SIZE];
    if (lines->canvas->brief)
        snprintf(field, sizeof field, "%s", name);
    else if (strlen(value) > VALUE_MAX && !value[strspn(value, "0123456789ABCDEF")])
        snprintf(field, sizeof field, "%s=%.*s..", name, VALUE_CUT, value);
    else
        snprintf(field, sizeof field, "%s=%s", name, value);
    if (strlen(lines->line) + strlen(field) + 2 > (size_t)(lines->width / field_font.advance))
        flush_fields(lines);
    const size_t len = strlen(lines->line);
    snprintf(lines->line + len, sizeof lines->line - len, "%s%s", len ? ", " : "", field);
}

static void add_to_tooltip(void *canvas, const char *name, const char *value)
{
    emit_text(canvas, name, strlen(name));
    emit(canvas, " ");
    emit_text(canvas, value, strlen(value));
    emit(canvas, "\n");
}

static void draw_shaft(const struct canvas *canvas, const struct rung *rung, const char *colour)
{
    const int tail = lane_x(canvas, rung->from), goal = lane_x(canvas, rung->to), y = canvas->y;
    const int head = rung->lost ? (tail + goal) / 2 : goal, back = goal > tail ? -TIP : TIP;
    emit(canvas, "<g stroke='%s' stroke-width='2'><path d='M%d %dH%d'/>", colour, tail, y,
         rung->lost ? head : head + back);
    if (rung->lost)
        emit(canvas, "<path d='M%d %dm-7 -7l14 14m0 -14l-14 14' stroke='" HOSTILE "'/>", head, y);
    else
        emit(canvas, "<path d='M%d %dl%d -6v12z' fill='%s' stroke='none'/>", head, y, back, colour);
    emit(canvas, "</g>\n");
}

static void draw_arrow(struct canvas *canvas, const struct rung *rung)
{
    const int tail = lane_x(canvas, rung->from), head = lane_x(canvas, rung->to);
    const int width = (tail == head ? lane_gap(canvas) : abs(head - tail)) - 2 * PADDING;
    const int x = tail == head ? centre_inside(canvas, rung->from, width) : (tail + head) / 2;
    const char *colour = rung->hostile ? HOSTILE : INK;
    char title[RUNG_TEXT_SIZE + 24];
    if (rung->number)
        snprintf(title, sizeof title, "%zu. %s", rung->number, rung->text);
    else
        snprintf(title, sizeof title, "%s", rung->text);

    emit(canvas, "<g>");
    if (rung->message && !canvas->brief && canvas->out) {
        emit(canvas, "<title>");
        message_visit_fields(rung->message, add_to_tooltip, canvas);
        emit(canvas, "</title>");
    }
    draw_lines(canvas, &name_font, colour, x, width, true, title);
    struct field_lines lines = {canvas, x, .width = width};
    if (rung->message)
        message_visit_fields(rung->message, add_field, &lines);
    flush_fields(&lines);
    canvas->y += PADDING;
    draw_shaft(canvas, rung, colour);
    emit(canvas, "</g>\n");
    canvas->y += PADDING / 2;
}

/* The box lies beside its lane at the edges, and across it elsewhere. */
static void draw_note(struct canvas *canvas, const struct rung *rung)
{
    const int most = canvas->diagram->lane_count > 2 ? GAP_OF_TWO : GAP_OF_TWO - SIDE;
    const int text_width =
        (int)min_size(strlen(rung->text) * (size_t)note_font.advance, (size_t)most);
    const int width = text_width + 2 * PADDING, x = centre_inside(canvas, rung->from, width);
    struct canvas trial = *canvas;
    trial.out = NULL;
    draw_lines(&trial, &note_font, INK, x, text_width, false, rung->text);
    emit(canvas, "<rect x='%d' y='%d' width='%d' height='%d' rx='4' %s/>", x - width / 2, canvas->y,
         width, trial.y - canvas->y + PADDING,
         rung->note->explains ? "fill='#e8f1fa' stroke='#9dbbd8'"
                              : "fill='#fff6d9' stroke='#d9bd62'");
    canvas->y += PADDING / 2;
    draw_lines(canvas, &note_font, INK, x, text_width, false, rung->text);
    canvas->y += PADDING / 2;
}

static void draw_rung(struct canvas *canvas, const struct rung *rung)
{
    canvas->y += PADDING;
    (rung->note ? draw_note : draw_arrow)(canvas, rung);
}

static int rung_height(struct canvas canvas, const struct rung *rung)
{
    canvas.out = NULL;
    canvas.y = 0;
    draw_rung(&canvas, rung);
    return canvas.y;
}

static void next_column(struct canvas *canvas)
{
    canvas->left += canvas->column_width + BORDER;
    canvas->y = BORDER;
}

static void draw_caption(struct canvas *canvas, const struct font *font, const char *colour,
                         const char *text)
{
    draw_lines(canvas, font, colour, canvas->left + canvas->column_width / 2, canvas->column_width,
               false, text);
    canvas->y += PADDING;
    canvas->height = canvas->y > canvas->height ? canvas->y : canvas->height;
}

/* Draws the rungs from `first` on that fit in the column, at least one, and returns the next. */
static size_t draw_rungs(struct canvas *canvas, size_t first)
{
    const struct diagram *diagram = canvas->diagram;
    draw_labels(canvas);
    size_t end = first;
    int height = PADDING;
    for (; end < diagram->rung_count; end++) {
        const int next = rung_height(*canvas, &diagram->rungs[end]);
        if (end > first && canvas->y + height + next > canvas->column_height)
            break;
        height += next;
    }
    draw_lanes(canvas, height);
    for (size_t i = first; i < end; i++)
        draw_rung(canvas, &diagram->rungs[i]);
    canvas->y += PADDING;
    draw_caption(canvas, &name_font, INK, "");
    return end;
}

static void draw_panel(struct canvas *canvas, const struct panel *panel)
{
    draw_caption(canvas, &title_font, INK, panel->title);
    const int top = canvas->y;
    for (size_t next = 0; (next = draw_rungs(canvas, next)) < canvas->diagram->rung_count;) {
        next_column(canvas);
        canvas->split = true;
        canvas->y = top < 2 * SIDE ? top : BORDER;
    }
    draw_caption(canvas, &name_font, panel->good ? "#1b7837" : HOSTILE, panel->verdict);
}

static bool fits_in_column(struct canvas canvas, const struct panel *panel)
{
    const int left = canvas.left;
    canvas.out = NULL;
    draw_panel(&canvas, panel);
    return canvas.left == left;
}

struct picture {
    const struct panel *panels;
    struct diagram *diagrams;
    size_t count;
};

/* Returns the canvas as it is at the end, when `left` is the width of the whole. */
static struct canvas draw_panels(struct canvas canvas, const struct picture *picture)
{
    canvas.left = canvas.y = BORDER;
    for (size_t i = 0; i < picture->count; i++) {
        const struct panel *panel = &picture->panels[i];
        canvas.diagram = &picture->diagrams[i];
        if (i > 0 && (panel[-1].verdict[0] || !fits_in_column(canvas, panel)))
            next_column(&canvas);
        draw_panel(&canvas, panel);
    }
    next_column(&canvas);
    canvas.height += BORDER - PADDING;
    return canvas;
}

/* The best height of a column is that which needs the smallest slide. */
static struct canvas lay_out(const struct picture *picture, bool brief)
{
    struct canvas canvas = {.brief = brief}, best = {0};
    for (size_t i = 0; i < picture->count; i++)
        if (natural_width(&picture->diagrams[i]) > canvas.column_width)
            canvas.column_width = natural_width(&picture->diagrams[i]);
    double least = INFINITY;
    for (int height = COLUMN_HEIGHT_MIN; height <= COLUMN_HEIGHT_MAX && height < least;
         height += COLUMN_HEIGHT_STEP) {
        canvas.column_height = height;
        const struct canvas drawn = draw_panels(canvas, picture);
        const double slide =
            fmax(drawn.height, drawn.left / slide_ratio) * (drawn.split ? split_gain : 1);
        if (slide < least) {
            least = slide;
            best = drawn;
        }
    }
    return best;
}

static char *draw_document(const struct picture *picture, bool brief)
{
    char *text = NULL;
    size_t len;
    struct canvas canvas = lay_out(picture, brief);
    if (!(canvas.out = open_memstream(&text, &len)))
        return NULL;
    emit(&canvas,
         "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d'"
         " font-family='Helvetica, Arial, sans-serif' text-anchor='middle'>\n"
         "<rect width='100%%' height='100%%' fill='white'/>\n",
         canvas.left, canvas.height, canvas.left, canvas.height);
    draw_panels(canvas, picture);
    emit(&canvas, "</svg>\n");
    if (fclose(canvas.out) == 0)
        return text;
    free(text);
    return NULL;
}

char *picture_draw(const struct panel *panels, size_t count, bool brief)
{
    const struct picture picture = {panels, calloc(count + 1, sizeof *picture.diagrams), count};
    if (!picture.diagrams)
        return NULL;
    bool made = true;
    for (size_t i = 0; made && i < count; i++)
        made = diagram_make(&picture.diagrams[i], panels[i].wire);
    char *text = made ? draw_document(&picture, brief) : NULL;
    for (size_t i = 0; i < count; i++)
        diagram_clear(&picture.diagrams[i]);
    free(picture.diagrams);
    return text;
}

"""What the browser tests share: their lanes' names, and ways to read the page."""

TAGGED = "<img src=x onerror=document.title=1><b>.s4p"
LONG = "KR_2conn_JK_RCP_12in_Megtron7N_85ohm_WORST_CASE_20230620_v3_with_backdrill_lane07_thru.s2p"
# The limits are 6 and 10 dB. SN2 fails by a hair, and SN3 lacks a lane.
LOSSES_DB = {"SN1_a": 6.01, "SN1_b": 9.99, "SN2_a": 10.01, "SN2_b": 5.99, "SN3_a": 8.0}
BLUE, RED = "#1f77b4", "#d62728"


def names(page):
    """The lanes that the table shows, from the top."""
    return page.locator("#lot tbody tr:visible a").all_inner_texts()


def row_of(page, name):
    return page.locator("#lot tbody tr", has_text=name)


def plot_of(page, within, title):
    """The plot inside the element `within` whose title, or whose axis's, has this text."""
    titled = page.locator(".gtitle, .xtitle", has_text=title)
    return page.locator(f"{within} .js-plotly-plot", has=titled)


def key_of(plot):
    return plot.locator(".legendtext").all_text_contents()


def point_at(page, plot, x, y):
    """Move the pointer to these values of a plot's axes, and return its place on the screen."""
    plot.scroll_into_view_if_needed()
    box = plot.locator(".nsewdrag").bounding_box()
    pixels = "(p, [x, y]) => [p._fullLayout.xaxis.l2p(x), p._fullLayout.yaxis.l2p(y)]"
    dx, dy = plot.evaluate(pixels, [x, y])
    page.mouse.move(box["x"] + dx, box["y"] + dy, steps=3)
    return box["x"] + dx, box["y"] + dy


def table_rows(table):
    """A table's rows, each as its cells' texts by their headings."""
    read = "t => [...t.rows].map(row => [...row.cells].map(cell => cell.textContent))"
    headings, *rows = table.evaluate(read)
    return [dict(zip(headings, row, strict=True)) for row in rows]

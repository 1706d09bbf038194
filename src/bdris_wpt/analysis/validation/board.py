"""Draw the rectenna's model through the measurements of the board that it was fitted to."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bdris_wpt.analysis.plots.fitting import add_legend
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.style import COLOURS, curve_look
from bdris_wpt.analysis.validation.single_values import MEASURED, load_voltage_v

_LOADS_OHM = np.geomspace(300, 1.2e6, 40)


def draw_board(style: Style) -> Figure:
    """Draw the voltage against the load, with a line of the model and the measured points for each received power."""
    figure = Figure(layout="constrained")
    axis = figure.subplots()
    entries = []
    for index, power_dbm in enumerate(sorted({point[0] for point in MEASURED}, reverse=True)):
        look = curve_look(COLOURS[index], index, index)
        modelled_v = [load_voltage_v(power_dbm, load_ohm) for load_ohm in _LOADS_OHM]
        loads_ohm, measured_v = np.array([point[1:] for point in MEASURED if point[0] == power_dbm]).T
        axis.plot(_LOADS_OHM / 1e3, modelled_v, **look)[0].set_marker("none")
        axis.plot(loads_ohm / 1e3, measured_v, **look)[0].set_linestyle("none")
        entries.append((Line2D([], [], **look), f"{power_dbm:g} dBm".replace("-", "−")))
    axis.set(xscale="log", xlabel="Load (kΩ)", ylabel="Load voltage (V)", title="Lines: model. Markers: measured.")
    axis.set_ylim(bottom=0)
    axis.xaxis.set_major_formatter("{x:g}")
    width_in = style.column_width_in
    figure.set_size_inches(width_in, 0.68 * width_in + add_legend(figure, entries, "above", width_in, style))
    return figure

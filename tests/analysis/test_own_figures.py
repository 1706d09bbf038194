"""What a study can say of its points and its figure."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from reference import one_tone_current

from bdris_wpt import InputError
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.series import read_rows
from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.analysis.plots.style import applied
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.records import read_versioned, write_versioned

SWEEP = "sweep: {elements: [2, 4], architecture: [fully, diagonal]}"
LINE_OF_SIGHT = "set: {rician_factor_db: inf, subcarriers: 1}"


@pytest.fixture(autouse=True)
def _theirs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("theirs.csv").write_text("x,y (nA)\n2,30\n3,70\n")


def plan_of(text):
    content = {"realizations": 3, "elements": 4, "subcarriers": 3, "style": {"dpi": 50}}
    return Plan(checked_config(content | {"studies": {"s": yaml.safe_load("{" + text + "}")}}))


@pytest.fixture
def draw(build):
    def drawn(text):
        layout = build("{" + text + "}")
        style = plan_of(text).studies[0].style
        with applied(style):
            figure = draw_study(read_rows([f"results/tables/s/{layout.table}.parquet"], layout), layout, style)
            figure.draw_without_rendering()
        return figure

    return drawn


def summary():
    return pd.read_parquet("results/tables/s/summary.parquet")


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_values_that_go_together_make_one_curve(draw):
    places = [{"incident_distance_m": d, "reflected_distance_m": 4 - d} for d in (1, 2, 3)]
    (axis,) = draw(f"{LINE_OF_SIGHT}, points: {places}, sweep: {{architecture: [fully, diagonal]}}").axes
    expected = [one_tone_current(4 * 1e-4 / (d * (4 - d)), 100) for d in (1, 2, 3)]
    assert len(axis.lines) == 2
    np.testing.assert_allclose(axis.lines[0].get_xydata(), np.column_stack([[1, 2, 3], 1e9 * np.array(expected)]))


def test_each_method_takes_the_architectures_that_it_can_solve(draw):
    points = "[{method: sdr, architecture: [fully, diagonal]}, {architecture: ['group:2', diagonal]}]"
    figure = draw(f"points: {points}, sweep: {{elements: [2, 4]}}")
    assert len(legend_of(figure)) == len(figure.axes[0].lines) == 4
    means = summary().set_index(["method", "architecture", "elements"])
    gain = means["i_dc_mean_a"]["direct", "group:2", 4] / means["i_dc_mean_a"]["direct", "diagonal", 4]
    assert means["gain_mean"]["direct", "group:2", 4] == pytest.approx(gain)


def test_no_surface_is_one_baseline_for_all_architectures(draw):
    text = """set: {rician_factor_db: inf, subcarriers: 1, direct_path_loss_db: 80}, baseline: {surface: false},
        points: [{architecture: [fully, diagonal]}, {surface: false}], sweep: {elements: [2, 4]}, y: [current, gain]"""
    figure = draw(text)
    assert legend_of(figure) == ["BD-RIS", "No surface", "D-RIS"]
    rows = summary()
    alone = one_tone_current(1e-4, 100)
    np.testing.assert_allclose(rows["i_dc_mean_a"][~rows["surface"]], alone)
    np.testing.assert_allclose(
        rows["gain_mean"][:4], [one_tone_current(1e-4 + m * 25e-6, 100) / alone for m in (2, 4)] * 2
    )
    assert (rows["components"][~rows["surface"]] == 0).all()


def test_a_heat_map_has_each_mean_in_its_cell(draw):
    text = f"{LINE_OF_SIGHT}, sweep: {{power_dbm: [50, 40], elements: {list(range(1, 14))}}}"
    axis, colour_bar = draw(text + ", heatmap: [power_dbm, elements], style: {units: {current: uA}}").axes
    expected = [[1e6 * one_tone_current(m * 25e-6, power_w) for power_w in (10, 100)] for m in range(1, 14)]
    np.testing.assert_allclose(axis.collections[0].get_array(), expected)
    assert (axis.get_ylabel(), axis.get_ylim()) == ("Elements $M$", (0.5, 13.5))
    assert colour_bar.get_ylabel().endswith("(µA)")


def test_tables_alone_have_no_limit_on_curves():
    sweep = f"sweep: {{elements: [2, 4], power_dbm: {list(range(13))}}}"
    plan = plan_of(sweep + ", figure: false")
    assert [job.stage for job in plan.results_of("studies")] == ["tables"]
    with pytest.raises(InputError, match=r"13 are more than the 12 .* `heatmap`, or set `figure: false`"):
        plan_of(sweep)


def test_a_reference_is_drawn_in_the_figures_unit(draw):
    figure = draw("sweep: {elements: [2, 4]}, reference: {file: theirs.csv, label: $5}, style: {units: {current: uA}}")
    np.testing.assert_allclose(figure.axes[0].lines[-1].get_xydata(), [[2, 0.03], [3, 0.07]])
    assert legend_of(figure) == ["This work", r"\$5"]


@pytest.mark.parametrize(
    ("more", "column", "shown", "label_end"),
    [
        ("style: {units: {current: dB}}", "i_dc_mean_a", lambda a: 20 * np.log10(a), "(dB re 1 A)"),
        (
            "y: received_power, style: {units: {received_power: dBm}}",
            "received_power_mean_w",
            lambda w: 10 * np.log10(w) + 30,
            "(dBm)",
        ),
        ("y: gain, style: {units: {gain: dB}}", "gain_mean", lambda gain: 20 * np.log10(gain), "D-RIS (dB)"),
        ("labels: {current: Harvest (mA)}", "i_dc_mean_a", lambda a: 1e3 * a, "Harvest (mA)"),
        ("labels: {current: Harvest (mean)}", "i_dc_mean_a", lambda a: 1e9 * a, "Harvest (mean) (nA)"),
    ],
)
def test_the_numbers_are_in_the_unit_that_the_label_names(draw, more, column, shown, label_end):
    (axis,) = draw(f"{SWEEP}, {more}").axes
    np.testing.assert_allclose(axis.lines[0].get_ydata(), shown(summary()[column][::2]))
    assert axis.get_ylabel().endswith(label_end)


def test_a_parameter_takes_its_own_words_and_prefix(draw):
    (axis,) = draw("sweep: {incident_distance_m: [1, 2]}, labels: {incident_distance_m: '$d$ (cm)'}").axes
    assert (axis.get_xlabel(), list(axis.lines[0].get_xdata())) == (r"\$d\$ (cm)", [100, 200])


def test_the_style_is_followed(draw):
    style = "{math: true, bands: false, legend: upper left, columns: 1, colors: [red, blue], limits: {gain: [1, 3]}}"
    figure = draw(f"{SWEEP}, y: [current, gain], labels: {{elements: 'Size $M_1$'}}, style: {style}")
    current, gain = figure.axes
    assert figure.get_figwidth() == 3.5
    assert (len(current.collections), len(figure.legends), len(current.get_legend().get_texts())) == (0, 0, 2)
    assert [line.get_color() for line in current.lines] == ["red", "blue"]
    assert (gain.get_ylim(), gain.get_xlabel()) == ((1, 3), "Size $M_1$")


@pytest.mark.parametrize("columns", ["", ", columns: 3"])
def test_three_panels_fit_the_width_of_a_column(draw, columns):
    figure = draw(f"{SWEEP}, y: [gain, papr, received_power], style: {{page_width_in: 3.5{columns}}}")
    boxes = [figure.legends[0].get_window_extent(), *(axis.get_tightbbox() for axis in figure.axes)]
    assert figure.get_figwidth() == 3.5
    frame = figure.bbox.padded(2)  # a text's box has that much white around its letters
    for index, box in enumerate(boxes):
        assert frame.contains(*box.p0)
        assert frame.contains(*box.p1)
        assert box.count_overlaps(boxes[:index]) == 0


def test_words_and_look_change_the_figure_alone():
    def digests(more):
        plan = plan_of(SWEEP + more)
        return [job.digest for job in with_upstream(plan.products(plan.studies))]

    plain = digests("")
    for more in ("labels: {elements: Size}", "style: {bands: false}", "style: {dpi: 60}", "reference: theirs.csv"):
        styled = digests(f", {more}")
        assert styled[:-1] == plain[:-1]
        assert styled[-1] != plain[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("points: [{elemnts: 2}]", "points.elemnts: unknown key; did you mean 'elements'?"),
        ("points: [{elements: 2}], sweep: {elements: [4]}", "elements is both under `points` and swept"),
        ("points: [{realizations: 2}]", "points.realizations: can be set"),
        ("points: [{elements: 2, architecture: [fully, diagonal]}, {elements: 4}], y: gain", "needs a baseline for"),
        ("set: {surface: false}", "but there is none; set direct_path_loss_db"),
        (f"{SWEEP}, heatmap: elements", "heatmap: takes two swept parameters"),
        (f"{SWEEP}, heatmap: [elements, taps]", "heatmap: taps: is not swept"),
        (f"{SWEEP}, heatmap: [elements, architecture], x: elements", "x: does not go with `heatmap`"),
        (f"{SWEEP}, reference: absent.csv", "reference: absent.csv: No such file"),
        (f"{SWEEP}, reference: theirs.csv, x: architecture", "2.0 has no place on the axis"),
        (f"{SWEEP}, reference: theirs.csv, y: papr", "its y is in nA, which is no unit of papr"),
        (f"{SWEEP}, reference: {{file: theirs.csv, lable: a}}", "did you mean 'label'?"),
        (f"{SWEEP}, style: {{units: {{current: dBm}}}}", "style.units.current: cannot be shown in 'dBm'"),
        (f"{SWEEP}, style: {{units: {{papr: dB}}}}", "style.units.papr: is not on this figure"),
        (f"{SWEEP}, labels: {{current: I (mW)}}", "labels.current: cannot be shown in 'mW'"),
        (f"{SWEEP}, labels: {{current: I (mA)}}, style: {{units: {{current: uA}}}}", "but style.units has uA"),
        (
            f"{SWEEP}, labels: {{elements: '$\\nope$'}}, style: {{math: true}}",
            "labels.elements: '$\\nope$' is not valid",
        ),
        (f"{SWEEP}, labels: {{fully: '$a'}}, style: {{math: true}}", "labels.fully: a formula in '$a' is not closed"),
        (f"{SWEEP}, style: {{legend: top}}", "style.legend: unknown value 'top'"),
        (f"{SWEEP}, style: {{colours: [bleu]}}", "'bleu' is no colour"),
        (f"{SWEEP}, style: {{limits: {{y: [2, 1]}}}}", "must be a low and a higher limit"),
        (f"{SWEEP}, log_y: true, style: {{limits: {{y: [0, 1]}}}}", "needs limits above zero"),
        (f"{SWEEP}, style: {{band: false}}", "did you mean 'bands'?"),
        (f"{SWEEP}, style: {{dpi: 1}}", "style: dpi must be"),
        (f"{SWEEP}, y: outage", "y: unknown value 'outage'"),
    ],
)
def test_a_bad_value_is_refused_by_name_before_any_job(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of(text)


@pytest.mark.parametrize(
    ("current", "per_ampere", "power"),
    [
        (r"Current ($\mu$A)", 1e6, r"$P_\mathrm{t}$ [dBm]"),
        (r"$I$ [$\mathrm{mA}$]", 1e3, "Power / dBm"),
        ("Current in uA", 1e6, r"Power ($\mathrm{dBm}$)"),
        ("Current (mA) in the load", 1e3, "Power (dBm) at 2.4 GHz"),
        ("Current [uA] (mean)", 1e6, "Power dBm"),
    ],
)
def test_a_label_with_its_unit_is_drawn_as_typed(draw, current, per_ampere, power):
    labels = f"labels: {{current: '{current}', power_dbm: '{power}'}}"
    (axis,) = draw(f"sweep: {{power_dbm: [40, 50]}}, {labels}, style: {{math: true}}").axes
    assert (axis.get_xlabel(), axis.get_ylabel()) == (power, current)
    means_a = pd.read_parquet("results/tables/s/summary.parquet")["i_dc_mean_a"]
    np.testing.assert_allclose(axis.lines[0].get_xydata(), np.c_[[40, 50], per_ampere * means_a])


def test_the_unit_of_a_value_within_a_label_is_not_that_of_its_axis(draw):
    (axis,) = draw("sweep: {elements: [2]}, labels: {current: Current at 50 dBm}, style: {units: {current: mA}}").axes
    assert axis.get_ylabel() == "Current at 50 dBm (mA)"


@pytest.mark.parametrize("words", [["1e3", "Infinity"], ["\u22125", "'-Infinity"], ["_hidden", ".inf"]])
def test_a_label_that_looks_like_a_number_stays_text_in_the_figure_and_its_record(draw, words):
    text = f'{SWEEP}, labels: {{fully: "{words[0]}", diagonal: "{words[1]}"}}'
    assert [each.get_text() for each in draw(text).legends[0].get_texts()] == words
    plan = plan_of(text)
    write_versioned(Path("record.json"), plan.figure(plan.studies[0]).spec | {"limit": -np.inf})
    record = read_versioned(Path("record.json"))
    assert (list(record["layout"]["names"].values()), record["limit"]) == (words, -np.inf)


@pytest.mark.parametrize(
    ("limits", "arrows"),
    [([100, 200], "both"), ([5e6, None], "min"), ([None, 1e-3], "max"), ([1e-3, 5e6], "neither")],
)
@pytest.mark.parametrize("is_logarithmic", [False, True])
def test_limits_keep_their_order_and_a_heat_map_shows_where_it_clips(draw, limits, arrows, is_logarithmic):
    style = f"style: {{units: {{current: nA}}, limits: {{y: {json.dumps(limits)}}}}}, log_y: {is_logarithmic}"
    sweep = "sweep: {power_dbm: [40, 60], architecture: [fully, diagonal]}"
    mesh = draw(f"{sweep}, heatmap: [power_dbm, architecture], {style}").axes[0].collections[0]
    assert mesh.colorbar.extend == arrows
    for low, high in (mesh.get_clim(), draw(f"{sweep}, {style}").axes[0].get_ylim()):
        assert low < high
        assert [given and end for given, end in zip(limits, (low, high), strict=True)] == limits


def test_an_architecture_has_one_colour_whatever_else_is_drawn(draw):
    def colours(architectures, more=""):
        figure = draw(f"{LINE_OF_SIGHT}, sweep: {{elements: [2, 4], {more} architecture: {architectures}}}")
        looks = [(line.get_color(), line.get_marker(), line.get_linestyle()) for line in figure.axes[0].lines]
        assert len({look[1:] for look in looks}) == len(looks)  # so that they also differ in print
        return [look[0] for look in looks]

    fully, diagonal = colours("[fully, diagonal]")
    assert fully != diagonal
    assert colours("[diagonal, fully]", "power_dbm: [40, 50],") == [diagonal, fully] * 2
    assert colours("[tree, fully]")[1] == fully
    assert not {fully, diagonal} & set(colours("[fully]", "power_dbm: [40, 50],"))


def test_a_panel_of_ratios_divides_our_means_by_the_reference_where_both_have_a_value(draw):
    _, ratios = draw("sweep: {elements: [2, 4]}, reference: {file: theirs.csv}, style: {ratios: true}").axes
    np.testing.assert_allclose(ratios.lines[0].get_xydata(), [[2, summary()["i_dc_mean_a"][0] / 30e-9]])
    with pytest.raises(InputError, match=r"style\.ratios: needs a `reference`"):
        plan_of("sweep: {elements: [2, 4]}, style: {ratios: true}")
    with pytest.raises(InputError, match=r"style\.ratios: the reference theirs has none of the swept elements"):
        plan_of("sweep: {elements: [5, 7]}, reference: {file: theirs.csv}, style: {ratios: true}")


@pytest.mark.parametrize(
    ("study", "is_noted"),
    [
        ("y: solve_time, sweep: {method: [sdr, direct]}", True),
        ("y: solve_time, set: {method: sdr, sdr.backend: scs}", False),
        ("y: solve_time", False),
        ("set: {method: sdr}", False),
    ],
)
def test_times_of_the_papers_method_say_whose_sdp_solver_they_are(study, is_noted):
    assert ("own SDP solver" in plan_of(study).studies[0].layout.note) is is_noted


def test_the_share_of_a_certificate_is_not_magnified(build):
    layout = build(f"{{{LINE_OF_SIGHT}, sweep: {{elements: [2, 4]}}, y: certified_share}}")
    rows = read_rows([f"results/{kind}/s/summary.parquet" for kind in ("tables", "certificates")], layout)
    (axis,) = draw_study(rows, layout, Style()).axes
    low, high = axis.get_ylim()
    assert low <= 90 < 100 < high

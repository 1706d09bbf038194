# snakemake studies --configfile examples/consumption.yaml
# The efficiency of the whole link, when each tunable component draws 10 mW. It takes a few minutes.
format_version: 1
realizations: 40
plugins:
  overall_efficiency: {quantity: "examples/metrics.py:overall_efficiency", component_w: 0.01}
studies:
  consumption:
    caption: The rectenna's DC power over all the power that the link draws, and its gain over D-RIS, against the elements.
    set: {power_dbm: 40, rectifier: rectenna, design_rectifier: taylor}
    sweep:
      elements: [8, 16, 24, 32, 48, 64, 96]
      architecture: [fully, tree, "group:4", diagonal]
    y: [overall_efficiency, gain]
    gain_of: overall_efficiency
    log_y: true
    labels: {overall_efficiency: Overall efficiency}

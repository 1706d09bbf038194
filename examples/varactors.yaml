# snakemake studies --configfile examples/varactors.yaml
# Where a BD-RIS of varactors stops paying. It takes a few minutes.
format_version: 1
realizations: 40
component: varactor
studies:
  varactor_resistance:
    caption: Each architecture's current, and its gain over D-RIS, against the varactors' series resistance.
    sweep:
      varactor.resistance_ohm: [0, 0.25, 0.5, 1, 2, 3, 4]
      architecture: &surfaces [fully, tree, "group:4", diagonal]
    y: [current, gain]

  varactor_bandwidth:
    caption: The same against the bandwidth, at a resistance of 1 ohm.
    sweep:
      bandwidth_hz: [10e6, 100e6, 300e6, 1e9]
      architecture: *surfaces
    y: [current, gain]
    log_x: true

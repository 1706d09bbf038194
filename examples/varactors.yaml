# snakemake studies --configfile examples/varactors.yaml
# A BD-RIS of varactors over a wide band. It takes a minute.
format_version: 1
realizations: 40
component: varactor
studies:
  varactor_bandwidth:
    caption: Each architecture's current, and its gain over D-RIS, against the bandwidth, at a resistance of 1 ohm.
    sweep:
      bandwidth_hz: [10e6, 100e6, 300e6, 1e9]
      architecture: [fully, tree, "group:4", diagonal]
    y: [current, gain]
    log_x: true

# snakemake studies --configfile examples/plugins.yaml
format_version: 1
realizations: 20
plugins:
  random_phases: {method: "examples/random_phases.py:design", draws: 10}
  near_field: {channel_model: "examples/near_field.py:draw", wander_m: 0.5}
  logistic: {rectifier: "examples/logistic.py:Logistic"}
  rate: {quantity: "examples/metrics.py:rate", noise_dbm: -60}
studies:
  own_ideas:
    caption: Random phases beside the paper's method, in the near field, under a logistic rectifier.
    set: {channel_model: near_field, rectifier: logistic, subcarriers: 2, reflected_distance_m: 0.5}
    sweep: {elements: [4, 8, 16], method: [random_phases, sdr, direct]}
    baseline: {method: sdr}
    labels: {random_phases: Random phases}
    y: [dc_power, gain]
  own_curve:
    caption: DC power under a rectifier's curve, and the rate that the same waveform could carry.
    set: {rectifier: efficiency_curve, efficiency_curve.file: examples/efficiency_curve.csv, subcarriers: 2}
    sweep: {power_dbm: [40, 50]}
    y: [dc_power, rate]
    labels: {rate: Rate (bit/s/Hz)}

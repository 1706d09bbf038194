# snakemake studies --configfile examples/modulated_tone.yaml
# Whether Gaussian symbols still beat the multisine under the rectenna. It takes a few minutes.
format_version: 1
realizations: 40
studies:
  symbols_and_rectifier:
    caption: The current of the best signal that may hold Gaussian symbols, over that of the best multisine.
    set: {information.noise_dbm: -50}
    sweep:
      power_dbm: [40, 50, 60]
      rectifier: [taylor, rectenna]
      delay_profile: [uniform, tgn-d]
      information.rate_bits: [0, -inf]
    x: power_dbm
    panels: [delay_profile]
    baseline: {information.rate_bits: -inf}
    y: gain
    labels: {gain: Current relative to the multisine}

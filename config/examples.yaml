# What `snakemake studies` runs while the config names no study. Unless set here, parameters come from config.yaml.
format_version: 1
studies:
  rician_factor:
    caption: The BD-RIS gain over D-RIS, from Rayleigh fading to line of sight.
    sweep:
      rician_factor_db: [-inf, -10, -5, 0, 5, 10, 20, inf]
      subcarriers: [1, 8]
      architecture: [fully, diagonal]
    y: gain

  delay_profile:
    caption: The gain over D-RIS against the number of tones, under four delay profiles. The paper leaves the profile open.
    sweep:
      subcarriers: $fig3_subcarriers
      delay_profile: [uniform, independent, tgn-d, tgn-e]
      architecture: [fully, diagonal]
      method: [sdr, direct]
    panels: [method]
    y: gain

  start_exponent:
    caption: The gain over D-RIS by the paper's method, against the exponent of its starting waveform.
    set: {method: sdr}
    sweep: {sdr.beta: [0, 1, 2, 3], delay_profile: [uniform, tgn-d], architecture: [fully, diagonal]}
    y: gain
    labels: {sdr.beta: 'Exponent $\beta$ of the starting waveform'}
    style: {math: true}

  shortfall:
    caption: The current by the paper's method, over that of the multi-start search.
    points:
      - {method: sdr, sdr.beta: [0, 3]}
      - {method: direct}
    sweep: {delay_profile: [uniform, tgn-d], architecture: [fully, diagonal]}
    baseline: {method: direct}
    figure: false

  certified_indoor:
    caption: The multi-start D-RIS as a share of its certificate, under TGn D.
    set: {architecture: diagonal, delay_profile: tgn-d}
    sweep: {subcarriers: [8]}
    y: certified_share
    figure: false

  components:
    caption: Current against the number of tunable components, for every architecture.
    sweep:
      architecture: [diagonal, "group:2", tree, "group:4", "group:8", fully]
      power_dbm: [50, 60]
      subcarriers: [1, 8]
    x: components
    panels: [power_dbm, subcarriers]
    log_x: true

  tones:
    caption: Power and gain per tone for one realization, as the transmit power rises, beside three simple waveforms.
    set: {realizations: 1}
    sweep:
      waveform: [optimised, uniform, strongest, matched]
      power_dbm: [40, 50, 55, 60]
    x: tone
    y: [tone_power, tone_gain]
    panels: [power_dbm]

  waveforms:
    caption: The optimised waveform and three simple ones through the same BD-RIS, against the transmit power.
    sweep:
      power_dbm: [40, 45, 50, 55, 60]
      waveform: [optimised, uniform, strongest, matched]
    y: [current, active_tones]
    log_y: true

  peaks:
    caption: The highest power of the transmitted envelope, for a mean of 100 W, against the number of tones.
    sweep:
      subcarriers: $fig3_subcarriers
      rician_factor_db: [inf, 0]
    y: peak_power

  envelope:
    caption: The power of the transmitted envelope over one period, in line of sight.
    set: {rician_factor_db: inf}
    sweep: {subcarriers: [1, 4, 16]}
    x: time

  distribution:
    caption: The distribution of the current over the realizations, under both methods.
    sweep:
      architecture: [fully, diagonal]
      method: [sdr, direct]
    x: distribution

  exact_diode:
    caption: Fig. 3b under a diode behind an ideal source, with designs made for each model.
    set: {rectifier: diode}
    sweep:
      subcarriers: $fig3_subcarriers
      design_rectifier: [diode, taylor]
      architecture: [fully, diagonal]
    y: [current, gain]

  estimation_error:
    caption: The gain over D-RIS when all designs are made from noisy channel estimates.
    sweep:
      estimation_error_db: [-inf, -20, -10, -5, 0, 5, 10]
      architecture: [fully, "group:4", tree, diagonal]
    y: [gain, current]

  # From here on a solve takes a tenth of a second or more, so there are fewer realizations. Gains are paired, which keeps them sharp.
  susceptance_range:
    caption: The gain over D-RIS when every susceptance is limited in range.
    set: {realizations: 24}
    sweep:
      max_susceptance_s: [0.005, 0.01, 0.02, 0.05, 0.2, inf]
      architecture: [fully, "group:4", tree, diagonal]
      design_hardware: [same, ideal]
    panels: [design_hardware]
    y: [gain, current]

  susceptance_bits:
    caption: The gain over D-RIS when every susceptance has one of 2^b levels.
    set: {realizations: 24}
    sweep:
      susceptance_bits: [1, 2, 3, 4, 6, inf]
      architecture: [fully, "group:4", tree, diagonal]
      design_hardware: [same, ideal]
    panels: [design_hardware]
    y: [gain, current]

  quality_factor:
    caption: The gain over D-RIS with lossy components.
    set: {realizations: 24}
    sweep:
      quality_factor: [2, 5, 10, 20, 50, 200, inf]
      architecture: [fully, "group:4", tree, diagonal]
      design_hardware: [same, ideal]
    panels: [design_hardware]
    y: [gain, current]

  leakage:
    caption: The gain over D-RIS when components of Q = 20 also leak, even when they are idle.
    set: {realizations: 24, quality_factor: 20}
    sweep:
      leakage_s: [0, 1e-4, 2e-4, 5e-4, 1e-3]
      architecture: [fully, "group:4", tree, diagonal]
      design_hardware: [same, ideal]
    panels: [design_hardware]
    y: [gain, current]

  frequency_dependence:
    caption: The gain over D-RIS when capacitors and inductors follow frequency, against the bandwidth.
    # With independent tones the bandwidth leaves the channels' statistics alone, so only the components act.
    set: {realizations: 24, frequency_dependent: true, delay_profile: independent}
    sweep:
      bandwidth_hz: [10e6, 100e6, 300e6, 1e9]
      architecture: [fully, "group:4", tree, diagonal]
      design_hardware: [same, ideal]
    panels: [design_hardware]
    y: [gain, current]
    log_x: true

  varactor_resistance:
    caption: The gain over D-RIS with varactors, against their series resistance.
    set: {realizations: 40, component: varactor}
    sweep:
      varactor.resistance_ohm: [0, 0.5, 1, 2, 3, 4]
      architecture: [fully, "group:4", tree, diagonal]
      delay_profile: [uniform, tgn-d]
    panels: [delay_profile]
    y: gain

  bands:
    caption: Current against the number of components, from the tree through wider bands to the full network, at 60 dBm.
    set: {realizations: 24, power_dbm: 60}
    sweep:
      architecture: [diagonal, tree, "band:2", "band:3", "band:5", "band:7", fully]
    x: components
    y: [gain, current]

  spacing_line_of_sight:
    caption: The gain over D-RIS against the spacing of coupled dipoles, in line of sight, with one tone.
    # One solve per point, so D-RIS can have a far longer search.
    set: {coupling: dipoles, rician_factor_db: inf, subcarriers: 1, direct.random_starts: 256}
    sweep:
      spacing_wavelengths: [0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
      architecture: [fully, diagonal]
      element_efficiency: [1, 0.9]
    y: [gain, current]

  angles:
    caption: The gain over D-RIS against the angles of the two hops, for dipoles half a wavelength apart in line of sight.
    set: {coupling: dipoles, rician_factor_db: inf, subcarriers: 1, direct.random_starts: 256}
    sweep:
      reflected_elevation_deg: [0, 22.5, 45, 67.5, 80]
      incident_elevation_deg: [0, 22.5, 45]
      azimuth_deg: [0, 22.5, 45]
      architecture: [fully, diagonal]
    panels: [azimuth_deg]
    y: gain

  spacing_fading:
    caption: The gain over D-RIS against the spacing of coupled dipoles, in Rician fading.
    set: {realizations: 24, coupling: dipoles}
    sweep:
      spacing_wavelengths: [0.25, 0.35, 0.5, 0.7, 1]
      architecture: [fully, diagonal]
      element_efficiency: [1, 0.9]
    y: [gain, current]

  blind_design:
    caption: What it costs to design as if the dipoles were not coupled, in Rician fading.
    set: {realizations: 24, coupling: dipoles}
    sweep:
      spacing_wavelengths: [0.25, 0.35, 0.5, 0.7, 1]
      architecture: [fully, diagonal]
      design_coupling: [same, none]

  antennas:
    caption: The gain over D-RIS against the number of transmit antennas, in line of sight and in Rician fading.
    set: {realizations: 50}
    sweep:
      antennas: [1, 2, 4, 8]
      rician_factor_db: [inf, 0]
      architecture: [fully, diagonal]
    y: [gain, current]
    log_x: true

  receivers:
    caption: The gain over D-RIS in the receivers' summed current, in line of sight and in Rician fading.
    set: {realizations: 50}
    sweep:
      receivers: [1, 2, 4, 8]
      rician_factor_db: [inf, 0]
      architecture: [fully, diagonal]
    y: [gain, current]
    log_x: true

  # From here on surface and waveform are searched together, which takes up to a few seconds a solve.
  rectenna_elements:
    caption: Fig. 2b with four tones under the rectenna. The paper's design stands beside one that is made for it.
    set: {realizations: 16, rectifier: rectenna, subcarriers: 4}
    sweep:
      elements: $fig2_elements
      design_rectifier: [rectenna, taylor]
      architecture: [fully, diagonal]
    y: [current, gain]

  rectenna_tones:
    caption: Figs. 3a and 3b under the rectenna. The paper's design stands beside one that is made for it.
    set: {realizations: 16, rectifier: rectenna}
    sweep:
      subcarriers: [1, 2, 4, 8, 16]
      design_rectifier: [rectenna, taylor]
      architecture: [fully, diagonal]
      rician_factor_db: [inf, 0]
    panels: [rician_factor_db]

  rectenna_power:
    caption: DC power and efficiency of the rectenna against the transmit power, with four tones.
    set: {realizations: 16, rectifier: rectenna, subcarriers: 4}
    sweep:
      power_dbm: [20, 30, 36, 43, 50, 60, 70]
      architecture: [fully, diagonal]
    y: [dc_power, efficiency, gain]
    gain_of: dc_power
    log_y: true

  rectenna_load:
    caption: DC power against the rectenna's load in line of sight, for one, four and sixteen tones.
    # In line of sight D-RIS does all that BD-RIS does, and is searched sooner.
    set: {rectifier: rectenna, rician_factor_db: inf, architecture: diagonal}
    sweep:
      rectenna.load_ohm: [2e3, 3e3, 5e3, 7e3, 10e3, 14e3, 20e3, 30e3, 50e3, 70e3, 100e3, 200e3]
      design_rectifier: [rectenna, taylor]
      subcarriers: [1, 4, 16]
      power_dbm: [36, 50]
    curves: [subcarriers, design_rectifier]
    panels: [power_dbm]
    y: dc_power
    log_x: true

  headroom_elements:
    caption: Fig. 2a with four tones, at 55 dBm and with a peak limit of 3 dB. The paper's design, backed off, stands beside one made for it.
    set: {headroom_db: 3, subcarriers: 4, rician_factor_db: inf, power_dbm: 55, architecture: diagonal}
    sweep:
      elements: $fig2_elements
      design_headroom: [same, none]

  headroom_tones:
    caption: Figs. 3a and 3b with a peak limit of 6 dB. The paper's design, backed off, stands beside one made for it.
    set: {realizations: 16, headroom_db: 6}
    sweep:
      subcarriers: $fig3_subcarriers
      design_headroom: [same, none]
      architecture: [fully, diagonal]
      rician_factor_db: [inf, 0]
    panels: [rician_factor_db]

  weakest_receiver:
    caption: The weakest receiver's current against the number of receivers, in designs made for it and for the sum.
    set: {realizations: 40, subcarriers: 4}
    sweep:
      receivers: [1, 2, 3, 4, 8]
      objective: [weakest, sum]
      architecture: [fully, diagonal]
    y: [weakest_current, current]
    gain_of: weakest_current
    log_x: true
    log_y: true

  one_change:
    caption: The gain over D-RIS at the default point, when one assumption at a time is changed and designed for.
    points:
      - {delay_profile: [uniform, tgn-d]}
      - {structural_scattering: true}
      - {rectifier: rectenna, delay_profile: [uniform, tgn-d]}
      - {headroom_db: 6}
      - {quality_factor: 20}
    sweep: {architecture: [fully, diagonal]}
    figure: false

  rectenna_dc_power:
    caption: The gain over D-RIS in the rectenna's DC power, at the default point.
    set: {rectifier: rectenna}
    sweep: &profiles {delay_profile: [uniform, tgn-d], architecture: [fully, diagonal]}
    gain_of: dc_power
    figure: false

  one_tone:
    caption: The gain over D-RIS when only the best single tone is sent, which is all that a headroom of 0 dB allows.
    sweep: {headroom_db: [0, inf], <<: *profiles}
    figure: false

  # From here on the signal also carries information.
  region:
    caption: Rate against current, under power splitting (PS) and time switching (TS). Each realization is asked for a share of its own capacity.
    set: &decoder {information.noise_dbm: -50}
    # Under time switching the region is the straight line between its two ends.
    points: &region
      - {information.scheme: power_splitting, information.rate_share: [0, 0.25, 0.5, 0.75, 0.9, 1]}
      - {information.scheme: time_switching, information.rate_share: [0, 1]}
    sweep: &surfaces {architecture: [fully, "group:4", diagonal]}
    x: information_rate
    labels: &schemes {power_splitting: PS, time_switching: TS}

  region_indoor:
    caption: Rate against current indoors, over a band of 1 MHz on which the channel is nearly flat.
    set: &indoor {<<: *decoder, delay_profile: tgn-d, bandwidth_hz: 1e6}
    points: *region
    sweep: *surfaces
    x: information_rate
    labels: *schemes

  same_rate:
    caption: The current, and the share of the channels that miss the rate, when all surfaces must carry the same rate under power splitting.
    set: *decoder
    sweep: {information.rate_bits: [0, 3, 4.5, 5.5, 6], <<: *surfaces}
    x: information.rate_bits
    y: [current, rate_outage]

  same_rate_indoor:
    caption: The same indoors, over a band of 1 MHz.
    set: *indoor
    sweep: {information.rate_bits: [0, 3, 5, 6, 7], <<: *surfaces}
    x: information.rate_bits
    y: [current, rate_outage]

  capacity:
    caption: The capacities under both delay profiles.
    set: {<<: *decoder, information.rate_share: 1}
    sweep: *profiles
    y: information_rate
    figure: false

  rate_conditions:
    caption: The gain over D-RIS at 4.5 bit/s/Hz, under another delay profile and with less noise.
    set: {information.rate_bits: 4.5}
    sweep: {information.noise_dbm: [-50, -90], <<: *profiles}
    figure: false

  rate_switching:
    caption: BD-RIS under power splitting, over a D-RIS under time switching, at 4.5 bit/s/Hz.
    set: {<<: *decoder, information.rate_bits: 4.5}
    points:
      - {architecture: fully, information.scheme: power_splitting}
      - {architecture: diagonal, information.scheme: time_switching}
    sweep: {delay_profile: [uniform, tgn-d]}
    baseline: {architecture: diagonal, information.scheme: time_switching}
    figure: false

  harvesters_and_decoders:
    caption: The weaker of two harvesters, when two antennas must also give two decoders the same rate.
    set: {<<: *decoder, realizations: 40, subcarriers: 4, antennas: 2, receivers: 4, information.receivers: 2, objective: weakest}
    sweep: {information.rate_bits: [0, 2, 4], <<: *profiles}
    x: information.rate_bits
    y: [weakest_current, gain]
    gain_of: weakest_current

  modulated_tone:
    caption: The current of the better of one modulated tone and the best multisine, over that of the multisine.
    set: *decoder
    points:
      - {delay_profile: [uniform, independent, tgn-d, tgn-e]}
      - {delay_profile: tgn-d, bandwidth_hz: 1e6}
    sweep: {power_dbm: [40, 45, 50, 55, 60], information.rate_bits: [0, -inf]}
    x: power_dbm
    baseline: {information.rate_bits: -inf}
    y: gain
    labels: {gain: Current relative to the multisine}

  modulated_rectenna:
    caption: The same under the rectenna, at 50 dBm.
    set: {<<: *decoder, realizations: 40, rectifier: rectenna}
    sweep: {information.rate_bits: [0, -inf], delay_profile: [uniform, tgn-d]}
    baseline: {information.rate_bits: -inf}
    figure: false

  # From here on the channels follow from positions. The surface hangs on the wall x = 0, and faces into the room.
  placement:
    caption: Where to put the surface, on a wall that runs 1 m beside a path of 6 m from the transmitter to the receiver.
    set:
      channel_model: geometric
      geometric: {transmitter_x_m: 1, transmitter_y_m: -3, receiver_x_m: 1, receiver_y_m: 3}
    sweep:
      geometric.surface_y_m: [-4, -3.5, -3, -2.5, -2, -1, 0, 1, 2, 2.5, 3, 3.5, 4]
      architecture: [fully, diagonal]
    y: [current, gain]

  room:
    caption: >-
      The rectenna's DC power over a room, in line of sight, with a surface of 256 elements at the origin that is set anew
      for each place. The transmitter hangs 0.5 m higher at x = 1 m and y = -1 m, and its direct path is blocked by 20 dB.
    set:
      channel_model: geometric
      geometric: {transmitter_x_m: 1, transmitter_y_m: -1, transmitter_z_m: 0.5, direct_blockage_db: 20}
      rician_factor_db: inf
      elements: 256
      subcarriers: 1
      power_dbm: 30
      rectifier: rectenna
      design_rectifier: taylor  # on one tone, every rectifier has the same best design
    sweep:
      geometric.receiver_x_m: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5]
      geometric.receiver_y_m: [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2]
    heatmap: [geometric.receiver_x_m, geometric.receiver_y_m]
    y: dc_power
    style: {units: {dc_power: dBm}}

  squint:
    caption: >-
      The gain over D-RIS against the bandwidth, in line of sight with 64 elements. At 45° to either side the surface is
      a mirror, whose beam does not squint. Towards a receiver straight ahead it does.
    set: {channel_model: geometric, rician_factor_db: inf, elements: 64, power_dbm: 45, direct.random_starts: 128}
    points:
      - {geometric.receiver_x_m: 1.5, geometric.receiver_y_m: 1.5}
      - {geometric.receiver_x_m: 2, geometric.receiver_y_m: 0}
    sweep:
      bandwidth_hz: [10e6, 50e6, 100e6, 200e6, 500e6, 1e9, 2e9]
      architecture: [fully, diagonal]
    x: bandwidth_hz
    panels: [geometric.receiver_y_m]
    labels: {geometric.receiver_y_m: "Receiver's $y$"}
    style: {math: true}
    y: [current, gain]
    log_x: true

# What `snakemake validate` runs: other authors' set-ups, with nothing fitted. docs/validation.md explains each.
# These studies stand under this file's own top level, which is the default, whatever config.yaml says.
# A study's first reference belongs to its first curve, and so on. Beside x and y, each file has:
#   draws: the source's realizations (inf if it has no sampling; 100 where it does not say);
#   accuracy: how well the value can be read, as a share of it;  is_floor: whether a higher value agrees too;
#   is_fitted, if it is there: whether a value or the accuracy was chosen after seeing the difference.
# With a quantity on x, `at` is the row's value of the swept parameter, and `compared` says whether x or y is checked.
format_version: 1
studies:
  validation_zhao_elements:
    caption: A diagonal surface with 16 tones, against its elements (Zhao, Clerckx and Feng).
    set: &zhao
      realizations: 400
      architecture: diagonal
      power_dbm: 40
      subcarriers: 16
      bandwidth_hz: 1e6
      delay_profile: tgn-d
      rician_factor_db: -inf
      reference_loss_db: 32.6128
      incident_distance_m: 0.282843
      reflected_distance_m: 9.46025
      direct_path_loss_db: 52.3842
    sweep: {elements: [1, 10, 20, 40, 60, 80, 100]}
    reference: {file: config/published/zhao_elements.csv, label: Published}
    style: {units: {current: dB}, ratios: true}

  validation_zhao_antennas:
    caption: The same with 20 elements, against the transmit antennas (Zhao, Clerckx and Feng).
    set: {<<: *zhao, realizations: 150, elements: 20}
    sweep: {antennas: [2, 8, 20]}
    reference: {file: config/published/zhao_antennas.csv, label: Published}
    style: {units: {current: dB}, ratios: true}

  validation_zhao_regions:
    caption: Rate against current with 20 elements, for three numbers of tones (Zhao, Clerckx and Feng).
    set: {<<: *zhao, realizations: 300, elements: 20, incident_distance_m: 2.82843, reflected_distance_m: 7.3266, information.noise_dbm: -43.0103}
    points: {subcarriers: [1, 4, 16]}
    sweep: {information.rate_share: &shares [0, 0.526316, 0.789474, 1]}  # 10/19 and 15/19
    x: information_rate
    reference:
      - {file: config/published/zhao_region_1_tones.csv, label: "Published, N = 1"}
      - {file: config/published/zhao_region_4_tones.csv, label: "Published, N = 4"}
      - {file: config/published/zhao_region_16_tones.csv, label: "Published, N = 16"}

  validation_zhao_region_40:
    caption: Rate against current with 40 elements and 16 tones (Zhao, Clerckx and Feng).
    set: {<<: *zhao, realizations: 300, elements: 40, information.noise_dbm: -43.0103}
    sweep: {information.rate_share: *shares}
    x: information_rate
    reference: {file: config/published/zhao_region_40_elements.csv, label: Published}

  validation_clerckx_flat:
    caption: Two waveforms on a flat channel that delivers -20 dBm (Clerckx and Bayguzina).
    set: &flat {surface: false, elements: 1, rician_factor_db: inf, power_dbm: 36, direct_path_loss_db: 56}
    sweep: {subcarriers: [1, 2, 4, 8, 32], waveform: [optimised, uniform]}
    log_x: true
    reference:
      - {file: config/published/clerckx_flat_optimised.csv, label: "Published, optimised"}
      - {file: config/published/clerckx_flat_uniform.csv, label: "Published, uniform"}

  validation_clerckx_peaks:
    caption: Eight tones on that channel, under a limit on their peaks (Clerckx and Bayguzina).
    set: {<<: *flat, subcarriers: 8}
    sweep: {headroom_db: [0.99, 1.99, 2.99, 3.99, 4.99, 5.99, 6.99, 7.99, 8.85]}
    reference: {file: config/published/clerckx_peak_limit.csv, label: Published}
    labels: {headroom_db: Limit on the envelope's PAPR}
    style: {limits: {y: [1.7, 2.6]}}

  validation_clerckx_fading:
    caption: The optimised waveform in indoor fading, with one antenna and with two (Clerckx and Bayguzina).
    set: {<<: *flat, realizations: 1000, rician_factor_db: -inf, delay_profile: tgn-e}
    points:
      - {antennas: 1, subcarriers: [1, 2, 4, 8, 16, 32]}
      - {antennas: 2, subcarriers: [1, 4, 8]}
    x: subcarriers
    log_x: true
    reference:
      - {file: config/published/clerckx_fading_1.csv, label: "Published, K = 1"}
      - {file: config/published/clerckx_fading_2.csv, label: "Published, K = 2"}

  validation_huang:
    caption: The output voltage with several antennas in indoor fading (Huang and Clerckx).
    # Their coefficients give volts, so the current in A stands for the voltage in V.
    set:
      realizations: 1000
      surface: false
      elements: 1
      rician_factor_db: -inf
      delay_profile: tgn-e
      direct_path_loss_db: 52.396
      taylor: {k2_a_per_w: 967.12, k4_a_per_w2: 6.0304e6}
    points:
      - {antennas: 8, subcarriers: 1, power_dbm: 26.9897}
      - {antennas: 1, subcarriers: 8, power_dbm: 36}
      - {antennas: 1, subcarriers: 16, power_dbm: 36}
      - {antennas: 4, subcarriers: 16, power_dbm: 29.9794}
      - {antennas: 20, subcarriers: 16, power_dbm: 22.9897}
    x: antennas
    curves: subcarriers
    log_x: true
    labels: {current: Output voltage over 1 V (dB)}
    style: {ratios: true}
    reference:
      - {file: config/published/huang_1.csv, label: "Published, N = 1"}
      - {file: config/published/huang_8.csv, label: "Published, N = 8"}
      - {file: config/published/huang_16.csv, label: "Published, N = 16"}

  validation_shaping:
    caption: The power that 256 elements deliver of 1 W on one tone, against the size of their groups (Zhao).
    set:
      realizations: 100
      elements: 256
      subcarriers: 1
      power_dbm: 30
      rician_factor_db: -inf
      reference_loss_db: 50
      incident_distance_m: 1
      reflected_distance_m: 1
    sweep: {architecture: [diagonal, "group:4", "group:16", "group:64", fully]}
    y: received_power
    labels: {architecture: Elements in a group, diagonal: "1", "group:4": "4", "group:16": "16", "group:64": "64", fully: "256"}
    reference:
      - {file: config/published/shaping.csv, label: Published}
      - {file: config/published/shaping_closed_form.csv, label: Closed form}
    style: {limits: {y: [3.5, 7]}}

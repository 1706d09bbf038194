# What `snakemake robustness` runs: the points of Figs. 2 and 3 by `direct` under six assumptions, designed for each,
# and by the paper's method on enough channels to decide its claims.
# These studies stand under this file's own top level, which is the default, whatever config.yaml says.
# An assumption is a pair of studies, over the elements and over the tones. The caption of the first heads its column.
# The realizations were fixed before their results were seen, by what a solve costs. The exception is the lossy column:
# 160 channels left claim 4 undecided there, so it was raised once, to the number of the first columns.
format_version: 1
studies:
  robustness_paper_elements: &elements
    caption: No change
    set: {realizations: 600}
    figure: false
    points: &fading
      # Claim 5 asks for agreement within 0.1%, so the search's noise must be less.
      - {rician_factor_db: inf, direct.random_starts: 64, direct.finalists: 8, direct.from_diagonal: true}
      - {rician_factor_db: 0}
    sweep: {elements: [4, 8, 12, 16, 20], subcarriers: [1, 4], architecture: [fully, diagonal]}
  robustness_paper_tones: &tones
    set: {realizations: 600}
    figure: false
    points: *fading
    sweep: {subcarriers: [1, 2, 4, 8, 12, 16], architecture: [fully, diagonal]}

  robustness_indoor_elements:
    <<: *elements
    caption: Indoor multipath
    set: &indoor {realizations: 600, delay_profile: tgn-d}
  robustness_indoor_tones: {<<: *tones, set: *indoor}

  robustness_structural_elements:
    <<: *elements
    caption: Structural scattering
    set: &structural {realizations: 600, structural_scattering: true}
  robustness_structural_tones: {<<: *tones, set: *structural}

  robustness_rectenna_elements:
    <<: *elements
    caption: Rectenna
    set: &rectenna {realizations: 200, rectifier: rectenna}
  robustness_rectenna_tones: {<<: *tones, set: *rectenna}

  robustness_headroom_elements:
    <<: *elements
    caption: Peak limit of 6 dB
    set: &headroom {realizations: 400, headroom_db: 6}
  robustness_headroom_tones: {<<: *tones, set: *headroom}

  robustness_lossy_elements:
    <<: *elements
    caption: Quality factor of 20
    set: &lossy {realizations: 600, quality_factor: 20}
  robustness_lossy_tones: {<<: *tones, set: *lossy}

  robustness_sdr_elements:
    <<: *elements
    caption: Paper's method
    set: &sdr {realizations: 2000, method: sdr}
    points: &both [{rician_factor_db: [inf, 0]}]
  robustness_sdr_tones: {<<: *tones, set: *sdr, points: *both}

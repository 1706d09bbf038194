# The paper. Each key has its unit, and its source in brackets: the paper's text, the authors' code, or ours.
# A study can set or sweep any key above `chunk_size`. docs/configuration.md has the allowed ranges.
format_version: 1

seed: 0                          # master seed of all channels and solvers [ours]
realizations: 200                # per Rician point [authors' code]

# Link
power_dbm: 50                    # dBm, P_T [paper]
carrier_hz: 2.4e9                # Hz, f_c; it matters only to frequency-dependent components [paper]
bandwidth_hz: 10e6               # Hz; tones are bandwidth / N apart [authors' code]
elements: 16                     # M, where a figure does not sweep it, as in Fig. 3 [paper]
subcarriers: 8                   # N, where a study does not sweep it [ours]

# Channel
rician_factor_db: 0              # dB, kappa of the Rician figures; inf is LoS and -inf is Rayleigh [paper]
delay_profile: uniform           # uniform [authors' code], independent [authors' code], tgn-d or tgn-e [IEEE 802.11]
taps: 18                         # of the uniform profile [paper]
max_delay_s: 2e-6                # s, of the uniform profile [authors' code]
reference_loss_db: 40            # dB at 1 m, each hop [paper]
path_loss_exponent: 2            # each hop [paper]
incident_distance_m: 2           # m, transmitter to surface [paper]
reflected_distance_m: 2          # m, surface to rectenna [paper]
azimuth_deg: 22.5                # degrees, both hops [authors' code]
incident_elevation_deg: 22.5     # degrees [authors' code]
reflected_elevation_deg: 67.5    # degrees [authors' code]
direct_path_loss_db: inf         # dB, of a path past the surface; inf is none [paper]

# Design
architecture: fully              # fully, diagonal, group:G or tree, where a study does not sweep it [paper]
method: direct                   # direct or sdr, where a study does not set it; Figs. 1-3 set sdr [ours]
waveform: optimised              # or uniform, strongest or matched, sent through the same surface [paper]
sdr:
  backend: structured            # structured or scs [ours]
  reduce: true                   # solve in the span of the channels, which is exact [ours]
  tolerance: 1e-5                # relative, upsilon [authors' code]
  sdp_accuracy: 1e-4             # relative duality gap; SCS gets a tenth of it [ours]
  max_iterations: 100            # of each loop [ours]
  beta: 3                        # exponent of the scaled matched filter [authors' code]
  gaussian_draws: 1000           # per outer iteration [ours]
  phase_draws: 10000             # K of Algorithm 3 [ours]
direct:
  random_starts: 16              # beside one start per tone [ours]
  finalists: 3                   # starts taken to convergence [ours]
  tolerance: 1e-7                # relative gain of a step [ours]
  max_iterations: 1000           # steps of a finalist [ours]

# Rectifier
rectifier: taylor                # taylor or diode: the model that gives the current [paper]
design_rectifier: same           # same, taylor or diode: the model that the design is made for [paper]
taylor:
  k2_a_per_w: 0.17               # A/W [paper]
  k4_a_per_w2: 957.25            # A/W^2 [paper]
diode:
  saturation_current_a: 5e-6     # A [Clerckx and Bayguzina, IEEE TSP 2016]
  ideality: 1.05                 # [Clerckx and Bayguzina]
  thermal_voltage_v: 25.86e-3    # V [Clerckx and Bayguzina]
  antenna_ohm: 50                # ohm [Clerckx and Bayguzina]
  load_ohm: 10e3                 # ohm [ours]

# Impairments. The defaults are ideal [paper].
estimation_error_db: -inf        # dB, error power over channel power
max_susceptance_s: inf           # S, the range of every component is plus or minus this
susceptance_bits: inf            # bits per component
quality_factor: inf              # Q of every component
frequency_dependent: false       # susceptances follow frequency, as real C and L do

# Workflow [ours]
chunk_size: 200                  # realizations per job; results do not depend on it
agreement:                       # the SDPs that both back ends solve
  sizes: [[8, 4], [16, 4], [16, 8]]  # [M, N]
  sdps: 2                        # the first ones of realization 0, per architecture
timing:                          # claim 2: one unreduced SDP in cvxpy and SCS
  elements: [4, 6, 8, 10, 12]
  subcarriers: 4
  repeats: 4                     # realizations
style:
  column_width_in: 3.5           # inches, one panel [IEEE]
  page_width_in: 7.16            # inches, several panels [IEEE]
  font_size_pt: 8                # points
  dpi: 300                       # of the PNG

# Lists that several figures share. A study refers to one, or to a key above, as $name.
grids:
  fig1_elements: [4, 8]                   # [ours]
  fig1_subcarriers: [4, 8]                # [ours]
  fig2_elements: [4, 8, 12, 16, 20]       # [authors' code]
  fig2_subcarriers: [1, 4]                # [paper]
  fig3_subcarriers: [1, 2, 4, 8, 12, 16]  # [ours]

# The figures are studies like any other: see docs/studies.md.
figures:
  fig1:
    caption: Fig. 1. DC current against the iteration of Algorithm 2, for one Rician realization, solved by SCS.
    set: {architecture: fully, method: sdr, sdr.backend: scs, realizations: 1}
    sweep: {elements: $fig1_elements, subcarriers: $fig1_subcarriers}
    x: iteration
  fig2a:
    caption: Fig. 2a. DC current against the number of elements, in line of sight, where BD-RIS and D-RIS coincide.
    set: {method: sdr, rician_factor_db: inf}
    sweep: {elements: $fig2_elements, architecture: [fully, diagonal], subcarriers: $fig2_subcarriers}
  fig2b:
    caption: Fig. 2b. Mean DC current against the number of elements, in Rician fading.
    set: {method: sdr}
    sweep: {elements: $fig2_elements, architecture: [fully, diagonal], subcarriers: $fig2_subcarriers}
  fig3a:
    caption: Fig. 3a. DC current against the number of tones, in line of sight, where BD-RIS and D-RIS coincide.
    set: {method: sdr, rician_factor_db: inf}
    sweep: {subcarriers: $fig3_subcarriers, architecture: [fully, diagonal]}
  fig3b:
    caption: Fig. 3b. Mean DC current against the number of tones, in Rician fading.
    set: {method: sdr}
    sweep: {subcarriers: $fig3_subcarriers, architecture: [fully, diagonal]}
  methods_elements:
    caption: The points of Fig. 2 under both methods, on the same channels, with the proven upper bound.
    sweep:
      elements: $fig2_elements
      method: [sdr, direct]
      subcarriers: $fig2_subcarriers
      rician_factor_db: [inf, $rician_factor_db]
      architecture: [fully, diagonal]
    panels: [rician_factor_db, architecture]
    bound: true
  methods_subcarriers:
    caption: The points of Fig. 3 under both methods, on the same channels, with the proven upper bound.
    sweep:
      subcarriers: $fig3_subcarriers
      method: [sdr, direct]
      rician_factor_db: [inf, $rician_factor_db]
      architecture: [fully, diagonal]
    panels: [rician_factor_db, architecture]
    bound: true

# Your own studies. While there are none, `snakemake studies` runs those in examples.yaml.
studies: {}

# The paper. Each key has its unit, and its source in brackets: the paper's text, the authors' code, or ours.
# A study can set or sweep any key above `chunk_size`. docs/configuration.md has the allowed ranges.
format_version: 1

# generated: parameters, by `make generated`. In your own copy, edit them freely.
seed: 0                          # Fixes all random draws [ours]
realizations: 200                # Per point; set, not swept. A point with no random part is solved once [authors' code]
power_dbm: 50                    # The transmit power P_T (dBm) [paper]
carrier_hz: 2.4e9                # f_c, the lowest tone, at which components have their values (Hz) [paper]
bandwidth_hz: 1e7                # N·Δf (Hz) [authors' code]
elements: 16                     # M [paper]
subcarriers: 8                   # N [ours]
rician_factor_db: 0              # κ; inf is LoS, and -inf is Rayleigh (dB) [paper]
delay_profile: uniform           # How the scattered part varies from tone to tone: uniform, independent, tgn-d, tgn-e [authors' code]
taps: 18                         # Of the uniform profile [paper]
max_delay_s: 2e-6                # Of the uniform profile (s) [authors' code]
reference_loss_db: 40            # Of each hop, at 1 m (dB) [paper]
path_loss_exponent: 2            # Of each hop [paper]
incident_distance_m: 2           # Transmitter to surface (m) [paper]
reflected_distance_m: 2          # Surface to rectenna (m) [paper]
azimuth_deg: 22.5                # φ of both hops (degrees) [authors' code]
incident_elevation_deg: 22.5     # θ of the first hop (degrees) [authors' code]
reflected_elevation_deg: 67.5    # θ of the second hop (degrees) [authors' code]
direct_path_loss_db: inf         # Of a path past the surface; inf is none (dB) [paper]
coupling: none                   # Mutual coupling among the elements: none, dipoles [paper]
spacing_wavelengths: 0.5         # Between the dipoles, which are a quarter of a wavelength long (wavelengths) [authors' code]
element_efficiency: 1            # η, the share of a lone dipole's power that it radiates [ours]
antennas: 1                      # K, in a line at half a wavelength [paper]
departure_deg: 30                # From the broadside of that line, towards the surface (degrees) [ours]
receivers: 1                     # U [paper]
receiver_azimuth_step_deg: 45    # What each further receiver adds to φ (degrees) [ours]
receiver_elevation_step_deg: 0   # What each further receiver adds to θ (degrees) [ours]
receiver_distance_step_m: 0      # What each further receiver adds to the distance (m) [ours]
channel_model: rician            # What draws the channels: rician [paper]
architecture: fully              # The wiring: fully, diagonal, group:G, tree, band:Q [paper]
method: direct                   # What finds the design: sdr, direct [ours]
waveform: optimised              # The design's own, or a simple one through the same surface: optimised, uniform, strongest, matched [paper]
sdr:
  backend: structured            # The solver of the SDPs: structured, scs [ours]
  reduce: true                   # Solve in the span of the channels, which is exact [ours]
  tolerance: 1e-5                # υ, the relative change that ends a loop [authors' code]
  sdp_accuracy: 0.0001           # The certified gap; SCS's tolerance is a tenth of it [ours]
  max_iterations: 100            # The cap on each loop [ours]
  beta: 3                        # β of the scaled matched filter [authors' code]
  gaussian_draws: 1000           # Candidates from an SDP solution of higher rank [ours]
  phase_draws: 10000             # K of Algorithm 3 [ours]
direct:
  random_starts: 16              # Starts beside the one on each tone [ours]
  finalists: 3                   # Starts that are taken to convergence [ours]
  tolerance: 1e-7                # The relative gain of a step at which a finalist stops [ours]
  max_iterations: 1000           # The cap on a finalist's steps [ours]
rectifier: taylor                # The model that gives the current: taylor, diode [paper]
design_rectifier: same           # The model that the design is made for: same, taylor, diode [paper]
taylor:
  k2_a_per_w: 0.17               # K2; it does not follow the diode's values (A/W) [paper]
  k4_a_per_w2: 957.25            # K4, likewise (A/W²) [paper]
diode:
  saturation_current_a: 5e-6     # The diode's i_s (A) [Clerckx and Bayguzina]
  ideality: 1.05                 # The diode's ideality factor n [Clerckx and Bayguzina]
  thermal_voltage_v: 0.02586     # The diode's v_t (V) [Clerckx and Bayguzina]
  antenna_ohm: 50                # The antenna's resistance R_ant (Ω) [Clerckx and Bayguzina]
  load_ohm: 10000                # The diode's load R_L (Ω) [ours]
estimation_error_db: -inf        # Error power over channel power, in what the designer knows (dB) [paper]
max_susceptance_s: inf           # Every component stays within plus or minus this (S) [paper]
susceptance_bits: inf            # Bits per component [paper]
quality_factor: inf              # Q of every component [paper]
leakage_s: 0                     # A fixed conductance beside every component (S) [paper]
frequency_dependent: false       # Susceptances follow frequency, as real C and L do [paper]
design_hardware: ideal           # The components that the design is made for: ideal, same [paper]
design_coupling: same            # The coupling that the design is made for: same, none [ours]
receiver_weights: ""             # ξ, one per receiver, as in 1,0.5; by default all are 1 [ours]
objective: sum                   # What the design maximises, of the receivers' currents: sum [paper]
# end of generated

# Workflow [ours]
chunk_size: 200                  # realizations per job; results do not depend on it
costly_certificates: 50          # realizations to certify at a point where one takes seconds
agreement:                       # the SDPs that both back ends solve
  sizes: [[8, 4]]                # [M, N], for `figures`
  claims_sizes: [[16, 4], [16, 8]]  # more of them, for `claims`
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
    caption: >-
      Fig. 1. DC current against the iteration of Algorithm 2, solved by SCS. As in the paper, each curve is one Rician
      realization from one random start, because a mean would hide the steps. So the order of the curves is that of this
      draw, not of the means in Figs. 2 and 3, and two curves coincide where both put all power on the same tone.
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

# The paper. Each key has its unit, and its source in brackets: the paper's text, the authors' code, or ours.
# A study can set or sweep any key above `chunk_size`. docs/configuration.md has the allowed ranges.
format_version: 1

# generated: parameters, by `make generated`. In your own copy, edit them freely.
seed: 0                          # The seed of all random draws [ours]
realizations: 200                # The realizations per point, which cannot be swept; with no random part, one is solved [authors' code]
power_dbm: 50                    # The transmit power P_T (dBm) [paper]
carrier_hz: 2.4e9                # The lowest tone f_c, at which components have their values (Hz) [paper]
bandwidth_hz: 1e7                # The bandwidth N·Δf (Hz) [authors' code]
elements: 16                     # The number of elements M [paper]
subcarriers: 8                   # The number of tones N [ours]
rician_factor_db: 0              # The Rician factor κ; inf is LoS, and -inf is Rayleigh (dB) [paper]
delay_profile: uniform           # How the scattered part varies from tone to tone: uniform, independent, tgn-d, tgn-e [authors' code]
taps: 18                         # The number of taps of the uniform profile [paper]
max_delay_s: 2e-6                # The longest delay of the uniform profile (s) [authors' code]
reference_loss_db: 40            # The path loss of each hop at 1 m (dB) [paper]
path_loss_exponent: 2            # The path-loss exponent of each hop [paper]
coupling: none                   # The model of the elements' mutual coupling: none, dipoles [paper]
spacing_wavelengths: 0.5         # The spacing of the dipoles, which are a quarter of a wavelength long (wavelengths) [authors' code]
element_efficiency: 1            # The share η of a lone dipole's power that it radiates [ours]
antennas: 1                      # The number of transmit antennas K, in a line at half a wavelength [paper]
receivers: 1                     # The number of receivers U [paper]
incident_distance_m: 2           # The distance from the transmitter to the surface (m) [paper]
reflected_distance_m: 2          # The distance from the surface to the rectenna (m) [paper]
azimuth_deg: 22.5                # The azimuth φ of both hops (degrees) [authors' code]
incident_elevation_deg: 22.5     # The elevation θ of the first hop (degrees) [authors' code]
reflected_elevation_deg: 67.5    # The elevation θ of the second hop (degrees) [authors' code]
direct_path_loss_db: inf         # The loss of a path past the surface; inf is no path (dB) [paper]
departure_deg: 30                # The angle from the antennas' broadside to the surface (degrees) [ours]
receiver_azimuth_step_deg: 45    # The azimuth that each further receiver adds (degrees) [ours]
receiver_elevation_step_deg: 0   # The elevation that each further receiver adds (degrees) [ours]
receiver_distance_step_m: 0      # The distance that each further receiver adds (m) [ours]
channel_model: rician            # The model that draws the channels: rician, geometric [paper]
geometric:
  transmitter_x_m: 1.4142135623730951 # The x of the transmitter's centre (m) [ours]
  transmitter_y_m: -1.4142135623730951 # The y of the transmitter's centre (m) [ours]
  transmitter_z_m: 0             # The z of the transmitter's centre (m) [ours]
  surface_x_m: 0                 # The x of the surface's centre (m) [ours]
  surface_y_m: 0                 # The y of the surface's centre (m) [ours]
  surface_z_m: 0                 # The z of the surface's centre (m) [ours]
  receiver_x_m: 1.4142135623730951 # The x of the receiver's centre (m) [ours]
  receiver_y_m: 1.4142135623730951 # The y of the receiver's centre (m) [ours]
  receiver_z_m: 0                # The z of the receiver's centre (m) [ours]
  receiver_radius_m: 0           # The radius of the horizontal disc in which each receiver is placed at random (m) [ours]
  direct_blockage_db: inf        # What the direct path loses beyond its path loss; inf is no path (dB) [ours]
  faces: 1                       # 1 for a surface that only reflects, or 2 for one with a port on either side of each cell [ours]
  second_receivers: 0            # How many receivers, counted from the last, form a second group [ours]
  second_x_m: 1.4142135623730951 # The x of the second group's centre (m) [ours]
  second_y_m: 1.4142135623730951 # The y of the second group's centre (m) [ours]
  second_z_m: 0                  # The z of the second group's centre (m) [ours]
  second_radius_m: 0             # The radius of the second group's disc (m) [ours]
  incident_exponent: same        # The incident path's own exponent; `same` takes path_loss_exponent [ours]
  reflected_exponent: same       # The reflected path's own exponent; `same` takes path_loss_exponent [ours]
  direct_exponent: same          # The direct path's own exponent; `same` takes path_loss_exponent [ours]
  incident_rician_db: same       # The incident path's own Rician factor; `same` takes rician_factor_db (dB) [ours]
  reflected_rician_db: same      # The reflected path's own Rician factor; `same` takes rician_factor_db (dB) [ours]
  direct_rician_db: same         # The direct path's own Rician factor; `same` takes rician_factor_db (dB) [ours]
architecture: fully              # The topology: fully, diagonal, group:G, tree, band:W [paper]
method: direct                   # The method that finds the design: sdr, direct [ours]
waveform: optimised              # The waveform that is sent: the design's own, or a simple one through the same surface: optimised, uniform, strongest, matched [paper]
sdr:
  backend: structured            # The solver of the SDPs: structured, scs [ours]
  reduce: true                   # Whether to solve in the span of the channels, which is exact [ours]
  tolerance: 1e-5                # The relative change υ that ends a loop [authors' code]
  sdp_accuracy: 0.0001           # The certified gap; SCS's tolerance is a tenth of it [ours]
  max_iterations: 100            # The most iterations of each loop [ours]
  beta: 3                        # The exponent β of the scaled matched filter [authors' code]
  gaussian_draws: 1000           # The number of draws from an SDP solution of higher rank [ours]
  phase_draws: 10000             # The number of random candidates in Algorithm 3 [ours]
direct:
  random_starts: 16              # The number of random starts, beside the one on each tone [ours]
  finalists: 3                   # The number of starts that are taken to convergence [ours]
  tolerance: 1e-7                # The relative gain of a step at which such a start stops [ours]
  max_iterations: 1000           # The most steps that such a start takes [ours]
  from_diagonal: false           # Whether an ideal `fully` also starts from the design for `diagonal`, as every other surface does [ours]
rectifier: taylor                # The rectifier that gives the current: taylor, diode, rectenna, efficiency_curve [paper]
design_rectifier: same           # The rectifier that the design is made for: same, taylor, diode, rectenna, efficiency_curve [paper]
taylor:
  k2_a_per_w: 0.17               # The second-order coefficient k₂, whatever the diode's values (A/W) [paper]
  k4_a_per_w2: 957.25            # The fourth-order coefficient k₄, whatever the diode's values (A/W²) [paper]
diode:
  saturation_current_a: 5e-6     # A diode's saturation current i_s (A) [Clerckx and Bayguzina]
  ideality: 1.05                 # A diode's ideality factor n [Clerckx and Bayguzina]
  thermal_voltage_v: 0.02586     # A diode's thermal voltage v_t (V) [Clerckx and Bayguzina]
  antenna_ohm: 50                # The antenna's resistance R_ant (Ω) [Clerckx and Bayguzina]
  load_ohm: 10000                # The rectifier's load R_L (Ω) [ours]
rectenna:
  load_ohm: 10000                # The rectenna's load R_L (Ω) [ours]
  diodes: 2                      # The number of diodes D: 1, or 2 for a voltage doubler [inferred from a measured board]
  match_ohm: 770                 # The resistance R_m that the matching network shows the diodes (Ω) [fitted to a measured board]
  loss_s: 0.00034                # The conductance that stands for all loss before the diodes (S) [fitted to a measured board]
  saturation_current_a: 5e-6     # Each diode's saturation current I_s (A) [SMS7630]
  ideality: 1.05                 # Each diode's ideality factor n [SMS7630]
  thermal_voltage_v: 0.02586     # Each diode's thermal voltage v_t (V) [SMS7630]
  series_ohm: 20                 # Each diode's series resistance R_s (Ω) [SMS7630]
  breakdown_v: 2                 # Each diode's breakdown voltage V_B (V) [SMS7630]
  breakdown_current_a: 0.0001    # Each diode's current I_BV at V_B (A) [SMS7630]
efficiency_curve:
  file: ""                       # A table of the input power in dBm and the efficiency from 0 to 1 [ours]
  load_ohm: 10000                # The load R_L of that measurement (Ω) [ours]
  extrapolate: false             # Whether to accept a result that rests on powers outside that table [ours]
  input: ""                      # The heading of that table's column of powers, if it is not found [ours]
  efficiency: ""                 # The heading of that table's column of efficiencies, if it is not found [ours]
  input_unit: ""                 # The unit of that table's powers, whatever its header says [ours]
max_susceptance_s: inf           # The largest susceptance of a component, of either sign (S) [paper]
susceptance_bits: inf            # The bits that set each component [paper]
quality_factor: inf              # The quality factor Q of every component [paper]
leakage_s: 0                     # A fixed conductance beside every component (S) [paper]
frequency_dependent: false       # Whether susceptances follow frequency, as real C and L do [paper]
component: susceptance           # The kind of tunable component: susceptance, varactor [paper]
varactor:
  shunt_inductance_h: 2.5e-9     # The inductance L₁ beside a varactor's branch (H) [ours]
  series_inductance_h: 7e-10     # The inductance L₂ in series with a varactor (H) [ours]
  min_capacitance_f: 2e-13       # A varactor's lowest capacitance (F) [ours]
  max_capacitance_f: 3e-12       # A varactor's highest capacitance (F) [ours]
  resistance_ohm: 1              # The resistance R in series with a varactor (Ω) [ours]
  reference_ohm: 50              # The reference impedance Z₀ of a link with varactors (Ω) [ours]
design_hardware: same            # The components that the design is made for; sdr always takes ideal ones: same, ideal [ours]
receiver_weights: ""             # The receivers' weights ξ, as in 1,0.5; by default all are 1 [ours]
objective: sum                   # The function of the currents that is maximised: sum, weakest [paper]
headroom_db: inf                 # How far each antenna's envelope power may peak above its share of P_T (dB) [ours]
design_headroom: same            # The limit that the design is made for; with none it is backed off afterwards: same, none [ours]
information:
  rate_bits: -inf                # The least rate R; with -inf there is no decoder (bit/s/Hz) [ours]
  rate_share: -inf               # The least rate as a share of each realization's capacity [ours]
  noise_dbm: -inf                # The decoder's noise power P_N on each tone, which a rate needs (dBm) [ours]
  scheme: power_splitting        # How the rectifier and the decoder share the signal: power_splitting, time_switching [ours]
  receivers: 0                   # How many receivers, counted from the last, only decode; with 0 each one harvests and decodes [ours]
  missed: zero                   # Whether a realization that misses the rate counts as zero, or is left out: zero, omit [ours]
estimation_error_db: -inf        # The error of the designer's estimate, over the channel's power (dB) [paper]
design_coupling: same            # The coupling that the design is made for: same, none [ours]
surface: true                    # Whether there is a surface; without one, the direct path alone is left [paper]
structural_scattering: false     # Whether the surface also returns a wave when its ports are matched [paper]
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
  font: ""                       # an installed font, such as Arial; by default STIX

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
      realization from one random start. Two curves coincide where both put all power on the same tone.
    set: {architecture: fully, method: sdr, sdr.backend: scs, realizations: 1}
    sweep: {elements: $fig1_elements, subcarriers: $fig1_subcarriers}
    x: iteration
    style: {units: {current: uA}}
  fig1_mean:
    caption: The mean of Fig. 1 over all realizations. A solve that has ended keeps its last value.
    set: {architecture: fully, method: sdr}
    sweep: {elements: $fig1_elements, subcarriers: $fig1_subcarriers}
    x: iteration
    average: true
    style: {units: {current: uA}}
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

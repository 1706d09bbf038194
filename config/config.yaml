# The paper's parameters, each with its unit, and with its source in brackets. A study can set or sweep any of them.
# All other keys keep their defaults until you add them here. docs/configuration.md lists them by topic.
#
# The paper gives no delays for its taps. The 2 µs are those of Rayleigh_channel_time.m in the authors' code: twice the
# inverse of a coherence bandwidth of 1 MHz. Their Rician channel has no delays, and is `delay_profile: independent`.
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
delay_profile: uniform           # How the scattered part varies from tone to tone: uniform, independent, tgn-d, tgn-e [authors' Rayleigh_channel_time.m]
taps: 18                         # The number of taps of the uniform profile [paper]
max_delay_s: 2e-6                # The longest delay of the uniform profile (s) [authors' Rayleigh_channel_time.m]
reference_loss_db: 40            # The path loss of each hop at 1 m (dB) [paper]
path_loss_exponent: 2            # The path-loss exponent of each hop [paper]
incident_distance_m: 2           # The distance from the transmitter to the surface (m) [paper]
reflected_distance_m: 2          # The distance from the surface to the rectenna (m) [paper]
azimuth_deg: 22.5                # The azimuth φ of both hops (degrees) [authors' code]
incident_elevation_deg: 22.5     # The elevation θ of the first hop (degrees) [authors' code]
reflected_elevation_deg: 67.5    # The elevation θ of the second hop (degrees) [authors' code]
architecture: fully              # The topology: fully, diagonal, group:G, tree, band:W [paper]
method: direct                   # The method that finds the design: sdr, direct [ours]
sdr:
  backend: structured            # The solver of the SDPs: structured, scs [ours]
  reduce: true                   # Whether to solve in the span of the channels, which is exact [ours]
  tolerance: 1e-5                # The relative change υ that ends a loop [authors' code]
  sdp_accuracy: 0.0001           # The certified gap; SCS's tolerance is a tenth of it [ours]
  max_iterations: 100            # The most iterations of each loop [ours]
  beta: 3                        # The exponent β of the scaled matched filter [authors' code]
  gaussian_draws: 1000           # The number of draws from an SDP solution of higher rank [ours]
  phase_draws: 10000             # The number of random candidates in Algorithm 3 [ours]
taylor:
  k2_a_per_w: 0.17               # The second-order coefficient k₂, whatever the diode's values (A/W) [paper]
  k4_a_per_w2: 957.25            # The fourth-order coefficient k₄, whatever the diode's values (A/W²) [paper]
# end of generated

agreement:
  claims_sizes: [[16, 4], [16, 8]]  # the [M, N] at which `claims` also solves some SDPs by both back ends [ours]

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

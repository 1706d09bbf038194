# Each point changes a link of 6 elements and 4 tones at 62 dBm. Together they span every part of a problem.
paper: {}
paper_diagonal: {architecture: diagonal}
paper_sdr: {method: sdr}
paper_sdr_diagonal: {method: sdr, architecture: diagonal}
line_of_sight: {rician_factor_db: inf, power_dbm: 55}
line_of_sight_sdr: {rician_factor_db: inf, method: sdr}
rayleigh: {rician_factor_db: -inf, subcarriers: 8}
indoor: {delay_profile: tgn-d}
direct_path: {direct_path_loss_db: 75}
direct_path_sdr: {direct_path_loss_db: 75, method: sdr}
no_surface: {direct_path_loss_db: 75, surface: false}
structural: {structural_scattering: true}
positions: {channel_model: geometric, geometric.receiver_radius_m: 0.5, geometric.direct_blockage_db: 30}
groups: {architecture: "group:2"}
tree: {architecture: tree}
band: {architecture: "band:2"}
uniform_waveform: {waveform: uniform}
estimate: {architecture: diagonal, estimation_error_db: -10}
estimate_sdr: {architecture: diagonal, estimation_error_db: -10, method: sdr, waveform: uniform}
diode: {rectifier: diode}
rectenna: {rectifier: rectenna, power_dbm: 65}
rectenna_taylor_design: {rectifier: rectenna, design_rectifier: taylor}
rectenna_sdr: {rectifier: rectenna, method: sdr, architecture: diagonal}
rectenna_tree: {rectifier: rectenna, architecture: tree, elements: 4}
curve: {rectifier: efficiency_curve, efficiency_curve.file: board.csv, power_dbm: 65}
quality: {quality_factor: 20}
quality_ideal_design: {quality_factor: 20, design_hardware: ideal, architecture: diagonal}
quality_sdr: {quality_factor: 20, method: sdr, architecture: diagonal}
leakage: {leakage_s: 1e-3, architecture: "group:3"}
range: {max_susceptance_s: 0.02, architecture: tree}
one_bit: {susceptance_bits: 1, architecture: diagonal}
two_bits: {susceptance_bits: 2, architecture: "group:2"}
frequency: {frequency_dependent: true, bandwidth_hz: 3e8, architecture: diagonal}
coupling: {coupling: dipoles, spacing_wavelengths: 0.3}
coupling_diagonal: {coupling: dipoles, spacing_wavelengths: 0.3, architecture: diagonal}
coupling_blind: {coupling: dipoles, design_coupling: none, architecture: diagonal}
coupling_blind_estimate: {coupling: dipoles, design_coupling: none, architecture: diagonal, estimation_error_db: -15}
coupling_lossy: {coupling: dipoles, quality_factor: 30, architecture: diagonal}
antennas: {antennas: 2}
receivers: {receivers: 2}
weights: {receivers: 3, receiver_weights: "1,0.5,0", antennas: 2, architecture: diagonal}
array_tree: {receivers: 2, antennas: 2, architecture: tree, elements: 4}
weakest: {receivers: 3, objective: weakest}
weakest_weights: {receivers: 2, objective: weakest, receiver_weights: "1,2", architecture: diagonal}
weakest_alone_sdr: {objective: weakest, method: sdr}
peak: {headroom_db: 2}
peak_backed_off: {headroom_db: 2, design_headroom: none}
peak_backed_off_sdr: {headroom_db: 2, design_headroom: none, method: sdr}
peak_lossy: {headroom_db: 2, quality_factor: 20, architecture: diagonal}
real_link: {headroom_db: 3, rectifier: rectenna, receivers: 2, objective: weakest, elements: 4}
rate_zero: {information.rate_bits: 0, information.noise_dbm: -50}
rate: {information.rate_bits: 3, information.noise_dbm: -50}
rate_share: {information.rate_share: 0.8, information.noise_dbm: -50, architecture: diagonal}
rate_groups: {information.rate_bits: 2, information.noise_dbm: -50, architecture: "group:3", antennas: 2}
rate_tree: {information.rate_bits: 2, information.noise_dbm: -50, architecture: tree, elements: 4}
rate_switching: {information.rate_bits: 2, information.noise_dbm: -50, information.scheme: time_switching}
rate_missed: {information.rate_bits: 30, information.noise_dbm: -50}
own_method: {method: phases}
own_method_lossy: {method: phases, quality_factor: 20, architecture: diagonal}
own_rectifier: {rectifier: logistic, power_dbm: 65}
own_channels: {channel_model: near}

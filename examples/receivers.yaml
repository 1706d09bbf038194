# snakemake studies --configfile examples/receivers.yaml
# Two harvesters near the surface, and two decoders farther away. It takes a few minutes.
format_version: 1
realizations: 40
plugins:
  logistic: {rectifier: "examples/logistic.py:Logistic"}
  weakest_power: {quantity: "examples/metrics.py:weakest_power"}
studies:
  weakest_at_rate:
    caption: The weaker harvester's DC power under the logistic rectifier, against the rate that both decoders get.
    set:
      channel_model: geometric
      geometric:
        receiver_x_m: 1
        receiver_y_m: 0.5
        receiver_radius_m: 0.3
        second_receivers: 2
        second_x_m: 10
        second_y_m: 5
        second_radius_m: 2
        reflected_exponent: 2.4
      reference_loss_db: 30
      power_dbm: 50
      subcarriers: 4
      antennas: 2
      receivers: 4
      information: {receivers: 2, noise_dbm: -50}
      objective: weakest
      rectifier: logistic
    sweep:
      information.rate_bits: [0, 2, 4, 5, 6]
      architecture: [fully, "group:4", diagonal]
    x: information.rate_bits
    y: [weakest_power, rate_outage]
    gain_of: weakest_power
    labels: {weakest_power: Weakest DC power (mW)}
    style: {units: {weakest_power: mW}}

# snakemake studies --configfile examples/two_faces.yaml
# A surface of 16 cells with a port on either face. It takes a few minutes.
format_version: 1
realizations: 30
studies:
  two_faces:
    caption: >-
      The summed current of two harvesters in front of the surface, against the rate of two decoders behind it. Past two
      mirrors the decoders get only the direct path, which is blocked by 30 dB.
    set:
      channel_model: geometric
      geometric:
        faces: 2
        receiver_radius_m: 0.5
        second_receivers: 2
        second_x_m: -4
        second_y_m: 2
        second_radius_m: 1
        direct_blockage_db: 30
      elements: 32
      subcarriers: 2
      antennas: 2
      receivers: 4
      information: {receivers: 2, noise_dbm: -50}
    sweep:
      information.rate_bits: [0, 1.5, 3, 4.5, 6]
      architecture: [fully, tree, "group:2", diagonal]
    x: information.rate_bits
    y: [current, rate_outage]
    labels: {fully: Fully connected, "group:2": STAR-RIS, diagonal: Two mirrors}

# snakemake studies --configfile examples/pictures.yaml
format_version: 1
studies:
  wiring:
    caption: The varactors of four architectures for one channel, and the scattering matrix that they give.
    set: {component: varactor}
    sweep: {architecture: [diagonal, "group:4", tree, fully]}
    picture: surface

  focus:
    caption: A surface of 256 elements focuses on a receiver in its near field, and steers a beam at one farther away.
    set:
      channel_model: geometric
      geometric: {transmitter_x_m: 2.5, transmitter_y_m: -1.2}
      rician_factor_db: inf
      elements: 256
      power_dbm: 30
    points:
      - {geometric.receiver_x_m: 0.8, geometric.receiver_y_m: 0.3}
      - {geometric.receiver_x_m: 3, geometric.receiver_y_m: 1.1}
    labels: {geometric.receiver_x_m: "Receiver's $x$"}
    style: {math: true}
    picture: field

  both_sides:
    caption: Two mirrors and a STAR-RIS of 144 cells, for the weaker of two receivers on opposite sides.
    set:
      channel_model: geometric
      geometric:
        faces: 2
        transmitter_x_m: 1.8
        transmitter_y_m: -1
        receiver_x_m: 0.9
        receiver_y_m: 0.6
        second_receivers: 1
        second_x_m: -1.2
        second_y_m: -0.5
      rician_factor_db: inf
      elements: 288
      subcarriers: 1
      receivers: 2
      power_dbm: 30
    points:
      - {architecture: diagonal, objective: sum}
      - {architecture: "group:2", objective: weakest}
    labels: {diagonal: Two mirrors, "group:2": STAR-RIS}
    picture: field

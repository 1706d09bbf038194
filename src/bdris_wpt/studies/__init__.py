"""What a study is: its sweeps, points, baselines, axes, style and references."""

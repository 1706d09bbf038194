# The same workflow, small: snakemake figures --configfile config/quick.yaml
format_version: 1
realizations: 4
elements: 8
grids:
  fig1_elements: [4]
  fig1_subcarriers: [2, 4]
  fig2_elements: [4, 8]
  fig2_subcarriers: [1, 4]
  fig3_subcarriers: [1, 4]
agreement: {sizes: [[4, 4]], claims_sizes: [[6, 2]]}
timing: {elements: [3, 6], repeats: 2}

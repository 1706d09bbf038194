%YAML 1.1
---
version: https://codecheck.org.uk/spec/config/1.0/

# `make figures claims` writes these files, in about two minutes on two cores.
# `make verify` then compares their numbers with those in results/published/.
manifest:
  # generated: codecheck, by `make generated`
  - file: results/figures/fig1.pdf
    comment: "Fig. 1. DC current against the iteration of Algorithm 2, solved by SCS. As in the paper, each curve is one Rician realization from one random start. Two curves coincide where both put all power on the same tone."
  - file: results/figures/fig1_mean.pdf
    comment: "The mean of Fig. 1 over all realizations. A solve that has ended keeps its last value."
  - file: results/figures/fig2a.pdf
    comment: "Fig. 2a. DC current against the number of elements, in line of sight, where BD-RIS and D-RIS coincide."
  - file: results/figures/fig2b.pdf
    comment: "Fig. 2b. Mean DC current against the number of elements, in Rician fading."
  - file: results/figures/fig3a.pdf
    comment: "Fig. 3a. DC current against the number of tones, in line of sight, where BD-RIS and D-RIS coincide."
  - file: results/figures/fig3b.pdf
    comment: "Fig. 3b. Mean DC current against the number of tones, in Rician fading."
  - file: results/figures/methods_elements.pdf
    comment: "The points of Fig. 2 under both methods, on the same channels, with the proven upper bound."
  - file: results/figures/methods_subcarriers.pdf
    comment: "The points of Fig. 3 under both methods, on the same channels, with the proven upper bound."
  # end of generated
  - file: results/claims/claims.md
    comment: A verdict on each of the paper's claims.

paper:
  title: "[Re] Beyond Diagonal Reconfigurable Intelligent Surfaces for Multi-Carrier RF Wireless Power Transfer"
  authors:
    - name: The bdris-wpt contributors
  reference: results/published/article.pdf

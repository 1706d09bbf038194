"""The joint search of surface and waveform, for problems without closed-form steps.

The shape of the waveform is free, and is scaled until it meets its tightest limit. Each maximum and minimum is replaced
by a p-norm. All starts take some steps of L-BFGS at a low p. They are then ranked by the true objective, and ever
fewer go on to a higher p. The designs for the simpler problems are starts, and also candidates for the result.
"""

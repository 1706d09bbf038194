"""The paper's method. Algorithm 2 is in `alternation`, Algorithm 3 in `randomization`."""

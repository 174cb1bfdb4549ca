"""Speed and memory as ratios to a peer, and long simulations."""

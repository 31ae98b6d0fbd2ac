"""What is solved: segments, beds, inflow, lesions and the built-in networks."""

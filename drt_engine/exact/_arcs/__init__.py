"""The paper's mixed-integer program, over the arcs between stops."""

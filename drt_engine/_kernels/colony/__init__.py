"""The two-stage ant colony of Tan, Sun, Guo and Jing (2022), section 4.

`docs/research/colony.md` tells how it is read.
"""

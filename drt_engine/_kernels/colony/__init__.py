"""The two-stage ant colony of Tan, Sun, Guo and Jing (2022), section 4, as `docs/colony.md` reads it."""

"""``python -m drt_engine`` is the same as ``drt-engine``."""

from drt_engine._cli import main

if __name__ == "__main__":
    main()

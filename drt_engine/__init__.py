"""Plans demand-responsive feeder buses that meet the train.

The names in ``__all__`` are the public interface. Modules that start with an underscore are private.
"""

__version__ = "0.1.0"

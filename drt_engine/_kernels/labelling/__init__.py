"""The pricing of the exact trip model: it lists the trips that cost least, net of their riders' prizes.

It states the rules afresh and imports none from the search, so that each is a test of the other.
"""

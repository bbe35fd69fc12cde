"""A plan as one web page that needs no network.

Python gathers the facts as JSON, and the files in ``scripts`` draw them. ``leaflet`` holds Leaflet 1.9.4,
unchanged, with its licence.
"""

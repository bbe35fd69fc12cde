"""Drives method="auto": its phases, temperatures, penalties and workers."""

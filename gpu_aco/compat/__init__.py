"""The rules of earlier releases, to which their plans are held.

`releases` has a row of settings for each, and says whose a plan is. `planned` gives the problem that a plan
was made for. `access`, `maps` and `map_units` are the first release's way with maps, and `live_file` migrates
the live file. Stored files rest on all of these, so their results must not change.
"""

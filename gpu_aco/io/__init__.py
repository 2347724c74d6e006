"""Tables and maps in, instances out.

`instance` is the way in, `additions` adds a row later, and `writing` is the way back. A table passes through
four stages, of which the first three are mostly in `tables`:

1. To cells of text: `sources`, `decoding`, `delimited`, `workbook`, `sheet_xml`, `frames`, `grid`.
2. To named columns: `schema`, `names`, `renames`, `synonyms`, `table`.
3. To values: `cells`, `numerals`, `times`, `coordinates`; for a matrix, `pairs`, `square`, `square_frames`.
4. To the model: `settings`, `networks`, `matrix`, `windows`, `dates`, `midnight`, `traffic`, `units`,
   `places`, `trips`, `rules`.

Road maps come in through `maps`. Every stage records errors and notices in `findings`, and keeps to `limits`.
"""

"""Tables and maps in, instances out.

`instance` is the way in, `additions` adds a row later, and `writing` is the way back. `rereading` serves
the plans of earlier releases. A table passes through four stages, the first three mostly in `tables`:

1. To cells of text: `sources`, `decoding`, `delimited`, `workbook`, `sheet_xml`, `frames`, `grid`.
2. To named columns: `schema`, `names`, `renames`, `known`, `synonyms`, `table`.
3. To values: `cells`, `numerals`, `times`, `coordinates`; for a matrix, `pairs`, `square`, `square_frames`.
4. To the model: `settings`, `networks`, `matrix`, `windows`, `dates`, `midnight`, `traffic`, `units`,
   `places`, `trips`, `rules`.

Road maps come in through `maps`. Every stage records errors and notices in `findings`, and keeps to `limits`.
"""

"""Tables and maps in, instances out.

`instance` is the way in, and `writing` the way back. A table passes through four stages:

1. To cells of text: `sources`, `decoding`, `delimited`, `workbook`, `frames`, `grid`.
2. To named columns: `schema`, `names`, `table`.
3. To values: `cells`, `numerals`, `times`, `coordinates`.
4. To the model: `settings`, `networks`, `windows`, `midnight`, `units`, `places`, `snapping`, `trips`.

Road maps come in through `maps`. Every stage records errors and notices in `findings`, and keeps to `limits`.
"""

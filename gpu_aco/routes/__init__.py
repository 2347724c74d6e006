"""Does this journey fit? Routes as records, with propagation, insertion, removal, undo and the past."""

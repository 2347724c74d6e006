"""Does this journey fit? Routes as records, with schedules, insertion, removal and undo."""

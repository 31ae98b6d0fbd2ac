"""Reading and writing the files that users bring. Every table goes through `table.read_table`."""

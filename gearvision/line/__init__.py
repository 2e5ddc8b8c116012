"""A line controller asks for measurements over Modbus TCP. The rules are those of `station/`."""

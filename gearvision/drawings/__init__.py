"""DXF drawings and point lists, read into contours in millimetres."""

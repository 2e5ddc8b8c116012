"""From an image to sub-pixel edges."""

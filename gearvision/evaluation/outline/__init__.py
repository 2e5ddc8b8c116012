"""The first stage: the contours of a part in millimetres, and the datum that they give."""

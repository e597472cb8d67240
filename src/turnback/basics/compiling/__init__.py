"""What `basics.compiled` needs of Numba beyond its decorator: a sound cache, and less time spent on compiling."""

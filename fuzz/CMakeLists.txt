# The fuzz targets, one for each parser.

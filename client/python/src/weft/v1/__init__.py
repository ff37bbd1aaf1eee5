"""The messages and stubs that tools/python-stubs.sh generates from weft.proto."""

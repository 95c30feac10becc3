"""This package works out whether a file gets into a tarball.

Each packer reads `files` and ignore files its own way.
"""

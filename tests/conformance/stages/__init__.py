"""Stages of images, recorded under the real managers."""

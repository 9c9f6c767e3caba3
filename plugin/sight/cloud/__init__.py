"""Laser scans along the railway."""

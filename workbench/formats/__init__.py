"""Certificates, readers for other layouts, and exporters."""

"""Decoding (sections IV-D and V-C of the paper) and the operator channel."""

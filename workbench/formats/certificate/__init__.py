"""Versioned, self-contained JSON certificates. docs/formats.md defines them."""

from workbench.formats.certificate.document import FORMAT, Certificate, Claim, Json, digest, dumps, loads
from workbench.formats.certificate.reader import check_version, decode
from workbench.formats.certificate.writer import encode

__all__ = ["FORMAT", "Certificate", "Claim", "Json", "check_version", "decode", "digest", "dumps", "encode", "loads"]

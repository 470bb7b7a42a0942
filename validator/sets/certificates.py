"""Whom a download trusts: the system's authorities, among which an institute puts its own."""

import os
import ssl

import truststore

from foliavalidator.sets.addresses import Unreachable
from foliavalidator.wording import shorten

VARIABLE = "SSL_CERT_FILE"


def trusting_context() -> ssl.SSLContext:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if path := os.environ.get(VARIABLE):  # truststore heeds it only where OpenSSL does the check
        try:
            context.load_verify_locations(path)
        except OSError as error:
            cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise Unreachable(
                f"the file that {VARIABLE} names cannot be used: {cause}",
                f"let {VARIABLE} name a PEM file, or unset it",
            ) from None
    return context


def distrust_in(error: BaseException | None) -> Unreachable | None:
    """The failed check of a certificate that led to this error, if one did."""
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError):
            cause = shorten(getattr(error, "verify_message", None) or str(error))
            return Unreachable(
                f"the check of the server's certificate failed: {cause}",
                f"if your network has an authority of its own, name its PEM file in {VARIABLE}",
            )
        wrapped = (each for each in error.args if isinstance(each, BaseException))
        error = next(wrapped, error.__cause__ or error.__context__)
    return None

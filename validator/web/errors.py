"""Why a request is not carried out."""

from http import HTTPStatus


class Refused(Exception):
    """The message is a sentence for the user, and the status is that of the HTTP answer."""

    def __init__(self, message: str, status: HTTPStatus = HTTPStatus.CONFLICT) -> None:
        super().__init__(message, status)
        self.message = message
        self.status = status

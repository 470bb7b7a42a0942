"""Why a request is not carried out."""

from http import HTTPStatus


class Refused(Exception):
    """The message is a sentence for the user, and the status is that of the HTTP answer.

    `more` goes into the answer too. Its `anyway` is the label of a button that repeats the request
    with that parameter, and its `awaits` is the place of a fault that has to be repaired first.
    """

    def __init__(
        self,
        message: str,
        status: HTTPStatus = HTTPStatus.CONFLICT,
        more: dict[str, object] | None = None,
    ) -> None:
        super().__init__(message, status, more)
        self.message = message
        self.status = status
        self.more = more or {}

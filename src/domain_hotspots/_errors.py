"""The one exception that marks a user's mistake, and when odd records amount to one."""

import logging
from collections.abc import Sequence

logger = logging.getLogger(__name__)


class UserError(ValueError):
    """Bad input or settings. The message names the file, the cause and the cure.

    Commands and jobs print it without a traceback. Any other exception is a bug.
    """


def report_odd_records(path: object, odd: Sequence[str], total: int) -> None:
    """Warn of the skipped records of a reference file, which the user may be unable to mend.

    `odd` says what is wrong with each. If most of the `total` are odd, it is the wrong file.
    """
    if 2 * len(odd) > total:
        raise UserError(
            f"{path}: {len(odd):,} of its {total:,} records cannot be used. The first: {odd[0]}. "
            "Mend the file, or give another."
        )
    if odd:
        logger.warning(
            "%s: skipped %d of its %s records. The first: %s.", path, len(odd), f"{total:,}", odd[0]
        )

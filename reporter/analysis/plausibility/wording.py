"""Each doubt says what is wrong, and what to do."""

from reporter.messages import N_

FEW_DAYS = N_(
    "%(table)s has far fewer days in %(month)s than usual. Supply the rest, or correct the dates."
)
FRACTION = N_(
    "A run_off in %(table)s lies between 0 and 1, which would understate outflows. Write "
    "it in percent: 15, not 0.15."
)
SILENT_SYSTEMIC = N_(
    "%(bank)s is systemic and has no usable return from %(month)s on. Obtain its return, "
    "or record its closure in the table banks."
)
BANKS_MISSING = N_(
    "%(table)s lacks too many banks for the level of %(month)s to be final. Check that "
    "the file is whole, and its codes and dates."
)
BANKS_UNSEEN = N_(
    "Some open banks in the register have no rows at all in %(table)s. Check that the "
    "file is whole and unfiltered, or record when they opened or closed."
)
NO_HISTORY = N_(
    "Much of the system has only one return in %(table)s, so a run there could not be "
    "seen. Supply the earlier months, or check the banks’ codes."
)
CLOSED_BUT_FILES = N_(
    "%(bank)s still files returns, and is judged on them, though the register closes it "
    "in %(month)s. Correct the date in the table banks."
)
UNKNOWN_BANK = N_(
    "%(bank)s first files in %(month)s and is not in the register. Correct the code, or "
    "add it to the table banks."
)
OF_TABLE = {
    "unit_slip": N_(
        "The figures in %(table)s from %(month)s on seem to be in another unit, and are set "
        "aside. Correct them, or state the file’s unit."
    ),
    "negated": N_(
        "The figures in %(table)s from %(month)s on are negative, and are set aside. Correct "
        "their sign."
    ),
    "repeated": N_(
        "The figures in %(table)s from %(month)s on repeat earlier ones, and are set aside. "
        "Obtain the current figures."
    ),
    "frozen": N_(
        "The figures in %(table)s from %(month)s on have stopped changing, and are set aside."
        " Check the export."
    ),
}
OF_BANK = {
    "unit_slip": N_(
        "%(bank)s: its figures in %(table)s from %(month)s on seem to be in another unit, and"
        " are set aside. Correct them, or state the file’s unit."
    ),
    "negated": N_(
        "%(bank)s: its figures in %(table)s from %(month)s on are negative, and are set "
        "aside. Correct their sign."
    ),
    "swapped": N_(
        "%(bank)s: its figures in %(table)s from %(month)s on seem to be another bank’s, and "
        "are set aside. Check the codes."
    ),
    "repeated": N_(
        "%(bank)s: its figures in %(table)s from %(month)s on repeat earlier ones, and are "
        "set aside. Obtain the current figures."
    ),
}
OF_BANKS = {
    "unit_slip": N_(
        "Several banks’ figures in %(table)s seem to be in another unit, and are set aside. "
        "Correct them, or state the file’s unit."
    ),
    "negated": N_(
        "Several banks’ figures in %(table)s are negative, and are set aside. Correct their sign."
    ),
    "swapped": N_(
        "Several banks’ figures in %(table)s seem to be another bank’s, and are set aside. "
        "Check the codes."
    ),
    "repeated": N_(
        "Several banks’ figures in %(table)s repeat earlier ones, and are set aside. Obtain "
        "the current figures."
    ),
}

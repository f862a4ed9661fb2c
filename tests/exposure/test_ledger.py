import pytest

from lifetab.exposure.ledger import Ledger


def test_deaths_that_went_astray_stop_the_run():
    ledger = Ledger()
    ledger.enter("read", "in_files", [("male", 1e6)])
    with pytest.raises(ArithmeticError, match="does not balance"):
        ledger.closed({"male": 1e6 - 0.01})

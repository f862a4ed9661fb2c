"""Shares out an input's unknowns, and enters that in the ledger."""

import pandas as pd

from lifetab.errors import located
from lifetab.exposure.ledger import Ledger
from lifetab.exposure.unknowns import shares_of_unknown
from lifetab.findings import Findings
from lifetab.pipeline.counts.inputs import Input
from lifetab.pipeline.counts.notices import warn

MANY_UNKNOWN = 0.05


def share_out(given: Input, dimensions: list[str], ledger: Ledger) -> Input:
    """Rows that were shared out are marked in the column `shared`."""
    rows = given.rows if "shared" in given.rows else given.rows.assign(shared=False)
    for dimension in dimensions:
        if dimension in rows and (unknown := rows[dimension].isna()).any():
            with located(given.name):
                shares = shares_of_unknown(rows, dimension).assign(shared=True)
            ledger.enter_rows("shared_out", f"unknown_{dimension}", rows[unknown], -1)
            ledger.enter_rows("shared_out", f"share_of_unknown_{dimension}", shares)
            rows = pd.concat([rows[~unknown], shares], ignore_index=True)
    return given.with_rows(rows)


def warn_of_unknowns(given: Input, findings: Findings) -> None:
    rows = given.rows
    shared = rows["value"].where(rows["shared"], 0).groupby(rows["year"]).sum()
    share = shared / rows["value"].groupby(rows["year"]).sum()
    many = share[share > MANY_UNKNOWN]
    warn(findings, "many_unknown", many.index, file=given.name, share=many.max())

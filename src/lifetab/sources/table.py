"""The tolerant reader under every format: anyone's table, from text or a workbook."""

from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from lifetab.errors import InputError
from lifetab.findings import Notice
from lifetab.sources.agencies import eurostat, inegi, redatam
from lifetab.sources.agencies.conapo import CONAPO
from lifetab.sources.agencies.hmd import HMD
from lifetab.sources.agencies.hmd_input import HMD_INPUT
from lifetab.sources.agencies.inec import INEC
from lifetab.sources.agencies.wpp import WPP
from lifetab.sources.grid import faults, stubs, tidy, where
from lifetab.sources.grid.blocks import find_layouts
from lifetab.sources.grid.columns import matching, named_in
from lifetab.sources.grid.formats import TABLE, Format
from lifetab.sources.grid.layout import Layout, NoRowsError
from lifetab.sources.grid.melt import melt
from lifetab.sources.grid.parts import Part, choose_parts, rivals
from lifetab.sources.grid.subjects import note_subject
from lifetab.sources.grid.subtotals import drop_nested_ages, drop_totals, is_additive, keys
from lifetab.sources.grid.values import leave_out_unreadable, seems_in_thousands
from lifetab.sources.opening.sheets import Sheet
from lifetab.sources.reading import Reading
from lifetab.sources.released import life_tables_sheet
from lifetab.sources.words import names
from lifetab.sources.words.ages import place_open_groups, settle_widths
from lifetab.sources.words.numbers import with_sum
from lifetab.study.reading import ReadOptions

FORMATS = (HMD_INPUT, HMD, CONAPO, inegi.INEGI, INEC, WPP, TABLE)
"""In the order in which they are tried. Of those that share a name, the last is the usual one."""
REWRITES = (eurostat.as_table, redatam.as_blocks, inegi.without_working)
"""Each turns a sheet in its own layout into an ordinary one, and leaves any other as it is."""


def read_table(
    sheets: list[Sheet], options: ReadOptions, population: str | None, wanted: tuple[str, ...]
) -> Reading:
    """`wanted` lists the quantities to keep; empty keeps all."""
    layouts, remarks = _layouts(sheets, options)
    forms = [form for form in FORMATS if options.format in (None, form.name)]
    form = next((form for form in forms if any(map(form.recognises, layouts))), forms[-1])
    reading = Reading(pd.DataFrame(), form.name, absent_is_zero=form.omits_zeros, assumed=remarks)
    for layout in layouts:
        form.adapt(layout, reading)
    layouts = [stubs.lift_block_labels(layout) for layout in layouts]
    parts = choose_parts(layouts, options, wanted, reading)
    parts = [(stubs.complete_labels(layout, columns), columns) for layout, columns in parts]
    reader = _Reader(form, options, population)
    chosen = {k: x for k, x in form.where.items() if matching(layouts[0], k)} | options.where
    halves = [where.split(part, chosen) for part in parts] if chosen else []
    parts = [kept for kept, _ in halves] or parts
    for layout, columns in parts:
        form.check(layout)
        leave_out_unreadable(layout, columns, options.missing, reading)
    reading.table = reader.tabulate(parts, reading)
    for part in parts:
        note_subject(*part, reading)
    if options.multiply is None and seems_in_thousands(reading.table, form):
        reading.notices.append(Notice("counts_in_thousands", file=sheets[0].file_name))
    reader.count_left_out([others for _, others in halves], "where", reading)
    reader.count_left_out(rivals(parts), "columns", reading)
    return reading


def _layouts(sheets: list[Sheet], options: ReadOptions) -> tuple[list[Layout], list[str]]:
    """The tables, and remarks on the sheets that have none."""
    first = sheets[0]
    if len(sheets) == 1 and options.sheet is None and not _says_something(first.name):
        sheets = [replace(first, name="", descriptions=(first.name, *first.descriptions))]
    own_names = [theirs for _, _, theirs in named_in(options.columns)]
    layouts, remarks, faults = [], [], []
    if ours := life_tables_sheet(sheets):
        sheets = [ours]
        remarks.append(f"Of a release's workbook, {ours.name!r} is read. For another, set `sheet`.")
    for sheet in eurostat.data_sheets(sheets):
        for rewrite in REWRITES:
            sheet = rewrite(sheet)
        found = []
        try:
            found = find_layouts(sheet, own_names)
        except NoRowsError as error:
            faults.append(error)
        layouts += found
        if not found and sheet.cells.size:
            remarks.append(f"Not used: {with_sum(f'the sheet {sheet.name!r}', sheet.cells)}.")
    if layouts:
        return layouts, remarks
    within = " within `cells`" if options.cells else ""
    raise next(iter(faults), None) or InputError(
        f"{first.file.name}: no row of headings was found{within}. The table needs headings such "
        "as year, sex, age and deaths. Name others, or the columns' letters, as in "
        "`columns: {age: A, deaths: B}`."
    )


def _says_something(name: str) -> bool:
    return bool(names.quantities_in(name) or names.sex_in(name) or names.describe(name))


@dataclass(frozen=True)
class _Reader:
    form: Format
    options: ReadOptions
    population: str | None

    def tabulate(self, parts: list[Part], reading: Reading) -> pd.DataFrame:
        tables = [
            melt(*part, self.form, self.options, reading).assign(source=part[0].sheet.place, part=k)
            for k, part in enumerate(parts)
        ]
        faults.refuse_unlike_blocks(tables, parts)
        table = tidy.settle_years(tidy.stack(tables), self.options, reading)
        table = tidy.settle_moments(table, self.form)
        if "age" in table:
            table = place_open_groups(table, keys(table, "age", "n"))
        if len(parts) == 1:
            faults.refuse_cut_end(table, parts[0][0], self.form.has_every_age)
        if "age" in table:
            table = settle_widths(table, self.options.last_age, reading)
        try:
            table = _counted_once(table, parts, reading)
        except InputError:
            if self.options.state is None:
                raise
            # A fault in another state's rows does not concern this one.
            aside = Reading(pd.DataFrame(), reading.format)
            own = tidy.choose_place(table, self.options, self.population, aside)
            others = table["value"].drop(own.index).to_numpy(object)
            reading.assumed.append(f"Not used, nor checked: {with_sum('other states', others)}.")
            table = _counted_once(own, parts, reading)
        table = tidy.choose_place(table, self.options, self.population, reading)
        reading.decimals = table.groupby("quantity")["decimals"].max().to_dict()
        return tidy.finish(table)

    def count_left_out(self, parts: list[Part], setting: str, reading: Reading) -> None:
        """Reads them in the same way, so that their subtotals are not counted either."""
        parts = [(layout, columns) for layout, columns in parts if len(layout.body)]
        counts = [
            (layout, replace(columns, values=values))
            for layout, columns in parts
            if (
                values := {k: x for k, x in columns.values.items() if x["quantity"] in names.COUNTS}
            )
        ]
        aside = Reading(pd.DataFrame(), self.form.name)
        if counts:
            with suppress(InputError):
                totals = self.tabulate(counts, aside).groupby("quantity")["value"].sum()
                for quantity, total in totals.items():
                    elsewhere = aside.filtered.get((quantity, "state"), 0)
                    reading.leave_out(quantity, setting, total + elsewhere)
                return
        for layout, columns in parts if setting == "where" else ():
            cells = layout.body[:, list(columns.values)]
            reading.assumed.append(
                f"Not used: {with_sum('the rows that `where` leaves out', cells)}."
            )


def _counted_once(table: pd.DataFrame, parts: list[Part], reading: Reading) -> pd.DataFrame:
    faults.refuse_duplicates(table, parts)
    if "piece" in table:
        table = tidy.added_up(table, keys(table, "piece"))
    if "age" in table:
        table = drop_nested_ages(table, reading)
    table = drop_totals(table, reading)
    faults.refuse_unlabelled_totals(table)
    if "choice" in table and not is_additive(table).all():
        faults.refuse_duplicates(table.drop(columns="choice"), parts)
    return table

"""The `valuation` section."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from lifetab.study.section import Age, Section, Year

Years = Annotated[int, Field(ge=1, le=130)]
Product = Literal["annuity_due", "annuity_immediate", "insurance", "endowment", "pure_endowment"]


def _fraction(interest: float) -> float:
    if not -0.1 <= interest < 0.5:
        raise ValueError(
            f"should be at least -0.1 and below 0.5, not {interest:g}. Write {interest:g}% as "
            f"{interest / 100:g}"
        )
    return interest


class Contract(Section):
    product: Product
    """Annuities pay at the start (due) or end of each period; cover, at the end of the year."""
    term: Years | None = None
    """The years that the benefit lasts, once it starts. Default: for life."""
    deferral: Annotated[int, Field(ge=0, le=130)] = 0
    """The years before the benefit starts."""
    from_age: Age | None = None
    """The age at which the benefit starts, in place of `deferral`. Older lives start at once."""
    payments_per_year: Annotated[int, Field(ge=1, le=365)] = 1
    """An annuity's equal instalments: 12 is monthly."""
    amount: Annotated[float, Field(gt=0, le=1e15)] = 1.0
    """The sum assured, or what an annuity pays in a year."""
    premium_years: Years | None = None
    """How long a level premium is paid. Default: until an annuity starts, or until cover ends."""

    @property
    def is_annuity(self) -> bool:
        return self.product.startswith("annuity")

    @model_validator(mode="after")
    def _keys_suit_the_product(self) -> Self:
        if self.term is None and self.product.endswith("endowment"):
            raise ValueError(f"`{self.product}` needs a `term`")
        if self.payments_per_year > 1 and not self.is_annuity:
            raise ValueError("`payments_per_year` is for annuities. Leave it out")
        if self.deferral and self.from_age is not None:
            raise ValueError("give `deferral` or `from_age`, not both")
        return self


class Valuation(Section):
    interest: Annotated[float, AfterValidator(_fraction)]
    """The effective yearly rate: 0.05 is 5%."""
    year: Year | None = None
    """The year at whose start lives are valued. Default: the first projected, or else the last."""
    ages: Annotated[list[Age], Field(min_length=1, max_length=131)] | None = None
    """Each age to value; not a range. Default: those of 25, 45, 65 and 75 that the table has."""
    populations: Annotated[list[str], Field(min_length=1)] | None = None
    """The populations to value. Default: all."""
    contracts: list[Contract] = Field(
        default_factory=lambda: [Contract(product="annuity_due"), Contract(product="insurance")],
        min_length=1,
        max_length=100,
    )
    """What to value. Default: a whole-life annuity-due and a whole-life insurance, each of 1."""
    within_year: Literal["uniform", "constant_force", "balducci"] = "uniform"
    """How deaths fall within a year of age, for annuities paid more often than yearly."""

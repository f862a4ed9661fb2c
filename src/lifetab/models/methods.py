"""The models that project by their time indices, by the name that a study gives them."""

from collections.abc import Callable

from lifetab.models.factor import factor
from lifetab.models.fit import Fit
from lifetab.models.law import yearly_laws
from lifetab.models.lee_carter import lee_carter
from lifetab.models.li_lee import li_lee

MODELS: dict[str, Callable[..., Fit]] = {
    "lee_carter": lee_carter,
    "li_lee": li_lee,
    "factor": factor,
    "law": yearly_laws,
}

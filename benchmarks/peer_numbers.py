"""Prints feature-engine's and toad's PSI and cuts for the loans. It runs in their environment."""

import json
import sys

import pandas as pd
import toad
from feature_engine.discretisation import EqualFrequencyDiscretiser
from feature_engine.selection import DropHighPSIFeatures

loans = pd.read_csv(sys.argv[1], float_precision="round_trip")
year = loans.issue_d.str[:4].astype(int)
numbers = loans.select_dtypes("number")[year.isin([2009, 2011])].assign(year=year)
names = [name for name in numbers if name != "year"]
base, target = (numbers.loc[numbers.year == wanted, names] for wanted in (2009, 2011))

selector = DropHighPSIFeatures(split_col="year", cut_off=2010, missing_values="ignore")
combiner = toad.transform.Combiner().fit(base, method="quantile", n_bins=10)
discretiser = EqualFrequencyDiscretiser(q=10)
toad_psi = toad.metrics.PSI(combiner.transform(target), combiner.transform(base))
found = {
    "feature-engine": {
        name: (psi, discretiser.fit(base[[name]].dropna()).binner_dict_[name][1:-1])
        for name, psi in selector.fit(numbers).psi_values_.items()
    },
    "toad": {name: (toad_psi[name], combiner.export()[name]) for name in names},
}
print(json.dumps(found))

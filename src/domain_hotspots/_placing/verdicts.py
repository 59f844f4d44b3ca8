"""One residue for each row, from what its transcripts and its gene's proteins propose."""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import firsts, group

# Log odds: a residue is taken at 95% or more.
CONFIDENT = 3.0


def weigh(claims: pd.DataFrame) -> pd.DataFrame:
    """Keep each row's best claim, with its `odds` lowered by those of the runner-up."""
    alone = np.bincount(claims["row"])[claims["row"]] == 1 if len(claims) else np.zeros(0, bool)
    if alone.all():
        return claims
    several = claims[~alone].sort_values(["reported", "odds"], ascending=False, kind="stable")
    several = several.reset_index(drop=True)

    # Transcripts that write the same number share one chance match, so they add little.
    place = group(several["row"], several["protein"], several["residue"])
    number = group(place, several["position"])
    by_number = several["odds"].groupby(number).agg(["max", "size"])
    strength = (by_number["max"] + np.log(by_number["size"])).to_numpy()
    places = several.iloc[firsts(place)].copy()
    places["odds"] = np.bincount(place[firsts(number)], strength.clip(0))

    places = places.sort_values(["row", "odds"], ascending=[True, False], kind="stable")
    places["odds"] -= places.groupby("row")["odds"].shift(-1, fill_value=0)
    return pd.concat([claims[alone], places.drop_duplicates("row")], ignore_index=True)

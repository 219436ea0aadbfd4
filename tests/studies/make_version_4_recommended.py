"""How version-4-recommended.escgoal was made. Never run this again."""

import tempfile
from pathlib import Path

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from tests.stocks import as_csv, ricker_stock

if __name__ == "__main__":
    header, *rows = as_csv(ricker_stock()).splitlines()
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, "elk.csv"), Path(folder, "later.csv")
        old.write_text("\n".join([header, *rows[:26]]))
        new.write_text("\n".join([header, *rows[26:]]))
        prior = escgoal.Prior.parse("normal(1.5, 0.5)").but(source="A neighboring lake")
        spec = escgoal.ModelSpec(priors={"ln_alpha": prior}, sampler=escgoal.Sampler(chains=2, draws=1000))
        history = (GoalPeriod(year=1990, lower=10_000, upper=20_000, note="It was converted."),)
        study = escgoal.Study.of_fit(
            escgoal.fit(escgoal.read(old), spec), (Source.from_path(old),), goal_history=history
        )
        goal = escgoal.Goal(lower=12_000, upper=22_000)
        study = escgoal.recommend(
            study, "BEG", "revise", goal, rationale="A test.", author="A committee", target=15_000
        )
        done = escgoal.update(study, new)
    escgoal.save_study(done.study, Path(__file__).with_name("version-4-recommended.escgoal"))
    print(done.to_dict()["S_msy"])

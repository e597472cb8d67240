"""The figures that docs/studies.md sets beside the published study's claims."""

import numpy as np

import turnback
from benchmarks.measure import run
from tests.files import PEAK

TERMS = ("waiting_h", "load_variance", "objective", "train_km")


def main():
    for scenario in (turnback.load(), turnback.load(PEAK)):
        print(f"\n{scenario.line.name}")
        compared = turnback.study.compare(scenario)
        igoose, current = compared.trials[0], compared.plans["current"]
        middle = int(np.argsort(igoose.objectives)[len(igoose.objectives) // 2])
        typical = turnback.plan(scenario, mode="flexible", solver="igoose", seed=middle)
        for name, plan in (("IGOOSE's median run", typical), ("optimum", compared.plans["flexible"])):
            changes = ", ".join(f"{term} {getattr(plan, term) / getattr(current, term) - 1:+.1%}" for term in TERMS)
            print(f"{name}: {plan.objective:,.0f} on {plan.trains} trains; {changes}")
        for result in (
            compared,
            turnback.study.ablation(scenario),
            turnback.study.sensitivity(scenario, mode="flexible"),
        ):
            table = result.page.tables[0]
            print(
                *(" | ".join(row[:10]) for row in [[column.heading for column in table.columns], *table.shown()]),
                sep="\n",
            )
        through = turnback.plan(scenario, mode="flexible", no_short_turn=True).objective
        print(f"the best plan with no short turn is {through / compared.optimum - 1:.2%} above the optimum")
        many = turnback.study.compare(scenario, seeds=300)
        print("300 seeds:", *(f"{t.solver} {np.median(t.gaps):.2%} {t.verdict};" for t in many.trials))


if __name__ == "__main__":
    run(main)
